"""The practicum's problems on theory. Their source has formulas but no worked example, so the keys
are held against hand calculations and, in every variant, against the physics solved another way."""

import math
from types import SimpleNamespace

import fluids
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad, solve_ivp

from grader.course.course import load_course
from grader.solving import solve

COURSE = load_course("practicum")
G, RHO = 9.81, 1000

# Variant 0, in SI.
# The closings take 1.5 s and 8 s, and the phase is 2.469 s.
WORDS = {"water_hammer": {"kind1": "прямой", "kind2": "непрямой"}}
BY_HAND = {
    # 13547·9.81·0.4, less 900·9.81·0.6, less 900·9.81·1.5.
    "manometer": {"pB": 53158, "pA": 47861, "p0": 34617, "p_abs": 134617, "hp": 5.421},
    # 18 + 0.55·15 l/s; 1.128·√0.02625; θ = 1.06 − 0.02·0.356; h = θ·6.96·500·0.02625².
    "economic_diameter": {
        "Q_path": 0.015, "Q": 0.02625, "de": 0.1828, "d": 0.2, "v": 0.8356, "theta": 1.053,
        "h": 2.525,
    },
    # (22.78·15·cos 15° − 10.63·4.5·cos 70°)/9.81; w = √(8.288² + 3.882²).
    "euler_head": {
        "u1": 10.63, "vu1": 1.539, "u2": 22.78, "vu2": 14.49, "Ht": 31.97, "H": 27.18, "w2": 9.152,
    },
    # √(2·9.81·4.039) = 8.902 m/s, on 12.57 cm².
    "outflow": {
        "H0": 4.039, "v_hole": 8.635, "Q_hole": 0.006935, "v_nozzle": 7.299, "Q_nozzle": 0.009173,
    },
    # μ = 1/√7.5; t = 2·1600·(2 − 1)/(0.3651·4.429).
    "tank_emptying": {
        "S_tank": 3.142, "mu": 0.3651, "Q1": 0.006352, "Q2": 0.003176, "t_drain": 1978,
    },
    # 4·8·2.6·1.612/(3·0.65·0.007854·4.429), and that over 2√2.
    "cistern_emptying": {
        "V": 42.47, "S": 0.007854, "Q0": 0.03646, "t_full": 1978, "t_half": 699.2,
    },
    # v = 0.96·30; u = π·0.8·5; P = 36.19·16.23.
    "jet_blade": {
        "v": 28.8, "Q": 0.03619, "P0": 1042, "u": 12.57, "P": 587.5, "M": 235.0, "N": 7383,
    },
    # c = 1425/√1.375; 1000·1215·1.415; 2·1000·1500·1.415/8.
    "water_hammer": {"v0": 1.415, "c": 1215, "T": 2.469, "dp1": 1.719e6, "dp2": 0.5305e6},
    # y = 0.3953 − 0.13 − 0.75·0.8867·0.05811; C = 40·0.7862^y.
    "canal": {
        "S": 5.76, "chi": 7.327, "R": 0.7862, "y": 0.2266, "C": 37.88, "v": 0.751, "Q": 4.326,
    },
    # H = 260/9.81 + 0.6 + (14.59 − 2.882)/19.62.
    "pump_gauges": {
        "v1": 1.698, "v2": 3.820, "dhv": 0.5968, "H": 27.70, "N_useful": 8152, "N": 10870,
    },
    # (2·176.7 − 15.9) cm² · 20 cm, 1.25 times a second.
    "piston_pump": {
        "F": 0.01767, "V": 0.006750, "Qt": 0.008438, "Q": 0.007594, "N": 11391,
        "Q_single": 0.003976,
    },
    # 2π·5·0.5·3 cm³, 25 times a second; M = 13548/157.1.
    "gear_pump": {
        "m": 0.005, "V": 47.12e-6, "Qt": 0.001178, "Q": 0.001084, "N": 13548, "M": 86.25,
    },
}  # fmt: skip


def variants(problem_id):
    """Each variant's givens and answers, as attributes."""
    problem = COURSE.problem(problem_id)
    return [SimpleNamespace(**row, **solve(problem, row).answers) for row in problem.rows.values()]


