import re
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pikepdf
import pytest
from markupsafe import Markup
from PIL import Image, ImageChops, ImageFilter
from pypdf import PdfReader

from grader.documents.formula.typesetting import typeset
from grader.documents.rendering import to_html
from grader.documents.tree import (
    Block,
    Document,
)
from grader.errors import InputError
from grader.pdf import print_documents
from tests.support.pdfs import needs_browser, needs_poppler, page_texts, poppler

SIGNS = (
    "office fi − · × ≤ ≥ ≈ √ ° ′ № « » — – → ∞ Σ Δ ∆ μ µ "
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ ₀₁₂₃₄₅₆₇₈₉ ӘәҒғҚқҢңӨөҰұҮүҺһҖҗЁё"
)


def document(folder, name, *blocks):
    """A string stands for a block of ready HTML."""
    blocks = [Markup(each) if isinstance(each, str) else each for each in blocks]
    blocks = [block if isinstance(block, Block) else Block(block) for block in blocks]
    return Document(folder / f"{name}.pdf", name, blocks, footer=name)


def printed(folder, *blocks):
    one = document(folder, "Низ", *blocks)
    print_documents([one])
    return one.path


def picture(colour):
    content = BytesIO()
    Image.new("RGB", (4, 4), colour).save(content, "PNG")
    return f'<img src="data:image/png;base64,{b64encode(content.getvalue()).decode()}">'


def hatched(colour):
    return (
        '<svg width="180mm" height="40mm" viewBox="0 0 180 40" style="display:block"><defs>'
        '<pattern id="hatch" width="20" height="20" patternUnits="userSpaceOnUse">'
        f'<rect width="20" height="20" fill="{colour}"/></pattern></defs>'
        '<rect width="180" height="40" fill="url(#hatch)"/></svg>'
    )


def pixels(path, dots_per_mm):
    return Image.open(BytesIO(poppler("pdftoppm", "-r", 25.4 * dots_per_mm, "-png", "-l", 1, path)))


def objects_with(path, key):
    with pikepdf.open(path) as pdf:
        kinds = (pikepdf.Dictionary, pikepdf.Stream)
        return sum(isinstance(each, kinds) and key in each for each in pdf.objects)


@needs_poppler
def test_text_reads_back_exactly_and_in_order(tmp_path, each_engine):
    path = printed(tmp_path, SIGNS, f"<i>{SIGNS}</i>", f"<b>{SIGNS}</b>")
    expected = "".join(f"{SIGNS * 3} Низ 1 / 1".split())
    assert "".join(page_texts(path)[0].split()) == expected
    assert "".join(poppler("pdftotext", "-enc", "UTF-8", path, "-").decode().split()) == expected
    assert all(b"RGR" in font for font in poppler("pdffonts", path).splitlines()[2:])


@needs_poppler
def test_blocks_stand_at_their_measured_places(tmp_path, each_engine):
    floating = '<div style="float:right;width:90mm;height:50mm;background:#00f"></div>'
    too_wide = '<div style="width:400mm;height:10mm"></div>'
    page = pixels(printed(tmp_path, floating, too_wide, hatched("#f00"), hatched("#0f0")), 1)
    white, blue, red, green = (255, 255, 255), (0, 0, 255), (255, 0, 0), (0, 255, 0)
    # Under a 12 mm margin: 50 mm of blue, 10 of nothing, 40 of red and 40 of green.
    expected = {10: white, 14: blue, 60: blue, 64: white, 70: white, 74: red, 110: red}
    expected |= {114: green, 150: green, 154: white}
    for y, colour in expected.items():
        assert page.getpixel((185, y)) == pytest.approx(colour, abs=2), y


def test_a_tall_block_flows_under_its_heading(tmp_path, each_engine):
    lines = "".join(f'<div style="height:10mm">строка{number}</div>' for number in range(110))
    heading = Block(Markup('<div style="height:10mm">Глава</div>'), keep_with_next=True)
    pages = page_texts(printed(tmp_path, heading, lines, "Конец"))
    assert pages[0].startswith("Глава строка0 ")
    assert re.findall(r"строка(\d+)", " ".join(pages)) == [str(number) for number in range(110)]
    assert pages[-1].endswith("строка109 Конец Низ 5 / 5")


@needs_browser
def test_both_engines_give_the_same_text(tmp_path, weasyprint, monkeypatch):
    blocks = [
        "<p>" + "Определить расход <i>Q</i> в трубе. " * 40 + "</p>",
        Block(Markup("<table><tr><td>ζ</td><td>0,5</td></tr></table>"), new_page=True),
        typeset(r"v = \sqrt{\frac{2 \cdot 9{,}81}{\mathrm{ζ}_{\mathrm{кр}}}}"),
    ]
    by_weasyprint = page_texts(printed(tmp_path, *blocks))
    monkeypatch.setenv("RGR_PDF_ENGINE", "browser")
    by_browser = page_texts(printed(tmp_path, *blocks))
    assert by_weasyprint[1].replace(" ", "") == "ζ0,5v=√((2·9,81)/ζкр)Низ2/2"
    assert [text.replace(" ", "") for text in by_browser] == [
        text.replace(" ", "") for text in by_weasyprint
    ]


