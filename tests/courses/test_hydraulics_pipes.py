"""Problems 6–15 of `hydraulics`, against `fluids` and energy balances written apart."""

from math import pi
from types import SimpleNamespace

import pytest
from fluids.fittings import diffuser_sharp
from fluids.friction import Alshul_1952, Blasius, friction_laminar
from scipy.optimize import brentq

from grader.course.course import load_course
from grader.course.formula import parse_formula
from grader.solving import solve

COURSE = load_course("hydraulics")
DIGITS = "1234567890"
G = 9.81
WATER = 1000 * G
NEW_STEEL, USED_STEEL = 0.06e-3, 0.5e-3
DRIVE = "v Re lam dp_friction dp p_cyl"
STEPS = {
    "p06": "He v Re lam Q hp_before hp_after",
    "p07": "v Re lam Q h_vac",
    "p08": "v Re lam h_friction h_local h_vac p_abs",
    "p09": "v Re lam h_friction h_local H",
    "p10": "He z_expansion z_contraction zeta v1 Q",
    **dict.fromkeys(["p11", "p12", "p13", "p15"], f"{DRIVE} p_pump"),
    "p14": f"{DRIVE} F",
}

# Solved by a separate program.
CHECK_VALUES = {
    ("p06", "1"): [1, 1.0594, 42374, 0.025966, 0.0013312, 0.5429, 0.3713],
    ("p07", "1"): [1.275, 51000, 0.036781, 0.0016022, 6.6812],
    ("p08", "1"): [1.2434, 39789, 0.026914, 0.66276, 0.66191, 5.9035, 42087],
    ("p09", "1"): [3.0558, 152790, 0.022153, 4.2174, 0.7139, 4.9313],
    ("p10", "1"): [3.9613, 0.37134, 0.30469, 45.991, 1.3, 0.00063812],
    ("p10", "4"): [-0.058104, 0.37134, 0.30469, 29.083, 0.19798, 0.00038874],
    ("p11", "1"): [9.9472, 198.94, 0.3217, 10.743e6, 19.337e6, 2.2007e6, 21.538e6],
    ("p12", "1"): [5.1969, 90.946, 0.70372, 4.9958e6, 9.9916e6, 2.1045e6, 12.096e6],
    ("p13", "1"): [2.9842, 198.94, 0.3217, 1.1459e6, 2.4637e6, 2.1221e6, 4.5858e6],
    ("p14", "1"): [3.4646, 103.94, 0.61575, 2.8825e6, 6.3416e6, 5.6584e6, 28442],
    ("p15", "1"): [1.9894, 159.15, 0.40212, 1.0027e6, 2.0054e6, 3.5368e6, 5.5421e6],
}


def solved(name, digit, **changes):
    problem = COURSE.problem(name)
    return solve(problem, {**problem.rows[digit], **changes})


def area(d):
    return pi * d**2 / 4


def pipe_flow(flow, d, roughness):
    """v, Re, λ and the velocity head. Every printed row is past the smooth zone."""
    v = flow / area(d)
    reynolds = v * d / 1e-6
    quadratic = reynolds >= 560 * d / roughness
    lam = Alshul_1952(float("inf") if quadratic else reynolds, roughness / d)
    return v, reynolds, lam, v**2 / (2 * G)


def flow_under(head, row, roughness, zeta):
    def spare_head(flow):
        *_, lam, hv = pipe_flow(flow, row.d, roughness)
        return head - (zeta + lam * row.l / row.d) * hv

    return brentq(spare_head, 1e-6, 1, xtol=1e-14)


def outflow(row):
    head = row.H + row.pm / WATER
    flow = flow_under(head, row, NEW_STEEL, 0.5 + 3 + 1)
    v, reynolds, lam, hv = pipe_flow(flow, row.d, NEW_STEEL)
    after = lam * row.l / 2 / row.d * hv  # Counted back from the outlet.
    return [head, v, reynolds, lam, flow, after + 3 * hv, after]


def siphon(row):
    flow = flow_under(row.H, row, USED_STEEL, 0.5 + 2 * 0.4 + 1)
    v, reynolds, lam, hv = pipe_flow(flow, row.d, USED_STEEL)
    lost_past_crown = (0.4 + lam * (row.l - row.l1) / row.d + 1) * hv
    return [v, reynolds, lam, flow, row.H + row.H1 + hv - lost_past_crown]


def suction(row):
    v, reynolds, lam, hv = pipe_flow(row.Q, row.d, NEW_STEEL)
    losses = [lam * row.l / row.d * hv, 8.4 * hv]
    pressure = 1e5 - WATER * (row.H + sum(losses)) - 1000 * v**2 / 2
    return [v, reynolds, lam, *losses, (1e5 - pressure) / WATER, pressure]


