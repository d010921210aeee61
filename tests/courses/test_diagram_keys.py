"""The ordinates of the bundled diagrams, worked by hand from the statements."""

from math import pi, sin, sqrt

import pytest
from numpy import interp

from grader.marking.diagrams.points import key_points
from tests.support.courses import bundled

# In kPa or metres, line after line, without the points that are given.
STATIONS = {
    ("hydraulics", "p01", "1"): [19.62, 39.24],
    # ρg·sin 45° = 6.937 kPa for each metre of the wall.
    ("hydraulics", "p02", "1"): [13.87, 20.81, 27.75],
    ("hydraulics", "p03", "2"): [12.75, 19.62, 26.49],
    # 20 kPa above the water.
    ("hydraulics", "p04", "1"): [36.68, 39.62, 42.56],
    ("hydraulics", "p05", "1"): [9.81, 19.62, 29.43],
    ("hydraulics", "p05", "0"): [9.81, 19.62],
    # λ = 0.02596, v²/2g = 0.0572; half of the pipe takes 0.3713.
    ("hydraulics", "p06", "1"): [1, 0.9714, 0.6001, 0.4285, 0.0572, 1, 0.9142, 0.5429, 0.3713],
    # λ = 0.03678, v²/2g = 4/48.28 = 0.08286; a metre of pipe takes 0.07619.
    ("hydraulics", "p07", "1"): [
        3.959, 3.578, 3.544, 2.402, 2.368, 0.0829, 3.876, 3.495, 3.462, 2.319, 2.286, 0,
    ],
    # v²/2g = 0.0788, λ = 0.02691; friction takes 0.6628, of which 0.2982 before the bend.
    ("hydraulics", "p08", "1"): [
        -0.6304, -0.9286, -0.9602, -1.3247, -0.7092, -1.0074, -1.039, -1.4035,
        0.7092, 5.507, 5.539, 5.904,
    ],
    # v²/2g = 0.4759, λ = 0.02215; friction takes 4.217.
    ("hydraulics", "p09", "1"): [4.931, 4.693, 0.4759, 4.931, 4.217, 0],
    # v²/2g = 3.961/45.99 = 0.08613, and 0.01314 in the wide pipe.
    ("hydraulics", "p10", "1"): [
        5.957, 5.096, 5.064, 4.735, 4.709, 2.125, 2.039,
        5.871, 5.010, 5.050, 4.722, 4.623, 2.039, 2.039,
    ],
    # The water runs back, from a head of 4.077 m: v²/2g = 0.07764, and 0.0318.
    ("hydraulics", "p10", "5"): [
        2.078, 2.806, 2.820, 3.058, 3.068, 4.039, 4.077,
        2.000, 2.728, 2.788, 3.026, 2.990, 3.961, 4.077,
    ],
    # From node 3 upstream: 48 + 8, then the losses 7.61 and 8.83; the branch loses 5.56.
    ("hydraulics", "p16", "1"): [72.44, 63.61, 56, 63.61, 58.05],
    # v²/2g = 0.000673 and 0.004691.
    ("head-lines", "rig", "0"): [
        1.51067, 1.50867, 1.50969, 1.50569, 1.49469, 1.48869, 1.49167, 1.48567, 1.44769,
    ],
    # H = √3·0.8·tg 60° = 2.4.
    ("practicum", "tipping_tank", "0"): [11.77, 23.54],
    ("practicum", "round_cover", "0"): [18.64, 21.58, 24.53, 15.21, 18.15, 21.09, *[3.434] * 3],
    ("practicum", "plane_figure", "0"): [4.905, 15.94, 19.62],
    # 8.339 kPa for each metre below the level in the piezometer.
    ("practicum", "curved_bottom", "0"): [19.18, 23.35, 27.52],
    # v²/2g = 0.2017, λ = 0.02226; half of the pipe takes 1.123.
    ("practicum", "short_pipe_head", "0"): [
        3.355, 3.254, 2.131, 1.324, 0.2017, 3.355, 3.052, 1.930, 1.123,
    ],
    # v²/2g = 0.0653, 0.1354, 0.3305; by Blasius, friction takes 0.2347, 0.4186, 0.8056.
    ("practicum", "stepped_pipe", "0"): [
        1.869, 1.635, 1.614, 1.196, 1.136, 0.3305, 1.804, 1.569, 1.479, 1.060, 0.8056,
    ],
    # h = 0.08263·λlQ²/d⁵ = 2.421, 6.121, 10.153.
    ("practicum", "long_series", "0"): [18.695, 16.274, 10.153],
    # 115 + 20 at the consumer; A = 311.7, 117.8, 181.5 give 7.79, 3.30, 5.45.
    ("water-supply", "series_tank", "0"): [151.54, 143.75, 140.45, 135],
    # Node B governs, at 120 + 10; the losses are 3.60, 2.70, 3.92.
    ("water-supply", "draw_off", "0"): [136.3, 132.7, 130, 126.08],
    # The source's moduli and flows lose 200·(30.62/164)² = 6.97 m before the fork.
    ("water-supply", "branch_flows", "0"): [24.51, 21.03, 18.51, 21.03, 19.01],
}  # fmt: skip
# These two rest on the sources' rounded tables.
LOOSE = {"series_tank": 0.005, "branch_flows": 0.012}


