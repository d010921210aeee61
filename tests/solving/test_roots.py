import math

import pytest
from scipy.optimize import brentq

from grader.solving.plan import find_root


@pytest.mark.parametrize(
    ("function", "low", "high"),
    [
        (lambda x: x**3 - 2, 0, 10),
        (lambda x: math.cos(x) - x, -1, 1),
        (lambda x: 1 / math.sqrt(x) + 2 * math.log10(1e-3 + 2.51e-5 / math.sqrt(x)), 1e-4, 1),
        (lambda x: 1e12 * x**5 - 1, 1e-6, 1e3),
        (lambda x: x, -1, 2),
    ],
)
def test_it_agrees_with_scipy(function, low, high):
    expected = brentq(function, low, high, xtol=1e-15)
    assert find_root(function, low, high) == pytest.approx(expected, rel=1e-9, abs=1e-14)


def test_the_first_of_two_roots_is_found_though_the_ends_have_one_sign():
    assert find_root(lambda x: (x - 2) * (x - 7), 0, 10) == pytest.approx(2)


def test_a_root_beside_a_stretch_with_no_value_is_found():
    def function(x):
        return math.sqrt(x - 5) - 0.01 if x >= 5 else math.nan

    assert find_root(function, 0, 100) == pytest.approx(5.0001)


@pytest.mark.parametrize(("low", "high"), [(0, 5), (5, 0), (math.nan, 1)])
def test_no_root_is_nan(low, high):
    assert math.isnan(find_root(lambda x: x * x + 1, low, high))