def well(row):
    v, reynolds, lam, hv = pipe_flow(0.006, row.d, NEW_STEEL)
    losses = [lam * row.l / row.d * hv, 1.5 * hv]
    return [v, reynolds, lam, *losses, sum(losses)]


def stepped(row):
    head = row.H - row.pm / WATER
    expansion = diffuser_sharp(row.d1, row.d2)
    contraction = 0.5 * (1 - area(row.d1) / area(row.d2))

    def lost(flow):
        narrow, wide = flow / area(row.d1), flow / area(row.d2)
        runs = [(row.l1, row.d1, narrow), (row.l2, row.d2, wide), (row.l3, row.d1, narrow)]
        friction = sum(0.025 * length / d * v**2 for length, d, v in runs)
        return (friction + (narrow - wide) ** 2 + (1.5 + contraction) * narrow**2) / (2 * G)

    flow = brentq(lambda flow: lost(flow) - abs(head), 0, 1, xtol=1e-14)
    v = flow / area(row.d1)
    return [head, expansion, contraction, 2 * G * abs(head) / v**2, v, flow]


def drive(local_share, **oil):
    def solver(given):
        row = SimpleNamespace(**vars(given) | oil)
        v = row.Q / area(row.d)
        reynolds = v * row.d / row.nu
        poiseuille = 128 * row.rho * row.nu * row.l * row.Q / (pi * row.d**4)
        lost = poiseuille * (1 + local_share)
        line = [v, reynolds, friction_laminar(reynolds), poiseuille, lost]
        if hasattr(row, "F"):
            return [*line, row.F / area(row.D), row.F / area(row.D) + lost]
        return [*line, row.p_pump - lost, (row.p_pump - lost) * area(row.D)]

    return solver


SOLVERS = {
    "p06": outflow,
    "p07": siphon,
    "p08": suction,
    "p09": well,
    "p10": stepped,
    "p11": drive(0.8, rho=900, nu=4e-4),
    "p12": drive(1, rho=920, nu=4e-4),
    "p13": drive(1.15),
    "p14": drive(1.2),
    "p15": drive(1),
}


@pytest.mark.parametrize(("name", "digit"), CHECK_VALUES)
def test_asks_and_gives_the_check_values(name, digit):
    answers = solved(name, digit).answers
    assert list(answers) == STEPS[name].split()
    assert list(answers.values()) == pytest.approx(CHECK_VALUES[name, digit], rel=0.003)


@pytest.mark.parametrize("digit", DIGITS)
@pytest.mark.parametrize("name", SOLVERS)
def test_every_row_agrees_with_an_independent_solution(name, digit):
    expected = SOLVERS[name](SimpleNamespace(**COURSE.problem(name).rows[digit]))
    assert list(solved(name, digit).answers.values()) == pytest.approx(expected, rel=1e-6)


# Row 1 of problem 9 has Δ/d = 0.0012: its zones end at Re = 2320, 8333 and 466 667.
@pytest.mark.parametrize(
    ("reynolds", "expected"),
    [
        (2300, friction_laminar(2300)),
        (2340, Blasius(2340)),
        (8300, Blasius(8300)),
        (8400, Alshul_1952(8400, 0.0012)),
        (466_000, Alshul_1952(466_000, 0.0012)),
        (467_000, Alshul_1952(float("inf"), 0.0012)),
    ],
)
def test_friction_agrees_with_fluids_on_both_sides_of_each_boundary(reynolds, expected):
    flow = reynolds * 1e-6 / 0.05 * area(0.05)
    assert solved("p09", "1", Q=flow).answers["lam"] == pytest.approx(expected)


def test_a_thin_oil_flows_turbulently():
    answers = solved("p13", "1", nu=4e-6).answers
    assert answers["lam"] == pytest.approx(Blasius(198.94 * 30), rel=1e-4)


@pytest.mark.parametrize(("name", "digits"), [("p07", "3"), ("p08", "2"), ("p10", "458")])
def test_remarks_single_out_high_vacuum_and_upward_flow(name, digits):
    (remark,) = COURSE.problem(name).spec.remark
    applies = parse_formula(remark.when).holds
    assert [digit for digit in DIGITS if applies(solved(name, digit).values)] == list(digits)


@pytest.mark.parametrize("digit", DIGITS)
@pytest.mark.parametrize("name", ["p06", "p07", "p08", "p09", "p10"])
def test_the_plotted_energy_line_only_falls_along_the_flow(name, digit):
    values = solved(name, digit).values
    (line,) = [
        line
        for line in COURSE.problem(name).spec.plot[0].line
        if line.label == "напорная линия"
        and (not line.when or parse_formula(line.when).holds(values))
    ]
    heads = [parse_formula(head)(values) for _, head in line.points]
    assert heads == sorted(heads, reverse=values.get("He", 1) > 0)
