"""Ink is checked against WeasyPrint's own drawing of the same HTML."""

import re
from io import BytesIO

import pikepdf
import pytest
from PIL import Image, ImageChops, ImageFilter

from grader.documents.formula.typesetting import typeset
from grader.documents.prose import prose
from grader.documents.rendering import to_html
from grader.documents.statement import statement
from grader.documents.tree import (
    Block,
    Document,
    Panel,
    Paragraph,
    PrintedCell,
    PrintedTable,
    SvgImage,
    Symbol,
    Varying,
    bold,
)
from grader.figures.charts import Axis, ChartCurve, Dot, render_chart
from grader.pdf import print_documents
from grader.pdf.slots import Parted, part
from tests.support.courses import bundled
from tests.support.pdfs import needs_poppler, page_texts, poppler


def line():
    formula = typeset(r"\left(\frac{v_1^2}{2 g}\right) < \sqrt{0{,}62}", size=10.5)
    return Varying((Symbol("h_{вх}"), " = ", formula, " = ", bold("3 м²")), 40)


def chart():
    curves = [
        ChartCurve([(0, 1), (2, 3)], "напор", fill=True),
        ChartCurve([(0, 2), (2, 1)], "КПД", "dashed"),
    ]
    return render_chart(Axis("$Q$, л/с"), Axis("$H$, м"), curves, [Dot(1, 2, "A", guides=True)])


def figure():
    return statement(bundled("pipeline", "scheme1", "1")).figure.image


def without_ink(monkeypatch):
    monkeypatch.setattr("grader.pdf.printing.part", lambda node: Parted(str(to_html(node))))


def printed(path, node):
    print_documents([Document(path, "", [Block(Panel(node))], "")])
    return path


@needs_poppler
@pytest.mark.parametrize("make", [line, lambda: SvgImage(chart()), figure])
def test_ink_looks_as_weasyprint_draws_it(tmp_path, weasyprint, monkeypatch, make):
    def picture():
        content = poppler("pdftoppm", "-r", 200, "-png", "-H", 900, printed(tmp_path / "a", node))
        return Image.open(BytesIO(content)).convert("L")

    node = make()
    assert len(part(node).inks) == 1
    inked = picture()
    without_ink(monkeypatch)
    assert inked.getextrema()[0] < 50
    for one, other in ((inked, laid_out := picture()), (laid_out, inked)):
        # Nothing dark in one is more than two pixels, a quarter of a millimetre, from the other's.
        stray = ImageChops.subtract(other.filter(ImageFilter.MinFilter(5)), one)
        assert stray.getextrema()[1] < 128


def test_blocks_that_differ_in_slots_share_a_skeleton():
    one, other = (part(Paragraph(Varying(name, 20))) for name in ("Баков Илья", "Сифонова Вера"))
    assert one.skeleton == other.skeleton and one.inks != other.inks


@pytest.mark.parametrize(
    "node",
    [
        Varying("Łukasz", 20),
        Varying("Бако\u0301в", 20),
        Varying("слишком длинная строка", 5),
        SvgImage(str(chart()).replace("<path", '<path opacity=".5"', 1)),
        SvgImage(str(chart()).replace("#dcdcdc", "silver")),
        SvgImage(str(chart()).replace("RGR Serif", "Arial")),
    ],
    ids=["letter", "accent", "width", "attribute", "colour", "font"],
)
def test_what_ink_cannot_draw_is_left_to_the_engine(node):
    assert part(node) == (to_html(node), (), isinstance(node, Varying))


def test_text_that_looks_like_operators_stays_text(tmp_path, each_engine):
    text = "%slot 0 /a /b /c %(bold)s ) <b> &amp;"
    path = printed(tmp_path / "a.pdf", Varying(text, 40))
    assert page_texts(path) == [f"{text} 1 / 1"]
    with pikepdf.open(path, attempt_recovery=False) as pdf:
        assert pdf.get_warnings() == []


@needs_poppler
def test_a_list_in_ink_has_the_words_and_the_height_of_weasyprints(
    tmp_path, weasyprint, monkeypatch
):
    def words():
        boxes = poppler("pdftotext", "-bbox", printed(tmp_path / "a.pdf", node), "-").decode()
        found = re.findall(r'xMax="([\d.]+)" yMax="([\d.]+)">(\w{3,})<', boxes)
        return {word: (float(right), float(foot)) for right, foot, word in found}

    name = PrintedCell("Расход через отверстие стенки закрытого резервуара", "main-answer")
    rows = (
        (
            PrintedCell("Напор"),
            PrintedCell(prose("$H$ = 100 м"), "value"),
            PrintedCell("head", "code"),
        ),
        (name, PrintedCell(Symbol("Q_о"), "value"), PrintedCell("flow", "code")),
    )
    node = (PrintedTable(rows, "list", 70), Paragraph("Конец"))
    assert len(part(node).inks) == 1
    inked = words()
    without_ink(monkeypatch)
    laid_out = words()
    assert inked.keys() == laid_out.keys() and inked["резервуара"][1] > inked["Расход"][1]
    for word in ("Напор", "head", "Расход", "flow", "Конец"):
        assert inked[word] == pytest.approx(laid_out[word], abs=1), word


@needs_poppler
def test_a_grid_in_ink_has_the_rows_and_the_height_of_weasyprints(
    tmp_path, weasyprint, monkeypatch
):
    def feet():
        boxes = poppler("pdftotext", "-bbox", printed(tmp_path / "a.pdf", node), "-").decode()
        return {word: float(y) for y, word in re.findall(r'yMax="([\d.]+)">(\w{3,})<', boxes)}

    head = tuple(PrintedCell(text, "column", is_heading=True) for text in ("Участок", "Напор"))
    rows = (
        (PrintedCell("первый", "whole"), PrintedCell("125", "whole", "D5EBD0")),
        (PrintedCell("второй", "whole"), PrintedCell("code", "blank")),
    )
    node = (PrintedTable(rows, "grid calc", 180, head), Paragraph("Конец"))
    assert len(part(node).inks) == 1
    inked = feet()
    without_ink(monkeypatch)
    assert len(inked) == 7 and inked == pytest.approx(feet(), abs=1.5)


def test_a_slot_inside_a_line_shares_its_skeleton_only_with_texts_as_wide():
    one, other, wider = (
        part(Paragraph((Varying(x), " из 100"))) for x in ("61,5", "88,7", "88,74")
    )
    assert one.skeleton == other.skeleton != wider.skeleton
    assert one.inks != other.inks
