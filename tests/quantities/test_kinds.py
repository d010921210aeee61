import math

import pytest

from grader.quantities.answers import read_entry, same_answer, thousands_value
from grader.quantities.cells import Entry
from grader.quantities.real import Angle, Temperature
from grader.quantities.units import NO_UNIT, parse_unit
from grader.quantities.word import Word

WORDS = Word(NO_UNIT, ("прямой удар", "непрямой удар", "растяжение", "18", "18а"))


@pytest.mark.parametrize(
    ("typed", "word"),
    [
        ("Растяжение.", "растяжение"), (" «прямой  удар» ", "прямой удар"),
        ("прямой", "прямой удар"),
        ("не прямой удар", "непрямой удар"), ("18a", "18а"), ("№ 18А", "18а"), (18.0, "18"),
        ("удар", None), ("растяжение или сжатие", None), (19.0, None),
    ],
)  # fmt: skip
def test_a_word_is_read_however_it_is_typed(typed, word):
    reading = WORDS.read(Entry(typed))
    assert reading.value == word
    assert word or "«растяжение»" in reading.reason


@pytest.mark.parametrize(
    ("asked", "typed", "unit_cell", "value"),
    [
        ("°C", "373,15 К", "°C", 100), ("°C", 373.15, "К", 100), ("°C", "100 ºC", "°C", 100),
        ("°C", "100℃", "°C", 100), ("°C", "100°", "°C", 100), ("°C", "100 град", "°C", 100),
        ("°C", "100 С", "°C", 100), ("К", "100 °С", "К", 373.15), ("К", 300.0, "К", 300),
    ],
)  # fmt: skip
def test_a_temperature_is_brought_to_the_asked_scale(asked, typed, unit_cell, value):
    assert Temperature(parse_unit(asked)).read(Entry(typed, unit_cell)).value == value


@pytest.mark.parametrize(
    ("spellings", "kelvins"),
    [
        ("град. К|град К|град.К|градК|Град. K|гр. К|°К|° K|⁰К|оК|deg K|градусов Кельвина|"
         "градуса по Кельвину|по Кельвину|Кельвин|кельвина|kelvin|град|град.|°", 302.1),
        ("град. С|град.C|гр. С|град. Ц|ГРАД. С|градусов по Цельсию|по Цельсию|Цельсия|deg C|"
         "degrees Celsius|°с.", 575.25),
    ],
)  # fmt: skip
def test_the_spellings_of_a_degree(spellings, kelvins):
    kind = Temperature(parse_unit("К"))
    for unit in spellings.split("|"):
        assert kind.read(Entry(f"302,1 {unit}")).value == kelvins, unit
        assert kind.read(Entry(302.1, unit)).value == kelvins, unit


@pytest.mark.parametrize(
    ("asked", "typed", "value"),
    [("1/К", "2 1/град", 2), ("К/м", "2 град/см", 200), ("Дж/(кг·К)", "2 кДж/(кг·град. К)", 2000),
     ("Вт/(м²·К)", "2 Вт/м²°С", 2), ("К", "2 рад", None), ("°", "2 град. К", None)],
)  # fmt: skip
def test_a_degree_is_a_kelvin_where_kelvins_are_asked(asked, typed, value):
    assert Temperature(parse_unit(asked)).read(Entry(typed)).value == value


@pytest.mark.parametrize(
    ("answer", "key", "degrees"),
    [
        (309.81, -50.19, 0),
        (-50.19, 309.81, 0),
        (-179, 179, 2),
        (129.81, -50.19, 180),
        (760, 400, 360),
    ],
)
def test_angles_are_compared_round_the_circle(answer, key, degrees):
    distance = Angle(parse_unit("°")).distance(math.radians(answer), math.radians(key))
    assert math.degrees(distance) == pytest.approx(degrees, abs=1e-9)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("22,423", 22423),
        ("p = 22.423 Па", 22423),
        (22.423, 22423),
        ("0,423", None),
        ("22,42", None),
    ],
)
def test_a_mark_that_may_part_thousands(cell, meant):
    assert thousands_value(read_entry(Entry(cell, "Па"), parse_unit("Па"))) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("one", "other", "is_same"),
    [
        (Entry(1.057, "л/с"), Entry(0.001057, "м³/с"), True),
        (Entry(1.057, "л/с"), Entry("0,00106 м3/с", "л/с"), True),
        (Entry(100.0, "°C"), Entry(373.0, "К"), True),
        (Entry(1.057, "л/с"), Entry(0.00107, "м³/с"), False),
        (Entry(1.057, "л/с"), Entry(1.06, "л/с"), False),
        (Entry(1.057, "л/с"), Entry(1.057, "м³/с"), False),
    ],
)
def test_one_answer_in_two_rows(one, other, is_same):
    assert same_answer(one, other) == same_answer(other, one) == is_same


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("0,00106 м³/с = 1,057 л/с", 0.001057), ("1,057 л/с (0,00106 м³/с)", 0.001057),
        ("1,057 л/с = 0,002 м³/с", None), ("1,057 л/с или 1,058 л/с", None),
    ],
)  # fmt: skip
def test_one_answer_twice_in_a_cell(cell, value):
    assert read_entry(Entry(cell, "л/с"), parse_unit("л/с")).value == value
