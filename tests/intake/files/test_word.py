"""Word tables are read as Word shows them, or refused by the cell."""

import io
import math

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from grader.course.course import load_course
from grader.errors import InputError
from grader.intake.files.word.tables import read_docx
from grader.intake.rosters.reading import read_roster
from grader.quantities.cells import cell_text
from tests.support.courses import HEAD, step, write_course
from tests.support.groups import Group

NAMES = nsdecls("w", "m", "wp") + ' xmlns:mc="urn:compatibility" xmlns:v="urn:vml"'
STYLES = {
    "Up": '<w:rPr><w:vertAlign w:val="superscript"/></w:rPr>',
    "Heir": '<w:basedOn w:val="Up"/>',
    "Gone": "<w:rPr><w:vanish/></w:rPr>",
    "Out": "<w:rPr><w:strike/></w:rPr>",
    "Loop": '<w:basedOn w:val="Loop"/>',
    "Counted": '<w:pPr><w:numPr><w:numId w:val="91"/></w:numPr></w:pPr>',
}
LISTS = {91: ("decimal", "%1."), 92: ("bullet", "–"), 93: ("russianLower", "%1)")}


def w(tag, *inside):
    return f"<w:{tag}>{''.join(inside)}</w:{tag}>"


def m(tag, *inside):
    held = (x if x.startswith("<") else f"<m:r><m:t>{x}</m:t></m:r>" for x in inside)
    return f"<m:{tag}>{''.join(held)}</m:{tag}>"


def on(tag, value=None):
    return f"<w:{tag}/>" if value is None else f'<w:{tag} w:val="{value}"/>'


def r(text, *looks):
    return w("r", w("rPr", *looks), text if text.startswith("<") else w("t", text))


def fraction(above, below):
    return m("f", m("num", above), m("den", below))


def root(under, *degree):
    return m("rad", m("deg", *degree), m("e", under))


def power(base, exponent):
    return m("sSup", m("e", base), m("sup", exponent))


def field(code, result=None):
    begin, separate, end = (
        r(f'<w:fldChar w:fldCharType="{kind}"/>') for kind in ("begin", "separate", "end")
    )
    code = code if code.startswith("<") else r(w("instrText", code))
    return begin + code + ("" if result is None else separate + result) + end


def listed(number, *runs):
    return w("p", w("pPr", w("numPr", on("numId", number))), *runs)


def tc(content):
    if content.startswith(("<w:tc>", "<w:sdt><w:sdtContent><w:tc>")):
        return content
    content = content if content.startswith("<") else r(content)
    return w("tc", content if content.startswith(("<w:p>", "<w:tbl>")) else w("p", content))


def tr(*cells, mark=""):
    return w("tr", w("trPr", mark), *map(tc, cells))


def sdt(content):
    return w("sdt", w("sdtContent", content))


def document(*blocks):
    def parsed(xml):
        return list(parse_xml(f"<w:body {NAMES}>{xml}</w:body>"))

    made = docx.Document()
    for name, xml in STYLES.items():
        made.styles.element.extend(parsed(f'<w:style w:styleId="{name}">{xml}</w:style>'))
    for number, (kind, text) in LISTS.items():
        level = on("start", 1) + on("numFmt", kind) + on("lvlText", text)
        made.part.numbering_part.element.extend(
            parsed(
                f'<w:abstractNum w:abstractNumId="{number}"><w:lvl w:ilvl="0">{level}</w:lvl>'
                f'</w:abstractNum><w:num w:numId="{number}">{on("abstractNumId", number)}</w:num>'
            )
        )
    made.element.body[:0] = parsed("".join(blocks))
    made.save(content := io.BytesIO())
    return content.getvalue()


HEADER, FIRST, LAST = tr("Вариант", "a, м", "b, м"), tr("1", "2", "10"), tr("3", "4", "30")


def variants(second):
    return w("tbl", HEADER, FIRST, tr("2", second, "20"), LAST)


def values(tmp_path, *blocks, optional=""):
    givens = f'[given]\na = {{ name = "Длина"{optional} }}\nb = {{ name = "Ширина" }}\n'
    course = write_course(tmp_path, step("S", 'formula = "a + b"\nsigned = true', "м"), givens)
    (course / "p.csv").unlink()
    (course / "p.docx").write_bytes(document(*blocks))
    return {name: row["a"] for name, row in load_course(course).problem("p").rows.items()}


