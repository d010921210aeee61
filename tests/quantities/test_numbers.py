from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.quantities.numbers import parse_number

seeded = settings(derandomize=True, max_examples=400, deadline=None)
RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")

READABLE = {
    1.057: ["1,057", "1.057", " 1,057 ", "'1,057", "+1,057", "\ufeff1,057\u200b", "1,057\n"],
    22420: ["22 420", "22\u00a0420", "22\u202f420", "22\u2009420", "22420,", "022420"],
    1234567.5: ["1 234 567,5"],
    22.42: ["22,420"],
    -0.058: ["-0,058", "−0,058", "–0,058", "—0,058", "- 0,058", "-,058"],
    22400: [
        "2,24e4", "2,24Е+04", "2.24е4", "2,24 E4", "2,24·10^4", "2,24*10^4", "2,24×10⁴",
        "2,24 x 10^4", "2,24х10^4", "2,24∙10**4", "2,24 10⁴", "2,24*10^(4)", "2,24*10+4",
    ],
    6.1e-5: ["6,1*10-5", "6,1·10⁻⁵", "6,1·10^−5", "6,1*10^(-5)", "6,1·10-⁵", "6,1E–05"],
    1e-6: ["10^-6", "10⁻⁶"],
    0.001057: ["0,001 057"],
    1.23e-4: ["0,123 10^-3", "0,123 10⁻³"],
    104: ["104"],
    0: ["0", "0,0", "0e5"],
}  # fmt: skip
UNREADABLE = [
    "", "-", ",", "nan", "inf", "-Infinity", "1_0", "0x10", "1,234,5", "1,234.5", "1.234,5",
    "1,2 или 1,3", "1 2", "22 42", "2242 000", "0 420", "1, 057", "1,057 100", "22\n420", "1-2",
    "10-5", "2,24·104", "2,24*10", "2*3", "1/2", "2²", "5⁴", "½", "٣", "1e", "e5", "--1", "1e999",
    "1e-999", "1e2,5", "2·10^4,5", "2·10⁴5", "1,5 м", "1.05.2026", "(5)", "1±0,1", "9" * 400,
]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "value"), [(text, value) for value, texts in READABLE.items() for text in texts]
)
def test_readable(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", UNREADABLE)
def test_unreadable(text):
    assert parse_number(text) is None


@seeded
@given(
    digits=st.integers(-(10**12), 10**12),
    places=st.integers(0, 9),
    mark=st.sampled_from(",."),
    gap=st.sampled_from(["", " ", "\u00a0", "\u202f", "\u2009"]),
    minus=st.sampled_from("-−–—"),
    power=st.integers(-30, 30),
    style=st.sampled_from(
        ["", "e{}", "E{:+03}", "Е{:+03}", "·10^{}", "*10^({})", " × 10{raised}", "*10{:+}"]
    ),
    margin=st.sampled_from(["", " ", "'", "\u00a0"]),
)
def test_any_listed_spelling_reads_back(digits, places, mark, gap, minus, power, style, margin):
    number = Decimal(digits).scaleb(-places)
    text = f"{number:,f}".replace(",", gap).replace(".", mark)
    text += style.format(power, raised=str(power).translate(RAISED))
    expected = float(number.scaleb(power if style else 0))
    assert parse_number(margin + text.replace("-", minus)) == expected


@seeded
@given(st.text("0123456789,.-+ eЕ*·^()⁴⁻_") | st.text())
def test_any_text_is_a_finite_number_or_none(text):
    number = parse_number(text)
    assert number is None or abs(number) < float("inf")
