"""The Word file that a student writes the report in."""

import io
import re
import zipfile
from pathlib import Path

import docx
import pytest
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt
from PIL import Image

from grader import InputError, Options, Settings, generate, reprint
from grader.common.text import format_number
from grader.documents.figures import render_figure
from grader.documents.report import TITLE_PAGE
from grader.documents.tree import Block, Document
from grader.word import word_file
from grader.word.equations import equation
from tests.support.courses import sections_course, step
from tests.support.groups import Group, photo, roster
from tests.support.reports import edited, text_of, title_page

pytestmark = pytest.mark.usefixtures("unprinted")

# Invented students.
VERA, LEV = ("Вентилева Вера", "0402", "ГС-21"), ("Азимутов Лев", "0403", "ГС-22")
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def issued(base, course="pipeline", row=VERA, measured=False, **more):
    group = Group(
        base, course, roster(row), options=Options(report=True, measured=measured), **more
    )
    return group, group.folder.report(group.student(0)).read_bytes()


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def test_the_layout_is_the_one_that_departments_expect(tmp_path):
    settings = Settings(
        university="Вуз <№ 1> & К", instructor="Примеров П. П.", subject="Гидравлика"
    )
    _, content = issued(tmp_path, settings=settings)
    document = docx.Document(io.BytesIO(content))
    title, body = document.sections
    assert (round(body.page_width.mm), round(body.page_height.mm)) == (210, 297)
    font = document.styles["Normal"].font
    assert (font.name, font.size) == ("Times New Roman", Pt(14))
    assert title.footer.is_linked_to_previous
    assert "PAGE" in body.footer.part.element.xml
    headings = [x.text for x in document.paragraphs if x.style.name == "Heading 2"]
    assert headings == ["Условие", "Указания", "Решение", "Чертежи", "Выводы"]
    for said in ("Вуз <№ 1> & К", "Примеров П. П.", "«Гидравлика»", *VERA):
        assert said in text_of(content).partition("Задача 1.")[0]
    (figure,) = document.inline_shapes
    picture = Image.open(
        io.BytesIO(zipfile.ZipFile(io.BytesIO(content)).read("word/media/image1.png"))
    )
    assert picture.width / figure.width.inches > 250
    assert picture.convert("L").getextrema() == (0, 255)
    assert document.element.xpath("//m:oMath/m:f")


@pytest.mark.parametrize("course", ["pipeline", "hydraulics", "water-supply"])
def test_it_holds_no_key(tmp_path, course):
    group, content = issued(tmp_path, course)
    numbers = set(re.findall(r"\d+,\d+", text_of(content)))
    for solution in group.papers[0].solutions:
        for main in (each for each in solution.problem.main_steps if each.kind.is_real):
            key = format_number(main.unit.from_si(solution.values[main.id]), 4)
            assert len(key) < 5 or key not in numbers


@pytest.mark.parametrize("measured", [False, True])
def test_the_lab_has_its_aims_its_scales_and_two_tables(tmp_path, measured):
    _, content = issued(tmp_path, "head-lines", (*VERA, "0"), measured)
    *_, readings, sections = map(cells, docx.Document(io.BytesIO(content)).tables)
    # The source report's own readings.
    heads = ["1,51", "1,508", "1,505", "1,501", "1,49", "1,484", "1,491", "1,485", "1,443"]
    assert readings[1][1:] == ([""] * 9 if measured else heads)
    assert readings[3][1:] == readings[4][1:] == [""] * 9
    assert sections[1][1:] == ["1,07", "—", "0,64", "—", "0,44", "—", "1,17", "—"]
    assert sections[-1][1:] == ["—", ""] * 4
    assert all(said in text_of(content) for said in ("Цель работы", "1:25", "1:2,5"))
    assert ("1,508" in text_of(content)) != measured


def test_a_total_follows_the_table_that_it_sums(tmp_path):
    course = sections_course(tmp_path, more=step("total", 'formula = "h1 + h2 + h3"', "м"))
    _, content = issued(tmp_path, course)
    *_, sections, totals = map(cells, docx.Document(io.BytesIO(content)).tables)
    assert [row[0] for row in sections] == ["Участок", "1–2", "2–3", "3–4"]
    assert totals[-1][0] == "Шаг total"


def test_a_formula_is_an_equation_of_words_own():
    xml = equation(r"\left(\frac{a_1}{b}\right)^2 < \sqrt{x}")
    root = parse_xml(f"<w:p {nsdecls('w', 'm')}>{xml}</w:p>")
    assert root.xpath("m:oMath/m:sSup/m:e/m:d/m:e/m:f/m:num/m:sSub/m:sub//m:t/text()") == ["1"]
    assert root.xpath("m:oMath/m:r/m:t/text() | m:oMath/m:rad/m:e//m:t/text()") == ["<", "x"]


