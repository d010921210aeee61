"""Problems 21–25 against a separate program's figures, and against solvers written here."""

import math

import pytest
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq

from grader.course.course import load_course
from grader.course.functions import parallel_head, parallel_share
from grader.solving import solve
from grader.solving.solution import remarks

COURSE = load_course("hydraulics")
ROWS = "1234567890"

ROW_1 = {
    "p21": {"d": 0.1, "B": 76120, "H_need": 27.612, "pump": 4, "Q_op": 0.011756, "H_op": 30.52,
            "eta": 0.69752, "ns": 92.322},
    "p22": {"B": 2633.7, "Q": 0.16687, "H": 103.34, "Q_new": 0.14261, "H_new": 83.567},
    "p23": {"B": 545.47, "Q": 0.098888, "H": 29.334, "Q_new": 0.10557, "H_new": 30.08},
    "p24": {"B": 21697, "Q": 0.076578, "H": 207.24, "Q_new": 0.084599, "H_new": 235.29},
    "p24s": {"B": 21697, "Q": 0.1033, "H": 311.3, "Q_new": 0.1110, "H_new": 347.2},
    "p25": {"d": 0.1, "B": 57090, "H_need": 48.221, "pump": 6, "Q_op": 0.014546, "H_op": 52.079,
            "eta": 0.62286, "N": 11931, "Q_similar": 0.011637, "H_similar": 33.33,
            "N_similar": 6108.6, "Q_slow": 0.00209},
}  # fmt: skip

STEEL = {50: 3686, 60: 2293, 75: 929, 80: 454, 100: 173, 125: 76.4, 150: 30.4, 175: 20.8, 200: 6.96}
# Rated flow in m³/h, head in m, revolutions per minute, efficiency.
CATALOGUE = (
    (8, 18, 2900, 0.53), (20, 18, 2900, 0.66), (20, 30, 2900, 0.64), (45, 30, 2900, 0.70),
    (90, 20, 2900, 0.78), (45, 55, 2900, 0.64), (90, 35, 2900, 0.77), (160, 20, 1450, 0.81),
    (160, 30, 1450, 0.77), (90, 55, 2900, 0.72), (90, 85, 2900, 0.66), (290, 30, 1450, 0.82),
    (320, 50, 1450, 0.76), (200, 90, 2900, 0.75),
)  # fmt: skip
FLOWS, HEADS = (0, 0.2, 0.4, 0.6, 0.8, 1), (1, 1.05, 1, 0.88, 0.65, 0.35)
HEAD_AT = make_interp_spline(FLOWS, HEADS, k=1)
FLOW_AT = make_interp_spline(HEADS[:0:-1], FLOWS[:0:-1], k=1)


def solution(problem_id, row):
    problem = COURSE.problem(problem_id)
    return solve(problem, problem.rows[row])


def pump_chosen_apart(data):
    flow, lift = data["Q"], data["Hg"]
    size = min(size for size in STEEL if flow <= 1.8 * math.pi * (size / 2000) ** 2)
    resistance = 1.1 * STEEL[size] * data["l"]

    def delivery(rated_flow, rated_head, speed=1):
        def surplus(q):
            head = speed**2 * rated_head * (1.15 - 0.15 * (q / speed / rated_flow) ** 2)
            return head - lift - resistance * q**2

        return brentq(surplus, 0, 1) if surplus(0) > 0 else 0

    number, (hourly, rated_head, rpm, best) = next(
        (number, pump)
        for number, pump in enumerate(CATALOGUE, 1)
        if flow <= delivery(pump[0] / 3600, pump[1]) <= 1.5 * pump[0] / 3600
    )
    rated_flow = hourly / 3600
    q = delivery(rated_flow, rated_head)
    head = rated_head * (1.15 - 0.15 * (q / rated_flow) ** 2)
    efficiency = best * (1 - (1 - q / rated_flow) ** 2)
    power = 9810 * q * head / efficiency
    return {
        "d": size / 1000, "B": resistance, "H_need": lift + resistance * flow**2, "pump": number,
        "Q_op": q, "H_op": head, "eta": efficiency, "N": power,
        "ns": 3.65 * rpm * rated_flow**0.5 * rated_head**-0.75,
        "Q_similar": 0.8 * q, "H_similar": 0.64 * head, "N_similar": 0.512 * power,
        "Q_slow": delivery(rated_flow, rated_head, 0.8),
    }  # fmt: skip