@pytest.mark.parametrize("variant", STATIONS, ids=lambda variant: "-".join(variant[1:]))
def test_stations_agree_with_a_hand_calculation(variant):
    expected = STATIONS[variant]
    found = [point.y_unit.from_si(point.y) for point in key_points(bundled(*variant))]
    room = LOOSE.get(variant[1], 0.001) * (max(expected) - min(expected))
    assert found == pytest.approx(expected, abs=room)


FLOWS, HEADS = (0, 0.2, 0.4, 0.6, 0.8, 1), (1, 1.05, 1, 0.88, 0.65, 0.35)


def pump(flow, speed=1):
    """The table's points moved by the affinity laws; flows and heads are relative."""
    return interp(flow, [speed * q for q in FLOWS], [speed**2 * h for h in HEADS])


def side_by_side(flow, speed):
    """Flows added at equal heads, on the falling branches."""
    heads = [speed**2 * 1.05 * (1 - n / 20000) for n in range(20000)]
    falling = [
        ([k**2 * h for h in HEADS[:0:-1]], [k * q for q in FLOWS[:0:-1]]) for k in (1, speed)
    ]
    return interp(flow, sum(interp(heads, *each, right=0) for each in falling), heads)


def darcy(length, diameter):
    return lambda flow: 0.08263 * 0.03 * length * flow**2 / diameter**5


# SI on both axes.
CURVES = {
    # The pump К 45/30 gives 0.0125 m³/s at 30 m; B = 1.1·173·400.
    ("hydraulics", "p21", "1"): {
        "pump": lambda q: 30 * (1.15 - 0.15 * (q / 0.0125) ** 2),
        "pipe": lambda q: 20 + 76120 * q**2,
        "eta": lambda q: 0.7 * q / 0.0125 * (2 - q / 0.0125),
    },
    ("hydraulics", "p22", "1"): {
        "pump": lambda q: 100 * pump(q / 1.25),
        "pipe": lambda q: 30 + 2634 * q**2,
        "slow": lambda q: 100 * pump(q / 1.25, 0.9),
    },
    ("hydraulics", "p23", "1"): {
        "pair": lambda q: 80 * pump(max(q / 0.1, 0.2)),
        "pipe": lambda q: 24 + 545.5 * q**2,
        "faster": lambda q: 80 * side_by_side(q / 0.05, 1.1),
    },
    ("hydraulics", "p24s", "1"): {
        "pair": lambda q: 400 * pump(q / 0.15),
        "pipe": lambda q: 80 + 21697 * q**2,
        "faster": lambda q: 200 * (pump(q / 0.15) + pump(q / 0.15, 1.12)),
    },
    ("hydraulics", "p25", "1"): {
        "pump": lambda q: 55 * (1.15 - 0.15 * (q / 0.0125) ** 2),
        "pipe": lambda q: 40 + 57090 * q**2,
        "slow": lambda q: 0.64 * 55 * (1.15 - 0.15 * (q / 0.8 / 0.0125) ** 2),
    },
    # One metre of head drives 16.07, 10.10 and 7.85 l/s through the three pipes.
    ("practicum", "long_parallel", "0"): {
        "pipe1": darcy(500, 0.2),
        "pipe2": darcy(300, 0.15),
        "pipe3": darcy(200, 0.125),
        "sum": lambda q: (q / 0.03402) ** 2,
    },
    # √H falls evenly, at μ(d/D)²√(2g)/2 with μ = 1/√7.5.
    ("practicum", "tank_emptying", "0"): {"curve": lambda t: (2 - 0.0005054 * t) ** 2},
    # 2L√(D − z)·dz = −μω√(2g)·dt.
    ("practicum", "cistern_emptying", "0"): {
        "curve": lambda t: 2.6 - (3 * 0.65 * 0.007854 * sqrt(19.62) * t / 32) ** (2 / 3)
    },
    ("practicum", "jet_blade", "0"): {"curve": lambda u: 36.19 * (28.8 - u) * u},
    ("practicum", "water_hammer", "0"): {"indirect": lambda t: 2 * 1000 * 1500 * 1.4147 / t},
    # The crank is 0.1 m and turns at 2.5π rad/s.
    ("practicum", "piston_pump", "0"): {
        "head": lambda angle: 0.25 * pi * 0.017671 * sin(angle),
        "rod": lambda angle: -0.25 * pi * 0.016081 * sin(angle),
    },
}


@pytest.mark.parametrize("variant", CURVES, ids=lambda variant: variant[1])
def test_curves_agree_with_a_hand_calculation(variant):
    points = key_points(bundled(*variant))
    assert {point.key.split(".")[1] for point in points} == CURVES[variant].keys()
    expected = [CURVES[variant][point.key.split(".")[1]](point.x) for point in points]
    room = 1e-4 * max(expected)
    assert [point.y for point in points] == pytest.approx(expected, rel=1e-3, abs=room)