def test_a_departments_title_page_is_filled_kept_and_given_to_latecomers(tmp_path):
    def decorate(document):
        document.styles["Normal"].font.name = "Arial"
        document.add_table(1, 1).cell(0, 0).text = "Вариант {{ Вариант }}"
        document.sections[0].header.paragraphs[0].text = "Группа {группа}"
        document.add_page_break()

    page = tmp_path / "титул.docx"
    page.write_bytes(edited(title_page(["Студент {Ф", "И", "О}, {зачётка}"]), decorate))
    group, _ = issued(tmp_path, title_page=page)
    page.unlink()
    generate("pipeline", roster(VERA, LEV), group.root)
    late = reprint(group.root).students[1]
    document = docx.Document(group.folder.report(late))
    first, (title, body) = document.paragraphs[0], document.sections
    assert (first.text, first.style.font.name) == ("Студент Азимутов Лев, 0403", "Arial")
    assert cells(document.tables[0]) == [[f"Вариант {late.variant}"]]
    assert [x.header.paragraphs[0].text for x in (title, body)] == ["Группа ГС-22", ""]
    assert not document.element.xpath("//w:br")
    assert document.styles["Body Text"].base_style.font.name == "Times New Roman"
    names = [style.name for style in document.styles]
    assert len(names) == len(set(names))


def test_a_title_page_brings_no_objects_links_or_fields_of_words_own(tmp_path):
    def decorate(document):
        part = document.part
        blob = Part(PackURI("/word/embeddings/logo.bin"), "application/octet-stream", b"x")
        embedded = part.relate_to(blob, f"{LINKS}/oleObject")
        part.relate_to("file:///templates/title.dotm", f"{LINKS}/attachedTemplate", True)
        document.add_picture(io.BytesIO(photo()))
        xml = f"""<w:p {nsdecls("w", "r")} xmlns:o="urn:schemas-microsoft-com:office:office">
            <w:r><w:object><o:OLEObject r:id="{embedded}"/></w:object></w:r>
            <w:r><w:instrText>INCLUDETEXT other.docx</w:instrText></w:r>
            <w:fldSimple w:instr="INCLUDETEXT other.docx"><w:r><w:t>Город</w:t></w:r></w:fldSimple>
            </w:p>"""
        document.element.body.insert(0, parse_xml(xml))

    (page := tmp_path / "титул.docx").write_bytes(edited(title_page(["{ФИО}"]), decorate))
    _, content = issued(tmp_path, title_page=page)
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = b"".join(map(archive.read, archive.namelist()))
    assert not re.search(b"OLEObject|logo.bin|dotm|INCLUDETEXT", parts)
    assert "Город" in text_of(content)
    assert len(docx.Document(io.BytesIO(content)).inline_shapes) == 2


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (title_page(["{ФИО} {група}"]), "{група}.*«группа»"),
        (title_page(["{ФИО} {{ 7 * 7 }}"]), "нет такого поля"),
        (title_page(["Иванов Иван"]), "нет поля {ФИО}"),
        (title_page(["{ФИО}"])[:-300], "титул.docx"),
        (photo(), "не документ Word"),
    ],
    ids=["misspelt", "code", "no fields", "cut short", "picture"],
)
def test_a_faulty_title_page_is_refused_before_anything_is_issued(tmp_path, content, said):
    (page := tmp_path / "титул.docx").write_bytes(content)
    with pytest.raises(InputError, match=said):
        issued(tmp_path, title_page=page)
    assert not (tmp_path / "out").exists()


def test_a_report_cannot_be_demanded_after_the_issue(tmp_path):
    group = Group(tmp_path, students=roster(VERA))
    with pytest.raises(InputError, match="--report"):
        generate("pipeline", roster(VERA), group.root, Options(report=True))
    assert not list(group.root.rglob("*.docx"))


@pytest.mark.parametrize(("kind", "mode"), [("JPEG", "RGB"), ("JPEG", "CMYK"), ("PNG", "P")])
def test_a_photographed_figure_keeps_its_size(kind, mode):
    Image.new(mode, (600, 300)).save(picture := io.BytesIO(), kind)
    figure = render_figure(f"схема.{kind}", lambda name: picture.getvalue(), {})
    content = word_file(Document(Path(), "", [Block(figure.image)], ""), TITLE_PAGE, {})
    (shape,) = docx.Document(io.BytesIO(content)).inline_shapes
    # 600 dots at 150 to the inch.
    assert (shape.width.inches, shape.height.inches) == pytest.approx((4, 2), abs=0.01)


@pytest.mark.parametrize("font", ["", 'font-family="GOST type A"', 'font-family="monospace"'])
def test_a_figures_letters_are_drawn_whatever_font_it_names(font):
    svg = f'<svg viewBox="0 0 90 30"><text y="20" {font}>Q = 5</text></svg>'.encode()
    figure = render_figure("схема.svg", lambda name: svg, {})
    content = word_file(Document(Path(), "", [Block(figure.image)], ""), TITLE_PAGE, {})
    png = zipfile.ZipFile(io.BytesIO(content)).read("word/media/image1.png")
    assert Image.open(io.BytesIO(png)).convert("L").getextrema() == (0, 255)
