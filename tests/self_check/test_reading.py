"""One table of cases for both readers, the form's and the page's; and the page's hash function."""

import json
import math
import re
from hashlib import pbkdf2_hmac
from random import Random

import pytest

from grader.documents.self_check_spellings import reader_of, spellings
from grader.quantities.cells import Entry
from grader.quantities.complex_number import Complex
from grader.quantities.real import Real, Temperature
from grader.quantities.units import CASELESS_UNITS, PHRASES, UNITS, parse_unit
from tests.quantities.test_numbers import READABLE, UNREADABLE
from tests.support.pdfs import needs_browser

pytestmark = needs_browser
NUMBER, FLOW, PRESSURE, POWER, ANGLE = (Real(parse_unit(u)) for u in ("", "л/с", "кПа", "кВт", "°"))
IMPEDANCE, WARMTH = Complex(parse_unit("Ом")), Temperature(parse_unit("°C"))
OTHER_UNITS = [parse_unit(unit) for unit in ("м", "К", "рад/с", "об/мин", "Вт/(м·К)", "Н·м")]

CASES = [
    *((NUMBER, value, texts) for value, texts in READABLE.items()),
    (NUMBER, None, UNREADABLE),
    (NUMBER, 0.698, ["69,8 %", "69,8%"]),
    (FLOW, 0.001057, [
        "1,057", "1,057 л/с", "1,057л/с", "1,057 (л/с)", "1,057, л/с", "1,057 л/с.", "1,057 Л/С",
        "0,001057 м3/с", "1,057·10⁻³ м³/с", "1,057*10-3м3/с", "3,8052 м³/ч", "1.057 l/s",
        "Q = 1,057", "Q1=1,057 л/с", "Q_max ≈ 1,057", "Q расч = 1,057", "ΔQ=1,057", "≈1,057",
        "=1,057", "Ответ: 1,057", "Q₁ = 1,057",
    ]),
    (FLOW, None, ["5 кг", "5 вёдер", "#ДЕЛ/0!", "1,2 или 1,3", "2Q = 4", ">5", "<b>", "5 ."]),
    (PRESSURE, 1.5e6, ["1500", "1,5 мПа", "1,5 МПа", "1500 КПа", "15 бар", "1,5 MPa"]),
    (FLOW, 0.002, ["7,2 м3/час", "2 дм3/с", "2 л/сек", "2 л/с = 0,002 м³/с", "２"]),
    (PRESSURE, 196133, ["2 кгс/см2"]),
    (Real(parse_unit("м/с")), 1.5, ["1,5 м/сек"]),
    (Real(parse_unit("мм")), 10, ["10 метров"]),
    (POWER, 2e6, ["2 МВт"]),
    (POWER, 2e-3, ["2 мВт"]),
    (ANGLE, math.radians(52.125), ["52,125", "52,125°", "α = 52° 7' 30\"", "52 град 7,5 мин"]),
    (ANGLE, 0.91, ["0,91 рад"]),
    (WARMTH, 100, ["100", "100 °C", "100 °С", "373,15 К", "373,15 град. К", "100 гр. С"]),
    (IMPEDANCE, 5 - 8j, ["5-j8", "5 − 8j", "−j8+5", "(5-j8) Ом", "Z = 5-8i"]),
    (IMPEDANCE, -2000j, ["2∠−90° кОм", "2000e^(−j90°)", "2000<270", "-j2000"]),
    (IMPEDANCE, None, ["5+8", "5e^(j1,2)", "j5+j8"]),
]  # fmt: skip


READ = """([spellings, reader, texts]) => {
    const reading = readingOf(spellings);
    return JSON.stringify(texts.map((text) => reading.read(text, reader).value));
}"""


def read_on_page(scripts, kind, texts):
    values = json.loads(scripts.evaluate(READ, [spellings(), reader_of(kind), texts]))
    return [complex(*value) if isinstance(value, list) else value for value in values]


@pytest.mark.parametrize(("kind", "value", "texts"), CASES)
def test_both_readers_give_the_same_value(scripts, kind, value, texts):
    expected = [None if value is None else pytest.approx(value, abs=1e-9 * abs(value))] * len(texts)
    assert read_on_page(scripts, kind, texts) == expected
    assert [kind.read(Entry(text)).value for text in texts] == expected


@pytest.mark.parametrize(
    "kind", [NUMBER, FLOW, PRESSURE, POWER, ANGLE, WARMTH, IMPEDANCE, *map(Real, OTHER_UNITS)]
)
def test_both_readers_agree_on_every_listed_unit_and_on_mistyped_texts(scripts, kind):
    random, names = Random(1), [*UNITS, *CASELESS_UNITS, *PHRASES]
    texts = [f"2,5 {name}{tail}" for name in names for tail in ("", "3/с", "/м²", "·м")]
    samples = [text for _, _, each in CASES for text in each if text]
    for text in samples * 5:
        at = random.randrange(len(text))
        texts.append(text[:at] + random.choice(random.choice(samples)) + text[at + 1 :])
    for text, on_page in zip(texts, read_on_page(scripts, kind, texts), strict=True):
        value = kind.read(Entry(text)).value
        assert on_page == (value and pytest.approx(value, rel=1e-9, abs=1e-9 * abs(value))), text


def test_the_patterns_need_nothing_that_safari_15_lacks():
    assert not re.search(r"\(\?<[=!]", json.dumps(spellings()))


@pytest.mark.parametrize("password", ["p.x|||-3:12:0", "прямой " * 12, "x" * 64])
def test_the_hash_is_the_standard_one(scripts, password):
    derive = "([password, salt]) => pbkdf2(password, salt, 8)(70000).map((word) => word >>> 0)"
    first, second = scripts.evaluate(derive, [password, list(range(240, 256))])
    salt = bytes(range(240, 256)) + (70000).to_bytes(4)
    assert first.to_bytes(4) + second.to_bytes(4) == pbkdf2_hmac(
        "sha256", password.encode(), salt, 8, 8
    )