READ = {
    "fraction": (m("oMath", fraction("1", "2")), 0.5),
    "root": (m("oMath", "2", root("3")), 2 * math.sqrt(3)),
    "cube root": (m("oMath", root("27", "3")), 3),
    "mixed number": (r("1") + m("oMath", fraction("1", "4")), 1.25),
    "negative mixed number": (m("oMath", "−1", fraction("1", "2")), -1.5),
    "sum above the bar": (m("oMathPara", m("oMath", fraction("1+2", "2·3"))), 0.5),
    "root in a fraction": (m("oMath", fraction(root("4"), "0,5")), 4),
    "pi": (m("oMath", fraction("π", "4")), math.pi / 4),
    "power": (m("oMath", power("2", "3")), 8),
    "power of ten": (m("oMath", power("6,1·10", "-2")), 0.061),
    "power that is a fraction": (m("oMath", power("10", fraction("1", "2"))), math.sqrt(10)),
    "brackets": (m("oMath", "2", m("d", m("e", "1+3"))), 8),
    "deleted fraction": (m("oMath", fraction(w("del", r("1")), w("del", r("2"))), "5"), 5),
    "struck": (r("3", on("strike")) + r("5"), 5),
    "struck twice": (r("3", on("dstrike", "true")) + r("5"), 5),
    "struck by a style": (r("3", on("rStyle", "Out")) + r("5"), 5),
    "struck line above": (w("p", r("3", on("strike"))) + w("p", r("5")), 5),
    "strike turned off": (r("3", on("rStyle", "Out"), on("strike", 0)) + r("5"), 35),
    "hidden": (r("3", on("vanish")) + r("5"), 5),
    "hidden by a paragraph's style": (
        w("p", w("pPr", on("pStyle", "Gone")), r("3")) + w("p", r("5")),
        5,
    ),
    "once hidden": (r("3", w("rPrChange", w("rPr", on("vanish")))) + r("5"), 35),
    "moved": (w("moveFrom", r("3")) + w("moveTo", r("5")), 5),
    "deleted minus": (w("del", r(on("noBreakHyphen"))) + w("ins", r("3")), 3),
    "deleted paragraph mark": (w("p", w("pPr", w("rPr", on("del"))), r("1")) + w("p", r("2")), 12),
    "raised by position": (r("10") + r("2", on("position", 8)), 100),
    "raised by a style": (r("10") + r("2", on("rStyle", "Heir")), 100),
    "all raised": (r("1", on("position", 6)) + r("2", on("position", 6)), 12),
    "style based on itself": (r("7", on("rStyle", "Loop")), 7),
    "minus of the font Symbol": (r('<w:sym w:font="Symbol" w:char="F02D"/>' + w("t", "5")), -5),
    "footnote": (r("10") + r(on("footnoteReference") + w("t", "2"), on("rStyle", "Up")), 10),
    "repeated footnote": (r("10") + field("NOTEREF a", r("2", on("rStyle", "Up"))), 10),
    "field": (field("=2+3", r("5")), 5),
    "field in a field": (field(r(w("instrText", "=")) + field("REF a", r("3")), r("5")), 5),
    "content control": (sdt(tc("3")), 3),
    "text box nearby": (r("5") + r(w("drawing", f"<wp:anchor>{w('p', r('7'))}</wp:anchor>")), 5),
    "alternatives": (f"<mc:Choice>{r('5')}</mc:Choice><mc:Fallback>{r('5')}</mc:Fallback>", 5),
    "table of one cell": (w("tbl", tr("5")) + on("p"), 5),
}
REFUSED = {
    "line break": (r(w("t", "1") + on("br") + w("t", "200")), "разорвано"),
    "two paragraphs": (w("p", r("1")) + w("p", r("200")), "разорвано"),
    "tab": (r(w("t", "1") + on("tab") + w("t", "200")), "разорвано"),
    "all struck": (r("3", on("strike")), "зачёркнуто"),
    "index": (r("10") + r("2", on("vertAlign", "subscript")), "индекс"),
    "index in an equation": (m("oMath", m("sSub", m("e", "10"), m("sub", "2"))), "индекс"),
    "white digit": (r("3", on("color", "FFFFFF")) + r("5"), "белым"),
    "old equation": (r(on("object")), "рисунок"),
    "number by a picture": (r("2") + r(w("drawing", "<wp:inline/>")), "рисунок"),
    "equation field": (r("1") + field(r"EQ \F(1;2)"), "поле Word EQ"),
    "dingbat": (r('<w:sym w:font="Wingdings" w:char="F0FC"/>' + w("t", "5")), "шрифта"),
    "minus made a bullet": (listed(92, r("5")), "список"),
    "matrix": (m("oMath", m("m", m("mr", m("e", "1"), m("e", "2")))), "формула"),
    "letter in a fraction": (m("oMath", fraction("x", "2")), "«x/2» — не число"),
    "division by zero": (m("oMath", fraction("1", "0")), "не число"),
    "huge power": (m("oMath", power("9", power("9", "99"))), "не число"),
    "number by an improper fraction": (m("oMath", "2", fraction("3", "2")), "не число"),
    "power outside an equation": (m("oMath", root("4")) + r("2", on("rStyle", "Up")), "не число"),
    "table in the cell": (w("tbl", tr("5", "6")) + on("p"), "вложена таблица"),
}


def test_each_cell_is_read_as_it_is_shown(tmp_path):
    rows = (tr(str(n), cell, "1000") for n, (cell, _) in enumerate(READ.values(), 1))
    found = values(tmp_path, w("tbl", HEADER, *rows))
    assert dict(zip(READ, found.values(), strict=True)) == pytest.approx(
        {name: value for name, (_, value) in READ.items()}
    )