def in_series(data, resistance, speeds):
    def head(q):
        return data["H0"] * sum(k**2 * HEAD_AT(q / k / data["Q0"]) for k in speeds)

    flow = brentq(lambda q: head(q) - data["Hg"] - resistance * q**2, 0, 2 * data["Q0"])
    return flow, head(flow)


def in_parallel(data, resistance, speeds):
    """Searches for the head, where the course searches for the flow."""

    def taken(head):
        return math.sqrt((head - data["Hg"]) / resistance)

    def given(head):
        relative = {k: head / data["H0"] / k**2 for k in speeds}
        return data["Q0"] * sum(k * FLOW_AT(relative[k]) for k in speeds if relative[k] <= 1.05)

    head = brentq(lambda h: given(h) - taken(h), data["Hg"], 2 * data["H0"])
    return taken(head), head


# How the pumps are joined, the system's ζ, and their speeds before and after.
STATIONS = {
    "p22": (in_series, lambda data: 0.03 * (data["l"] + 80) / data["d"], (1,), (0.9,)),
    "p23": (in_parallel, lambda data: 0.03 * data["l"] / data["d"] + 30, (1, 1), (1, 1.1)),
    "p24": (in_parallel, lambda data: 1200, (1, 1), (1, 1.12)),
    "p24s": (in_series, lambda data: 1200, (1, 1), (1, 1.12)),
}


@pytest.mark.parametrize("problem_id", ROW_1)
def test_row_1_agrees_with_a_separate_program(problem_id):
    assert solution(problem_id, "1").answers == pytest.approx(ROW_1[problem_id], rel=0.003)


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("problem_id", ["p21", "p25"])
def test_the_chosen_pump_agrees_with_a_solver_written_apart(problem_id, row):
    key = solution(problem_id, row)
    expected = pump_chosen_apart(key.data)
    assert key.answers == pytest.approx({step: expected[step] for step in ROW_1[problem_id]})


@pytest.mark.parametrize("row", ROWS)
@pytest.mark.parametrize("problem_id", STATIONS)
def test_operating_points_agree_with_a_solver_written_apart(problem_id, row):
    key = solution(problem_id, row)
    joined, zeta, before, after = STATIONS[problem_id]
    resistance = 8 * zeta(key.data) / (9.81 * math.pi**2 * key.data["d"] ** 4)
    points = (*joined(key.data, resistance, before), *joined(key.data, resistance, after))
    expected = dict(zip(("B", "Q", "H", "Q_new", "H_new"), (resistance, *points), strict=True))
    assert key.answers == pytest.approx(expected)


@pytest.mark.parametrize(
    ("problem_id", "words", "rows"),
    [
        ("p22", "на восходящей ветви", "1"),
        ("p23", "клапан закрыт", ""),
        ("p24", "клапан закрыт", "134567890"),
        ("p24s", "за пределы таблицы", "2"),
        ("p25", "Подача прекращается", "36"),
    ],
)
def test_the_solution_remarks_on_odd_regimes(problem_id, words, rows):
    def said(row):
        key = solution(problem_id, row)
        return any(words in remark.text for remark in remarks(key.problem, key.values))

    assert "".join(filter(said, ROWS)) == rows


@pytest.mark.parametrize("speed", [0.5, 0.9, 1.02, 1.12])
@pytest.mark.parametrize("head", [1.04, 0.9, 0.5, 0.2, 0.05])
def test_flows_in_parallel_add_at_equal_heads(speed, head):
    steady = float(FLOW_AT(head))
    other = speed * float(FLOW_AT(head / speed**2)) if head <= 1.05 * speed**2 else 0
    assert parallel_head(steady + other, speed, FLOWS, HEADS) == pytest.approx(head)
    assert parallel_share(steady + other, speed, FLOWS, HEADS) == pytest.approx(steady)


def test_a_pump_at_its_peak_head_makes_up_what_the_faster_one_leaves():
    alone = 1.12 * float(FLOW_AT(1.05 / 1.12**2))
    assert parallel_head(alone + 0.07, 1.12, FLOWS, HEADS) == pytest.approx(1.05)
    assert parallel_share(alone + 0.07, 1.12, FLOWS, HEADS) == pytest.approx(0.07)
