import math

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.errors import InputError
from grader.quantities.units import NO_UNIT, convert, parse_unit, si_unit_text

PINT = pint.UnitRegistry()
AXES = ("[length]", "[mass]", "[time]", "[current]", "[temperature]")

SPELLINGS = {
    "m": "м|m|М|метров|м.", "mm": "мм|mm|ММ", "um": "мкм", "cm": "см|cм|cm", "dm": "дм", "km": "км",
    "m**2": "м2|м²|м^2|м**2|кв. м|кв.м", "cm**2": "см²", "m**3": "м3|куб. м", "l": "л|Л|l|дм3",
    "ml": "мл", "l/s": "л/с|л/c|л / сек|л·с⁻¹|л*с^-1|л·с^(-1)|L/s", "l/min": "л/мин",
    "m**3/s": "м3/с|м³/с|m3/s|м^3/c", "m**3/hour": "м³/ч|м3/час", "m**3/day": "м³/сут",
    "m/s**2": "м/с2|м/с²", "l/s/m": "л/(с·м)|л/с/м|л/с·м", "s**2/m**6": "с²/м⁶|s2/m6",
    "m**0.5/s": "м^0.5/с|м^0,5/с", "kg/m**3": "кг/м³", "g/cm**3": "г/см3", "tonne": "т",
    "N": "Н|н|H|N", "kN": "кН|Кн|КН|кн|kN|кH", "MN": "МН", "mN": "мН", "kgf": "кгс",
    "force_metric_ton": "тс", "N*m": "Н·м|Н*м|Н м|Нм", "kN*m": "кН·м|кНм|Кн×м", "N/m**3": "Н/м³",
    "Pa": "Па|па|Н/м2", "hPa": "гПа", "kPa": "кПа|КПа|кпа|kPa|кПa", "MPa": "МПа|мПа|Мпа|MPa|MПа",
    "GPa": "ГПа", "bar": "бар", "atm": "атм", "at": "ат|кгс/см²", "mmHg": "мм рт. ст.|мм.рт.ст",
    "Pa*s": "Па·с|Па с", "mPa*s": "мПа·с|мПа с|мПа*c|mPa·s", "poise": "П", "cP": "сП",
    "stokes": "Ст", "cSt": "сСт|мм²/с", "J": "Дж", "W": "Вт", "kW": "кВт|квт|КВт", "MW": "МВт",
    "kW*hour": "кВт·ч", "1/s": "1/с|с-1|с⁻¹|Гц", "1/min": "об/мин|мин⁻¹|rpm", "ms": "мс",
    "mA": "мА", "kV": "кВ", "kohm": "кОм", "uF": "мкФ", "mH": "мГн", "K": "К",
    "degree": "°|град|град.|deg", "radian": "рад", "percent": "%", "permille": "‰",
    "VA": "ВА|В·А|вар|ВАр", "kVA": "кВА|квар|кВАр", "tesla": "Тл", "mWb": "мВб", "uC": "мкКл",
    "mS": "мСм", "pF": "пФ", "mohm": "мОм", "Mohm": "МОм|Мом", "mol": "моль", "kg/kmol": "кг/кмоль",
    "1000 * cal_it/hour": "ккал/ч", "3.6e6 * J": "кВтч", "metric_horsepower": "л. с.",
    "hectare": "га",
    "delta_degC": "°C|°С|ºC|℃|0С|град. С|градусов Цельсия", "1/K": "1/°C|°С⁻¹|1/°К",
    "W/m**2/K": "Вт/(м²·°C)|Вт/(м2·град)|Вт/м²·К", "kJ/kg/K": "кДж/(кг·ºС)",
}  # fmt: skip


@pytest.mark.parametrize(
    ("text", "name"), [(text, name) for name, all_ in SPELLINGS.items() for text in all_.split("|")]
)
def test_size_and_dimension_agree_with_pint(text, name):
    expected = PINT.Quantity(1 * PINT(name)).to_base_units()
    unit = parse_unit(text)
    assert unit.factor == pytest.approx(expected.magnitude, rel=5e-6, abs=0)
    assert unit.dimension[:5] == tuple(expected.dimensionality[axis] for axis in AXES)
    assert parse_unit(unit.text) == unit


@pytest.mark.parametrize(
    "text", ["попугаи", "м/", "/с", "м 1", "1 м", "м 12", "м^99", "Мн", "10^3 м", "м,с", "м" * 50]
)
def test_unknown_units_are_refused(text):
    with pytest.raises(InputError, match="еизвестная единица"):
        parse_unit(text)


@pytest.mark.parametrize("text", ["", "—", "-", "1", "б/р", "доли ед."])
def test_pure_number(text):
    assert parse_unit(text) == NO_UNIT


@pytest.mark.parametrize(
    ("value", "typed", "asked", "expected"),
    [
        (75, "мм", "м", 0.075),
        (2, "м вод. ст.", "кПа", 19620),
        (2, "м вод. ст.", "м", 2),
        (60, "об/мин", "рад/с", 2 * math.pi),
        (2 * math.pi, "рад/с", "об/мин", 1),
        (5, "1/с", "рад/с", 5),
        (5, "рад/с", "с⁻¹", 5),
        (1, "кг", "Н", None),
        (1, "°", "", None),
    ],
)
def test_convert(value, typed, asked, expected):
    assert convert(value, parse_unit(typed), parse_unit(asked)) == pytest.approx(expected)


def test_spelling_for_people():
    assert parse_unit("mm").format(0.06) == "60\u00a0мм"
    assert parse_unit("deg").format(math.pi / 4) == "45°"
    assert si_unit_text(parse_unit("кПа").dimension) == "кг/(м·с²)"


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.text("мскПаН/·^()-12.,²⁻ °%") | st.text())
def test_any_text_is_a_unit_or_a_message(text):
    try:
        assert parse_unit(text).factor >= 0
    except InputError as error:
        assert text in str(error)