@pytest.mark.parametrize("case", REFUSED)
def test_a_cell_in_doubt_is_refused_by_its_place_even_if_it_may_be_empty(tmp_path, case):
    cell, reason = REFUSED[case]
    with pytest.raises(InputError, match=f"p.docx.*строка 3, величина «a».*{reason}"):
        values(tmp_path, variants(cell), optional=", optional = true")


@pytest.mark.parametrize(
    "blocks",
    [
        w("tbl", HEADER, FIRST, tr("2", "3", "20"), sdt(LAST)),
        w("tbl", HEADER, FIRST, w("customXml", tr("2", "3", "20")), LAST),
        w("tbl", HEADER, FIRST, tr("2", "9", "90", mark=on("del")), tr("2", "3", "20"), LAST),
        w("tbl", HEADER, FIRST, tr("2", w("tc", w("tcPr", on("cellDel"))), "3", "20"), LAST),
        w("tbl", tr("Рисунок 1", variants("3") + on("p"))),
        w("p", r(w("pict", w("txbxContent", variants("3"))))),
        w("tbl", HEADER, *(tr(w("p", w("pPr", on("pStyle", "Counted"))), a, "10") for a in "234")),
    ],
    ids=["control", "tagged", "deleted row", "deleted cell", "nested", "text box", "numbered"],
)
def test_no_row_is_lost_or_added(tmp_path, blocks):
    assert values(tmp_path, blocks) == {"1": 2, "2": 3, "3": 4}


def test_a_struck_variant_is_refused(tmp_path):
    struck = tr(*(r(text, on("strike")) for text in ("2", "3", "20")))
    with pytest.raises(InputError, match=r"строка 3.*зачёркнуто"):
        values(tmp_path, w("tbl", HEADER, FIRST, struck, LAST))


def test_an_assignment_that_was_issued_with_a_doubtful_cell_still_opens(tmp_path, unprinted):
    values(tmp_path, w("tbl", HEADER, FIRST, tr("2", "1200", "20"), LAST))
    group = Group(tmp_path, tmp_path / "own")
    torn = document(w("tbl", HEADER, FIRST, tr("2", REFUSED["line break"][0], "20"), LAST))
    for course in (tmp_path / "own", group.folder.courses / "own"):
        (course / "p.docx").write_bytes(torn)
    report = group.grade(*map(group.returns, range(3)))
    assert [student.score for student in report.students] == [100] * 3


def test_units_in_equations_and_the_marks_of_lists_are_text():
    unit = r("Q, ") + m("oMath", fraction(power("м", "3"), "с"))
    table = w("tbl", tr(unit, listed(91), listed(92), listed(93), listed(93)))
    (sheet,) = read_docx(document(listed(91, r("Сначала")), table), 10)
    assert list(map(cell_text, sheet.cells.values())) == ["Q, м3/с", "2", "–", "а", "б"]


def test_a_handbook_is_read_and_refused_alike(tmp_path):
    def handbook(key, cell):
        head = (
            f'{HEAD}[handbook.t]\nfile = "t.docx"\ntitle = "Т"\ncolumns.x = {{}}\ncolumns.y = {{}}'
        )
        course = write_course(tmp_path, step("S", 'formula = "interp(a, t.x, t.y)"'), head=head)
        table = w("tbl", tr("x, м", "y"), tr("1", "7"), tr(key, cell), tr("9", "8"))
        (course / "t.docx").write_bytes(document(table))
        return [list(x.values()) for x in load_course(course).problem("p").handbooks["t"].rows]

    assert handbook(READ["struck"][0], READ["fraction"][0]) == [[1, 7], [5, 0.5], [9, 8]]
    for cells in (("5", REFUSED["line break"][0]), (REFUSED["all struck"][0], "5")):
        with pytest.raises(InputError, match=r"t.docx.*строка 3"):
            handbook(*cells)


def test_a_roster_has_the_names_and_numbers_that_stand():
    # Invented students.
    out = on("strike")
    table = w(
        "tbl",
        tr("ФИО", "Зачётная книжка"),
        tr(r("Бакова", out) + r("Кранова Анна"), r("04") + r("9", on("vanish")) + r("01")),
        tr("Лотков Иван", "0402", mark=on("del")),
        sdt(tr(listed(91, r("Вентилева Вера")), "0403")),
        tr(r("Азимутов Лев", out), r("0404", out)),
        tr(r("Трубин Олег", out) + r("отчислен"), "0405"),
    )
    roster = read_roster(document(table), "список.docx")
    assert [(row.name.split()[0], row.record_book) for row in roster.rows] == [
        ("Кранова", "0401"),
        ("Вентилева", "0403"),
        ("Азимутов", "0404"),
        ("Трубин", "0405"),
    ]
    assert sum("имя зачёркнуто" in warning for warning in roster.warnings) == 2

    torn = w("tbl", tr("ФИО", "Зачётная книжка"), tr("Баков Лев", REFUSED["line break"][0]))
    with pytest.raises(InputError, match=r"ячейка B2.*разорвано"):
        read_roster(document(torn), "список.docx")
