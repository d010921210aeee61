import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.intake.files.cells import shown_number
from grader.quantities.answers import read_entry
from grader.quantities.cells import BrokenCell, DateCell, Entry
from grader.quantities.units import parse_unit

seeded = settings(derandomize=True, max_examples=400, deadline=None)


def read(cell, asked="л/с", unit_cell=None):
    return read_entry(Entry(cell, asked if unit_cell is None else unit_cell), parse_unit(asked))


@pytest.mark.parametrize(
    "cell",
    [
        1.057, "1,057", "1,057 л/с", "1,057л/с", "1,057 (л/с)", "1,057 [л/с]", "1,057, л/с",
        "1,057 л/с.", "0,001057 м3/с", "1,057·10⁻³ м³/с", "1,057*10-3м3/с", "3,8052 м³/ч",
        "Q = 1,057", "Q1=1,057 л/с", "Q_max ≈ 1,057", "Q расч = 1,057", "ΔQ=1,057", "≈1,057",
        "~ 1,057", "=1,057", "Ответ: 1,057", "ответ: Q = 1,057", "Q₁ = 1,057",
    ],
)  # fmt: skip
def test_spellings_of_one_flow(cell):
    reading = read(cell)
    assert (reading.status, reading.value) == ("number", pytest.approx(0.001057))
    assert reading.raw == (cell if isinstance(cell, str) else "1,057")


@pytest.mark.parametrize(
    ("cell", "asked", "unit_cell", "value"),
    [
        (0.001057, "л/с", "м³/с", 0.001057),
        (1.057, "л/с", "", 0.001057),
        (1.057, "л/с", "—", 0.001057),
        ("1,057 л/с", "л/с", "м³/с", 0.001057),
        ("1,057 л/с", "л/с", "вёдра", 0.001057),
        (2.0, "м³/с", "м?/с", 2),
        ("1,5 мПа", "кПа", None, 1.5e6),
        ("2 КПа", "Па", None, 2000),
        ("3 Кн", "Н", None, 3000),
        ("5 1/с", "с⁻¹", None, 5),
        (22420.0, "", "—", 22420),
        ("69,8 %", "", "—", 0.698),
        (69.8, "", "%", 0.698),
        (shown_number(0.698, "69,8%"), "", "—", 0.698),
        (shown_number(0.698, "69,8%"), "", "%", 0.698),
        (shown_number(0.698, "69,8%"), "%", "%", 0.698),
        (52.12, "°", None, math.radians(52.12)),
        ("52,12°", "°", None, math.radians(52.12)),
        ("52°07′", "°", None, math.radians(52 + 7 / 60)),
        ("α = 52° 7' 30\"", "°", None, math.radians(52.125)),
        ("52 град 30 мин", "°", None, math.radians(52.5)),
        ("−0°30′", "°", None, math.radians(-0.5)),
        ("0,91 рад", "°", None, 0.91),
    ],
)
def test_units(cell, asked, unit_cell, value):
    reading = read(cell, asked, unit_cell)
    assert (reading.status, reading.value) == ("number", pytest.approx(value))


def test_raw_shows_a_changed_unit_cell():
    assert read(0.002, unit_cell="м3/с").raw == "0,002 м3/с"


@pytest.mark.parametrize(
    ("cell", "unit"), [("5 кг", "л/с"), (5.0, "м"), ("52°07′", ""), ("5%", "")]
)
def test_unit_of_another_dimension(cell, unit):
    reading = read(cell, unit_cell=unit)
    assert (reading.status, reading.value) == ("alien_unit", None)
    assert "л/с" in reading.reason


@pytest.mark.parametrize("cell", [None, "", "  ", "-", "—", " – ", "---", "\u00a0", "\n"])
def test_missing(cell):
    assert read(cell).status == "missing"


def test_missing_row():
    assert read_entry(None, parse_unit("м")).status == "missing"


@pytest.mark.parametrize(
    ("cell", "why"),
    [
        ("#ДЕЛ/0!", "ошибка"), (BrokenCell("#N/A", "Причина."), "Причина"), ("nan", "не число"),
        ("inf", "не число"), (math.nan, "велико"), (math.inf, "велико"), ("1e999", "велико"),
        ("1e308 км3/с", "велико"), (True, "одно число"), ("1_0", "одно число"),
        ("1,2 или 1,3", "одно число"), ("1,234,5", "одно число"), ("Q=1,2 или Q=1,3", "одно число"),
        ("1,2 л/с 1 л/с", "одно число"), ("5 1", "одно число"), ("5 -", "не число"),
        ("5²", "не число"), (">5", "не число"), ("2Q = 4", "одно число"), ("-Q = 4", "не число"),
        ("52°61′", "°61′"), ("5 вёдер", "вёдер"), ("=1+1", "как текст"), ("<b>", "не число"),
        ("01.май", "дата"), ("01.05.2026", "дата"), (DateCell(None, "1 мая"), "дата"),
        ("1" * 5000, "длинный"),
    ],
    ids=lambda value: str(value)[:20],
)  # fmt: skip
def test_unreadable(cell, why):
    reading = read(cell)
    assert (reading.status, reading.value) == ("unreadable", None)
    assert why in reading.reason


def test_unknown_unit_cell():
    assert read(5.0, unit_cell="10^-3 м3/с").status == "unreadable"


def test_date_keeps_its_stored_number_and_a_reason():
    reading = read(DateCell(1.5, "1,5"))
    assert (reading.status, reading.value) == ("date", 0.0015)
    assert "1.05" in reading.reason


@seeded
@given(
    st.floats(1e-6, 1e6),
    st.sampled_from([("л/с", 1e-3), ("м3/с", 1), ("м³/ч", 1 / 3600), ("л/мин", 1e-3 / 60)]),
    st.sampled_from(["{} {}", "{}{}", "Q = {} {}", "≈{}\u00a0{}"]),
)
def test_any_number_with_a_unit_reads_back(number, unit, style):
    reading = read(style.format(repr(number).replace(".", ","), unit[0]))
    assert reading.value == pytest.approx(number * unit[1], rel=1e-12)


@seeded
@given(st.text("0159,.- e*^°′%=Qлмс/³") | st.text() | st.floats(), st.text("лм3/с%— ", max_size=5))
def test_any_cell_gives_a_finite_value_or_a_reason(cell, unit_cell):
    reading = read(cell, unit_cell=unit_cell)
    if reading.status == "number":
        assert math.isfinite(reading.value)
    else:
        assert reading.reason or reading.status == "missing"
