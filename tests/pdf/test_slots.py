"""Ink is checked against WeasyPrint's own drawing of the same HTML."""

import re
from io import BytesIO

import pikepdf
import pytest
from markupsafe import Markup
from PIL import Image, ImageChops, ImageFilter

from grader.documents.statement import statement
from grader.documents.typeset import typeset
from grader.figures.charts import Axis, ChartCurve, Dot, render_chart
from grader.pdf import Block, Document, print_documents
from grader.pdf.slots import part, slot
from tests.support.courses import bundled
from tests.support.pdfs import needs_poppler, page_texts, poppler


def line():
    formula = typeset(r"\left(\frac{v_1^2}{2 g}\right) < \sqrt{0{,}62}", size=10.5)
    return slot(Markup("<i>h</i><sub>вх</sub> = {} = <b>3 м<sup>2</sup></b>").format(formula), 40)


def chart():
    curves = [
        ChartCurve([(0, 1), (2, 3)], "напор", fill=True),
        ChartCurve([(0, 2), (2, 1)], "КПД", "dashed"),
    ]
    return render_chart(Axis("$Q$, л/с"), Axis("$H$, м"), curves, [Dot(1, 2, "A", guides=True)])


def figure():
    return statement(bundled("pipeline", "scheme1", "1")).figure.html


def printed(path, html):
    print_documents([Document(path, "", [Block(f"<p>{html}</p>")], "")])
    return path


@needs_poppler
@pytest.mark.parametrize("make", [line, chart, figure])
def test_ink_looks_as_weasyprint_draws_it(tmp_path, weasyprint, monkeypatch, make):
    def picture():
        content = poppler("pdftoppm", "-r", 200, "-png", "-H", 900, printed(tmp_path / "a", html))
        return Image.open(BytesIO(content)).convert("L")

    html = make()
    assert len(part(html).inks) == 1
    inked = picture()
    monkeypatch.setattr("grader.pdf.engines.Weasy.marks_slots", False)
    assert inked.getextrema()[0] < 50
    for one, other in ((inked, laid_out := picture()), (laid_out, inked)):
        # Nothing dark in one is more than two pixels, a quarter of a millimetre, from the other's.
        stray = ImageChops.subtract(other.filter(ImageFilter.MinFilter(5)), one)
        assert stray.getextrema()[1] < 128


def test_blocks_that_differ_in_slots_share_a_skeleton():
    one, other = (part(f"<p>{slot(name, 20)}</p>") for name in ("Баков Илья", "Сифонова Вера"))
    assert one.skeleton == other.skeleton and one.inks != other.inks


@pytest.mark.parametrize(
    "html",
    [
        slot("Łukasz", 20),
        slot("Бако\u0301в", 20),
        slot("слишком длинная строка", 5),
        slot(Markup("<u>подчёркнуто</u>"), 20),
        str(chart()).replace("<path", '<path opacity=".5"', 1),
        str(chart()).replace("#dcdcdc", "silver"),
        str(chart()).replace("RGR Serif", "Arial"),
    ],
    ids=["letter", "accent", "width", "tag", "attribute", "colour", "font"],
)
def test_what_ink_cannot_draw_is_left_to_the_engine(html):
    assert part(str(html)) == (html, ())


def test_text_that_looks_like_operators_stays_text(tmp_path, each_engine):
    text = "%slot 0 /a /b /c %(bold)s ) <b> &amp;"
    path = printed(tmp_path / "a.pdf", slot(text, 40))
    assert page_texts(path) == [f"{text} 1 / 1"]
    with pikepdf.open(path, attempt_recovery=False) as pdf:
        assert pdf.get_warnings() == []


@needs_poppler
def test_a_list_in_ink_has_the_words_and_the_height_of_weasyprints(
    tmp_path, weasyprint, monkeypatch
):
    def words():
        boxes = poppler("pdftotext", "-bbox", printed(tmp_path / "a.pdf", html), "-").decode()
        found = re.findall(r'xMax="([\d.]+)" yMax="([\d.]+)">(\w{3,})<', boxes)
        return {word: (float(right), float(foot)) for right, foot, word in found}

    html = (
        '<div style="width:70mm"><table class="list" data-mm="70">'
        '<tr><td>Напор</td><td class="value"><i>H</i> = 100 м</td><td class="code">head</td></tr>'
        '<tr><td class="main-answer">Расход через отверстие стенки закрытого резервуара</td>'
        '<td class="value"><i>Q</i><sub>о</sub></td><td class="code">flow</td></tr>'
        "</table></div><p>Конец</p>"
    )
    assert len(part(html).inks) == 1
    inked = words()
    monkeypatch.setattr("grader.pdf.engines.Weasy.marks_slots", False)
    laid_out = words()
    assert inked.keys() == laid_out.keys() and inked["резервуара"][1] > inked["Расход"][1]
    for word in ("Напор", "head", "Расход", "flow", "Конец"):
        assert inked[word] == pytest.approx(laid_out[word], abs=1), word


def test_a_slot_inside_a_line_shares_its_skeleton_only_with_texts_as_wide():
    one, other, wider = (part(f"<p>{slot(x)} из 100</p>") for x in ("61,5", "88,7", "88,74"))
    assert one.skeleton == other.skeleton != wider.skeleton
    assert one.inks != other.inks
