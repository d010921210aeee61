import re
from collections import namedtuple
from io import BytesIO
from xml.etree.ElementTree import fromstring

import pytest
from PIL import Image, ImageChops, ImageFilter

from grader.documents.formula import typesetting, ziamath_adapter
from grader.documents.formula.typesetting import typeset
from grader.documents.rendering import to_html
from grader.documents.tree import (
    Block,
    Document,
    Paragraph,
)
from grader.errors import InputError
from grader.pdf import print_documents
from grader.pdf.ink.lines import draw_formula
from tests.support.pdfs import needs_poppler, poppler

Letter = namedtuple("Letter", "char x y size slant")


def letters(latex):
    return [
        Letter(char, int(x), int(run.get("y")), int(run.get("font-size")), run.get("font-style"))
        for run in fromstring(to_html(typeset(latex))).iter("text")
        for char, x in zip(run.text, run.get("x").split(), strict=True)
    ]


def points(formula, name):
    return float(re.search(rf"{name}:(-?[\d.]+)pt", to_html(formula))[1])


def test_a_decimal_comma_has_no_gap():
    zero, comma, six, two = (letter.x for letter in letters("0{,}62"))
    # A digit is half an em wide and a comma a quarter.
    assert (comma - zero, six - comma, two - six) == pytest.approx((500, 250, 500), abs=15)


def test_only_latin_letters_are_italic():
    found = letters(r"\mathrm{ζ}_{\mathrm{кр}} v \mathrm{tg} \lambda ρ d_{э1}")
    assert [letter.char for letter in found if letter.slant == "italic"] == ["v", "d"]
    assert "".join(letter.char for letter in found) == "ζкрvtgλρdэ1"


def test_scripts_and_fractions_leave_the_baseline():
    base, sub, sup, above, below = letters(r"v_1^2 \frac{3}{4}")
    assert above.y < sup.y < base.y == 0 < sub.y < below.y
    assert sub.size == sup.size < base.size == above.size


@pytest.mark.parametrize("digits", ["1234567", "7654321", "9081726"])
def test_formulas_of_one_shape_keep_their_own_digits(digits):
    a, b, c, d, e, f, g = digits
    found = letters(rf"\sqrt[{a}]{{{b}}} \frac{{{c}{{,}}{d}}}{{x_{e}^{f}}} \text{{п. {g}}}")
    assert "".join(letter.char for letter in found) == f"{a}{b}{c},{d}x{e}{f}п.{g}"


def test_formulas_of_one_shape_are_copied_with_their_own_digits():
    def copied(latex):
        return fromstring(to_html(typeset(latex))).get("aria-label")

    assert copied(r"\frac{1{,}25}{38} \cdot 10^{-12} + 4^{0{,}6}") == "(1,25/38)·10⁻¹²+4^0,6"
    assert copied(r"\frac{9{,}07}{41} \cdot 10^{-35} + 2^{7{,}8}") == "(9,07/41)·10⁻³⁵+2^7,8"


def test_a_formula_of_over_a_hundred_digits_keeps_them_all():
    numbers = [str(number) for number in range(1001, 1031)]
    found = letters(" + ".join(numbers))
    assert "".join(letter.char for letter in found) == "+".join(numbers)


def test_a_leading_equals_sign_is_spaced_and_a_unary_minus_is_not():
    def step(latex):
        *_, sign, digit = letters(latex)
        return digit.x - sign.x

    assert step("= 5") == pytest.approx(step("x = 5"), abs=1)
    assert [step("x = -5"), step("(-5")] == pytest.approx([step("-5")] * 2, abs=1)
    assert step("-5") + 150 < step("x - 5")


def test_size_and_depth_are_in_points():
    small, large = (typeset(r"\frac{a}{b}", size=size) for size in (10, 20))
    for measure in ("width", "height", "vertical-align"):
        assert points(large, measure) == pytest.approx(2 * points(small, measure), abs=0.02)
    assert points(small, "vertical-align") < -5 < -1 < points(typeset("a"), "vertical-align")


def test_brackets_grow_with_what_they_hold():
    assert "".join(letter.char for letter in letters(r"\left(a\right)")) == "(a)"
    tall = r"\left(\frac{a}{b}\right)"
    assert "".join(letter.char for letter in letters(tall)) == "ab"
    assert to_html(typeset(tall)).count("Q") > 4


def test_signs_of_markup_stay_text():
    assert "".join(letter.char for letter in letters(r"a < b \& c > d")) == "a<b&c>d"


@pytest.mark.parametrize(
    "latex",
    ["", "{}", r"\frac{1}", r"\frac{1}{2", "a}", "}a{", r"\nosuch x", r"\left( a", "a^", "a_1_2"],
)
def test_malformed_latex_is_refused(latex):
    with pytest.raises(InputError, match="формулу"):
        typeset(latex)


@needs_poppler
def test_a_changed_ziamath_falls_back_to_outlines_that_give_the_same_page(
    tmp_path, monkeypatch, empty_cache
):
    def page():
        for cached in (
            typeset,
            draw_formula,
            typesetting._shape,
            typesetting._blank_layout,
            ziamath_adapter._tree_is_readable,
        ):
            cached.cache_clear()
        formula = typeset(r"h = λ \left(\frac{l}{d}\right)^{2} + \sqrt{0{,}62 \cdot x_{1}}")
        print_documents([Document(path, "", [Block(Paragraph(("Дано ", formula, ".")))], "")])
        picture = Image.open(BytesIO(poppler("pdftoppm", "-r", 200, "-gray", "-H", 300, path)))
        return (
            "<text" in to_html(formula),
            "".join(poppler("pdftotext", path, "-").decode().split()),
            picture,
        )

    path = tmp_path / "a.pdf"
    with monkeypatch.context() as patch:
        patch.setattr(ziamath_adapter, "_leaves", lambda node, x, y: node.renamed)
        has_letters, outlined_text, outlined = page()
    assert not has_letters
    empty_cache.unlink()
    has_letters, text, lettered = page()
    assert has_letters and lettered.getextrema()[0] < 50
    assert outlined_text == text == "Даноh=λ(l/d)²+√(0,62·x1).1/1"
    for one, other in ((lettered, outlined), (outlined, lettered)):
        # Nothing dark in one is more than a quarter of a millimetre from the other's.
        stray = ImageChops.subtract(other.filter(ImageFilter.MinFilter(5)), one)
        assert stray.getextrema()[1] < 128