def circle(diameter):
    return math.pi * diameter**2 / 4


@pytest.mark.parametrize("problem_id", BY_HAND)
def test_example_agrees_with_a_hand_calculation(problem_id):
    problem = COURSE.problem(problem_id)
    answers = solve(problem, problem.rows["0"]).answers
    words = {name: answers.pop(name) for name in WORDS.get(problem_id, ())}
    assert words == WORDS.get(problem_id, {})
    assert answers == approx(BY_HAND[problem_id], rel=5e-4)


@pytest.mark.parametrize("problem_id", BY_HAND)
def test_table_has_the_example_and_thirty_variants(problem_id):
    assert list(COURSE.problem(problem_id).rows) == [str(number) for number in range(31)]


def test_manometer_legs_balance():
    for x in variants("manometer"):
        closed_leg = x.p_abs + fluids.P_from_head(x.H + x.a, x.rho1, G)
        assert closed_leg == approx(1e5 + fluids.P_from_head(x.h, 13547, G))
        assert x.hp == approx(x.H + fluids.head_from_P(x.p0, x.rho1, G))


def test_economic_pipe_is_the_smallest_that_keeps_the_velocity():
    sizes = [0.1, 0.125, 0.15, 0.175, 0.2, 0.25, 0.3, 0.35, 0.4]
    for x in variants("economic_diameter"):
        assert x.de == approx(1.13 * math.sqrt(x.Q / x.ve), rel=2e-3)
        assert x.d == min(size for size in sizes if x.Q / circle(size) <= x.ve)


def test_design_flow_loses_about_what_the_falling_flow_does():
    for x in variants("economic_diameter"):
        flows = np.linspace(x.Qt + x.q * x.l, x.Qt, 1001)
        assert approx(np.sqrt(np.mean(flows**2)), rel=0.02) == x.Q


def test_euler_head_is_the_sum_of_three_changes_of_kinetic_energy():
    for x in variants("euler_head"):
        u1, u2 = (2 * math.pi * x.n * diameter / 2 for diameter in (x.D1, x.D2))
        w1 = abs(x.v1 * np.exp(1j * x.alpha1) - u1)
        w2 = abs(x.v2 * np.exp(1j * x.alpha2) - u2)
        assert x.w2 == approx(w2)
        assert x.Ht == approx((x.v2**2 - x.v1**2 + u2**2 - u1**2 + w1**2 - w2**2) / (2 * G))


def test_nozzles_agree_with_their_entry_losses():
    entries = {"outer": 0.5, "inner": 1.0}
    rows = variants("outflow")
    assert {x.nozzle for x in rows} == set(entries)
    for x in rows:
        head = x.H + fluids.head_from_P(x.pm, RHO, G)
        spent = fluids.head_from_K(1 + entries[x.nozzle], x.Q_nozzle / circle(x.d), G)
        assert spent == approx(head, rel=0.01)
        assert x.Q_hole == approx(0.64 * circle(x.d) * x.v_hole, rel=2e-3)


def test_tank_level_falls_as_integrated():
    for x in variants("tank_emptying"):
        losses = 1 + 0.5 + x.z_cock + fluids.K_from_f(x.lam, x.l, x.d)

        def rate(_, head, x=x, losses=losses):
            return -((x.d / x.D) ** 2) * np.sqrt(2 * G * head / losses)

        heads = solve_ivp(rate, (0, x.t_drain), [x.H1], rtol=1e-9, atol=1e-9).y[0]
        assert heads[-1] == approx(x.H2, rel=1e-6)


def test_cistern_empties_as_integrated():
    for x in variants("cistern_emptying"):
        tank = fluids.TANK(D=x.D, L=x.L, horizontal=True)
        assert tank.V_total == approx(x.V)
        # Layers are even in √z, because the flow dies away at the bottom.
        for time, depth in ((x.t_half, x.D / 2), (x.t_full, 0)):
            roots = np.linspace(math.sqrt(depth), math.sqrt(x.D), 201)
            layers = np.diff([tank.V_from_h(min(root**2, x.D)) for root in roots])
            flows = x.mu * circle(x.d) * math.sqrt(2 * G) * (roots[1:] + roots[:-1]) / 2
            assert time == approx(sum(layers / flows), rel=2e-4)


