import cmath
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.quantities.cells import Entry
from grader.quantities.complex_number import Complex, parse_complex
from grader.quantities.units import parse_unit

AMPERES = Complex(parse_unit("А"))
# 9.39·cos 50.2° and 9.39·sin 50.2°.
POLAR = 6.01063 - 7.21418j


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        *((text, 5 + 8j) for text in ("5+j8", "5 + j 8", "5+8j", "5+8i", "j8+5", "5+j·8", "5+8*j")),
        *((text, 5 + 8j) for text in ("(5+j8) А", "I = 5+j8", "5000+j8000 мА", "5+j8 = 9,43∠58°")),
        ("−5,5 − j0,8", -5.5 - 0.8j), ("-j", -1j), ("j8", 8j), ("5", 5), (5.0, 5), ("5 А", 5),
        ("1,2E-03-4,5E-04i", 0.0012 - 0.00045j), ("5∠0", 5), ("e^(j90°)", 1j),
        *(
            (text, POLAR)
            for text in (
                "9,39∠−50,2°", "9.39 ∠ -50.2", "9,39<-50,2°", "9,39∠309,8°", "9,39∠(−50,2°) А",
                "9,39e^(−j50,2°)", "9,39·е^(-j50,2)", "9,39e-j50,2°", "9,39*exp(-j*50,2°)",
                "9,39e^{j(-50,2°)}", "9,39e^(-50,2°j)", "9,39∠-50°12′", "9,39∠-50,2 град",
                "9,39e^(-j0,876155 рад)", "9390∠-50,2° мА",
            )
        ),
    ],
)  # fmt: skip
def test_each_way_of_writing_is_read(typed, value):
    reading = AMPERES.read(Entry(typed, "А"))
    assert (reading.status, reading.value) == ("number", pytest.approx(value, abs=1e-4))


@pytest.mark.parametrize(
    ("typed", "status", "why"),
    [
        ("5+8", "unreadable", "5+j8"), ("j5+j8", "unreadable", "5+j8"),
        ("5+j8+1", "unreadable", "5+j8"), ("9,39∠", "unreadable", "5+j8"),
        ("5e^(j0,87)", "unreadable", "градусах"), ("5+j8 = 3∠58°", "unreadable", "два разных"),
        ("1e999+j", "unreadable", "5+j8"), ("5+j8 Ом", "alien_unit", "Ом"), ("—", "missing", ""),
    ],
)  # fmt: skip
def test_what_is_not_read_says_why(typed, status, why):
    reading = AMPERES.read(Entry(typed, "А"))
    assert (reading.status, reading.value) == (status, None)
    assert why in reading.reason


def test_the_unit_cell_counts():
    assert AMPERES.read(Entry("5+j8", "мА")).value == pytest.approx(0.005 + 0.008j)


def test_a_value_is_shown_in_the_form_in_which_it_is_round():
    volts = Complex(parse_unit("В"))
    shown = (volts.text(parse_complex(x)) for x in ("220∠−45°", "3-j6", "127∠90°", "127∠0°"))
    assert [text.replace("\u00a0", " ") for text in shown] == [
        "220∠−45° В", "(3 − j6) В", "j127 В", "127 В",
    ]  # fmt: skip
    assert volts.json(3 - 6j) == {"re": 3, "im": -6}


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.floats(1e-6, 1e9), st.floats(-math.pi, math.pi))
def test_a_cell_is_read_back(size, angle):
    kind, value = Complex(parse_unit("кОм")), cmath.rect(size, angle)
    assert kind.read(Entry(kind.cell(value), "кОм")).value == pytest.approx(value, rel=1e-9)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0159,+-jie^()∠°′ =А"))
def test_any_text_gives_a_finite_value_or_none(text):
    value = AMPERES.read(Entry(text, "А")).value
    assert value is None or cmath.isfinite(value)