@needs_poppler
def test_formulas_drawn_directly_look_like_their_svg(tmp_path, weasyprint):
    formula = typeset(r"\left(\frac{v_1^2}{2 g}\right) < \sqrt{0{,}62}", size=30)
    as_svg = to_html(formula)
    direct, plain = (pixels(printed(tmp_path, html), 3).convert("L") for html in (formula, as_svg))
    assert direct.crop((0, 0, 630, 200)).getextrema()[0] < 50
    difference = ImageChops.difference(direct, plain).filter(ImageFilter.MinFilter(3))
    assert difference.getextrema()[1] < 100


def test_no_word_is_stranded_before_a_symbol(tmp_path, weasyprint):
    text = "Найдите силу давления воды и натяжение троса <i>T</i>. Конец строки"
    blocks = [f'<div style="width:{width}px">{text}</div>' for width in range(290, 370, 2)]
    lines = [
        line
        for page in PdfReader(printed(tmp_path, *blocks)).pages
        for line in page.extract_text().splitlines()
    ]
    firsts = [line for line in lines if line.startswith("Найдите")]
    # The widths run from too narrow for «троса» to wide enough for the symbol after it.
    assert "троса" not in firsts[0] and "T" in firsts[-1]
    assert [line for line in firsts if "натяжение" not in line] == []


def test_a_character_outside_the_font_leaves_the_file_small(tmp_path, weasyprint):
    path = printed(tmp_path, "Łukasz", typeset("x = 1"))
    assert page_texts(path)[0].replace(" ", "") == "Łukaszx=1Низ1/1"
    assert path.stat().st_size < 160_000


def test_a_file_holds_nothing_of_another(tmp_path, each_engine):
    faded = f'<div style="opacity:.5">Тайна{picture("red")}</div>'
    first = document(tmp_path, "Первый", "Общее", picture("blue"), faded, hatched("red"))
    second = document(tmp_path, "<b>Второй", "Общее")
    print_documents([first, second])
    assert objects_with(first.path, "/Width") >= 2
    assert page_texts(second.path) == ["Общее <b>Второй 1 / 1"]
    assert objects_with(second.path, "/Width") == objects_with(second.path, "/PatternType") == 0
    assert objects_with(second.path, "/BBox") == 3


def test_outside_files_and_scripts_stay_out(tmp_path, each_engine, caplog):
    secret = tmp_path / "secret.png"
    Image.new("RGB", (37, 37), "red").save(secret)
    path = printed(
        tmp_path, f'<img src="{secret.as_uri()}" alt=""><script>document.write(7)</script>'
    )
    assert page_texts(path) == ["Низ 1 / 1"]
    assert objects_with(path, "/Width") == 0
    caplog.clear()


@pytest.mark.parametrize("method", ["", "spawn"])
def test_a_group_is_the_same_on_any_number_of_cores(tmp_path, weasyprint, monkeypatch, method):
    def print_group(folder, jobs):
        monkeypatch.setenv("RGR_JOBS", jobs)
        # The comment makes each student a run of the engine.
        blocks = [f"<b>Ж</b><i>v</i>{number}<!--{' ' * 120_000}-->" for number in range(3)]
        group = [document(folder, f"Студент {n}", html, "Общее") for n, html in enumerate(blocks)]
        print_documents(group, lambda *call: calls.append(call), "Листы", folder / "Все.pdf")
        return {file.name: file.read_bytes() for file in folder.iterdir()}

    calls = []
    monkeypatch.setenv("RGR_START_METHOD", method)
    alone = print_group(tmp_path / "one", "1")
    assert calls == sorted(calls) and calls[-1] == ("Листы", 3, 3)
    assert print_group(tmp_path / "two", "2") == alone
    assert max(map(len, alone.values())) < 160_000

    bundle = tmp_path / "two" / "Все.pdf"
    reader = PdfReader(bundle)
    marks = [(mark.title, reader.get_destination_page_number(mark)) for mark in reader.outline]
    assert marks == [("Студент 0", 0), ("Студент 1", 1), ("Студент 2", 2)]
    assert page_texts(bundle)[2].endswith("Общее Студент 2 1 / 1")
    assert len(set(re.findall(rb"/FontFile2\s+(\d+)", bundle.read_bytes()))) == 3


def test_threads_print_at_once(tmp_path, weasyprint, capfd):
    documents = [document(tmp_path, f"Лист {n}", typeset(f"x = {n}")) for n in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda one: print_documents([one]), documents))
    texts = [page_texts(one.path)[0].replace(" ", "") for one in documents]
    assert texts == [f"x={n}Лист{n}1/1" for n in range(4)]
    assert capfd.readouterr().out == ""


def test_a_file_that_cannot_be_written_is_named(tmp_path, weasyprint):
    (tmp_path / "Низ.pdf").mkdir()
    with pytest.raises(InputError, match=r"Низ\.pdf: не удалось записать"):
        printed(tmp_path, "Текст")
    assert [file.name for file in tmp_path.iterdir()] == ["Низ.pdf"]