def test_wheel_takes_the_energy_that_the_water_loses():
    for x in variants("jet_blade"):
        assert x.v == approx(x.phi * math.sqrt(2 * G * fluids.head_from_P(x.p, RHO, G)))
        # Water leaves along the blade at the relative speed, and moves on with it.
        leaving = math.hypot(x.u, x.v - x.u)
        power = RHO * x.v * circle(x.d) * (x.v**2 - leaving**2) / 2
        assert (x.N, x.M * 2 * math.pi * x.n) == approx((power, power))


def hammer_peak(x, closing, reaches=10):
    """The greatest rise at the valve, by the method of characteristics."""
    modulus = RHO * 1425**2
    wall = modulus / {"steel": 0.01, "iron": 0.02}[x.material]
    speed = (RHO * (1 / modulus + x.d / (x.delta * wall))) ** -0.5
    start, tick, impedance = x.Q / circle(x.d), x.l / reaches / speed, RHO * speed
    p, v, peak = np.zeros(reaches + 1), np.full(reaches + 1, start), 0
    for time in np.arange(tick, closing + 2 * x.l / speed, tick):
        down, up = (p + impedance * v)[:-1], (p - impedance * v)[1:]
        at_valve = start * max(0, 1 - time / closing)
        p = np.r_[0, (down[:-1] + up[1:]) / 2, down[-1] - impedance * at_valve]
        v = np.r_[-up[0] / impedance, (down[:-1] - up[1:]) / (2 * impedance), at_valve]
        peak = max(peak, p[-1])
    return peak


def test_water_hammer_agrees_with_a_wave_simulation():
    for x in variants("water_hammer"):
        assert (x.dp1, x.dp2) == approx((hammer_peak(x, x.t1), hammer_peak(x, x.t2)))


def test_each_hammer_has_both_kinds_and_either_may_come_first():
    kinds = {(x.t1 < x.T, x.t2 < x.T) for x in variants("water_hammer")}
    assert kinds == {(True, False), (False, True)}


def test_canal_agrees_with_its_outline_and_with_chezy_and_manning():
    for x in variants("canal"):
        area = quad(lambda z, x=x: x.b + 2 * x.m * z, 0, x.h)[0]
        radius = area / (x.b + 2 * math.hypot(x.h, x.m * x.h))
        assert approx(area * fluids.V_Chezy(radius, x.i, x.C)) == x.Q
        # Manning's is another fit to the same kind of data.
        assert x.v == approx(fluids.V_Manning(radius, x.i, x.n), rel=0.09)


def test_pump_head_is_the_rise_of_total_head():
    for x in variants("pump_gauges"):

        def total(absolute, diameter, x=x):
            velocity_head = fluids.head_from_K(1, x.Q / circle(diameter), G)
            return fluids.head_from_P(absolute, RHO, G) + velocity_head

        head = x.z + total(1e5 + x.pm, x.d2) - total(1e5 - x.pv, x.d1)
        assert (x.H, x.N * x.eta) == approx((head, x.Q * fluids.P_from_head(head, RHO, G)))


def test_piston_pump_delivers_what_its_piston_sweeps():
    for x in variants("piston_pump"):
        turn = np.linspace(0, 2 * math.pi, 361)
        moves = np.diff(x.S / 2 * np.cos(turn))
        plain = moves[moves > 0].sum() * circle(x.D)
        with_rod = -moves[moves < 0].sum() * (circle(x.D) - circle(x.d))
        assert approx(x.eta_v * x.n * (plain + with_rod)) == x.Q
        assert x.Q_single == approx(x.eta_v * x.n * plain)


def test_gear_pump_carries_a_ring_of_its_teeth_per_turn():
    for x in variants("gear_pump"):
        tips, feet = (x.Dn * (1 + side * 2 / x.z) for side in (1, -1))
        volume = (circle(tips) - circle(feet)) * x.b
        assert approx(x.eta_v * volume * x.n) == x.Q
        assert approx(x.p * volume / (2 * math.pi) * x.eta_v / x.eta) == x.M
