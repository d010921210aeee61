"""Tables of calculations on the sheet, in the worked solution and in the feedback."""

import re
from pathlib import Path

import pytest

from grader.course.course import load_course
from grader.documents.feedback import feedback_document
from grader.documents.runs import plain
from grader.documents.sheet import sheet_document
from grader.documents.tree import Panel, Paragraph, PrintedTable
from grader.documents.worked import solution_documents
from grader.errors import InputError
from grader.marking.model import VERDICT_COLOURS
from grader.pdf.printing import print_documents
from grader.settings import Settings
from grader.workflows.authoring import sample_paper
from tests.support.courses import HEAD, sections_course, write_course
from tests.support.groups import Group
from tests.support.pdfs import needs_poppler, poppler


def nodes(node):
    if isinstance(node, tuple):
        return [each for part in node for each in nodes(part)]
    return nodes(node.content) if isinstance(node, Panel) else [node]


def read(document):
    """The document's tables of calculations as rows of texts, and its paragraphs' text."""
    found = nodes(tuple(block.content for block in document.blocks))
    tables = [
        [[" ".join(plain(cell.text).split()) for cell in row] for row in (x.head, *x.rows) if row]
        for x in found
        if isinstance(x, PrintedTable) and "calc" in x.style
    ]
    text = "\n".join(plain(each.text) for each in found if isinstance(each, Paragraph))
    return tables, re.sub(r"[^\S\n]", "", text)


def sheet(course, *problems):
    return sheet_document(sample_paper(course, None, problems), Settings(), Path())


def solution(course):
    return solution_documents({Path(): [sample_paper(course)]})[0]


def repeated(name, fields, each="pipe"):
    return f'\n[[step]]\neach = "{each}"\nid = "{name}<n>"\nunit = "м"\n{fields}\n'


def test_the_sheet_has_the_data_and_the_table_to_fill(tmp_path):
    assert read(sheet(sections_course(tmp_path)))[0] == [
        [["Участок", "1–2", "2–3", "3–4"], ["Длина участка l, м", "100", "200", "300"]],
        [
            ["Участок", "Потеря на участке h, м", "Напор z, м"],
            ["1–2", "h1", "z1"],
            ["2–3", "h2", "z2"],
            ["3–4", "h3", "z3"],
        ],
    ]


def test_a_rule_is_printed_once_and_a_row_that_differs_has_its_own(tmp_path):
    lines = read(sheet(sections_course(tmp_path, 6)))[1].splitlines()
    assert [re.sub("[_(){}·]", "", line.partition(":")[2]) for line in lines[-3:]] == [
        "h=Jl.",
        "z1=H−h1.",
        "zi=zi−1−hi.",
    ]
    assert "от«2–3»до«6–7»" in lines[-1]


def test_a_given_outside_the_table_takes_the_index_of_any_row(tmp_path):
    head = f'{HEAD}[each]\npipe = [{{ n = "1" }}, {{ n = "2" }}]\n[grid.pipe]\n'
    givens = '[given]\na1 = { name = "А" }\na2 = { name = "Б" }\n'
    step = repeated("h", 'name = "Потеря <n>"\nformula = "a<n> + a1"\nprint = true')
    table = "variant,a1[m],a2[m]\n1,3,4\n"
    course = write_course(tmp_path, step.replace(" + a1", " * 2"), givens, table, head)
    text = read(sheet(course))[1]
    assert text.count("Потеря") == 1
    text = read(sheet(write_course(tmp_path, step, givens, table, head)))[1]
    assert "Потеря1:" in text and "Потеря2:" in text


def test_rows_that_all_differ_share_a_line_and_a_symbol_is_not_said_twice(tmp_path):
    step = repeated("Q", 'name = "$Q$, участок <ends>"\nformula = "H / <l>"\nprint = true')
    tables, text = read(sheet(sections_course(tmp_path, 3, step)))
    assert tables[1][0][-1] == "Q, м"
    assert text.splitlines()[-1].replace("_", "") == "Q1=H/100;Q2=H/200;Q3=H/300."


def test_the_solution_works_each_way_once_and_then_gives_all_rows(tmp_path):
    tables, text = read(solution(sections_course(tmp_path, 4)))
    assert re.findall(r"\d\.(\D+[\d–]+)\.", text) == [
        "Потерянаучастке1–2",
        "Напорвконцеучастка1–2",
        "Напорвконцеучастка2–3",
    ]
    assert tables[-1][1:] == [
        ["1–2", "100", "0,2", "499,8"],
        ["2–3", "200", "0,4", "499,4"],
        ["3–4", "300", "0,6", "498,8"],
        ["4–5", "400", "0,8", "498"],
    ]


def test_a_row_that_takes_another_case_is_worked_too(tmp_path):
    cases = 'cases = [{ when = "l<n> < 250", formula = "l<n>" }, { formula = "2 * l<n>" }]'
    step = repeated("k", f'name = "К <n>"\n{cases}')
    text = read(solution(sections_course(tmp_path, 4, step)))[1]
    assert re.findall(r"\.К(\d)\.", text) == ["1", "3"]


def test_a_row_may_lack_a_column_and_two_steps_may_share_one(tmp_path):
    more = repeated("a", 'name = "А <n>"\nheading = "Запас"\nrows = [3]\nformula = "h<n>"')
    more += repeated("b", 'name = "Б <n>"\nheading = "Запас"\nrows = [2]\nformula = "2 * h<n>"')
    more += repeated("c", 'name = "В <n>"\nformula = "3 * h<n>"')
    table = read(solution(sections_course(tmp_path, 3, more)))[0][-1]
    assert [row[4:] for row in table] == [
        ["Запас, м", "В c, м"],
        ["—", "0,6"],
        ["0,8", "1,2"],
        ["0,6", "1,8"],
    ]


def test_lists_with_one_title_make_one_table():
    assert read(sheet("hydraulics", "p16"))[0][0][1:] == [
        [label, f"Q{n}", f"d{n}", f"h{n}"] for label, n in {"1–2": 12, "2–3": 23, "2–4": 24}.items()
    ]


def test_a_pair_of_repeated_steps_stays_in_the_list():
    assert read(sheet("practicum", "round_cover"))[0] == []


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (repeated("a", 'name = "А"\nrows = [4]\nformula = "H"'), "от 1 до 3"),
        (repeated("a", 'name = "А"\nrows = "2"\nformula = "H"'), "от 1 до 3"),
        ("\n[grid.pipes]\n", "нет списка «pipes»"),
    ],
)
def test_a_wrong_row_or_list_is_named(tmp_path, more, said):
    with pytest.raises(InputError, match=said):
        load_course(sections_course(tmp_path, 3, more)).problem("p")


def test_feedback_has_verdicts_in_the_cells_and_each_hint_once(tmp_path, unprinted):
    group = Group(tmp_path, sections_course(tmp_path, 4), 1)
    result = group.send(0, {"p.h1": 0.22, "p.h2": 0.44, "p.h4": 0.88, "p.z3": None})
    document = feedback_document(result, Settings(), Path())
    tables = [x for x in nodes(tuple(b.content for b in document.blocks)) if hasattr(x, "rows")]
    grid, *hints = tables
    assert [plain(row[1].text) for row in grid.rows] == ["0,22", "0,44", "0,6", "0,88"]
    assert [row[1].below and row[1].below.text for row in grid.rows] == (
        ["неверно", "неверно", None, "неверно"]
    )
    assert grid.rows[2][2].background == VERDICT_COLOURS["missing"]
    assert [(plain(x.rows[0][0].text), plain(x.rows[0][0].below.text)) for x in hints] == [
        ("Потеря на участке (строка 1–2)", "Первая ошибка — здесь. Местные потери не учитывают."),
        ("Потеря на участке (строки 2–3; 4–5)", "Местные потери не учитывают."),
    ]


@needs_poppler
@pytest.mark.parametrize(("rows", "columns"), [(3, 14), (3, 22), (70, 7)])
def test_a_wide_or_long_table_keeps_every_number_whole_on_the_page(tmp_path, rows, columns):
    letters = "abcdefgkmpqrstuvwxyABC"[:columns]
    more = (repeated(x, f'name = "Величина {x} <n>"\nformula = "0.001234 * m"') for x in letters)
    more = "".join(more).replace('"m<n>"', '"M<n>"').replace(" * m", " * h<n> / h<n>")
    document = solution_documents(
        {tmp_path / "a.pdf": [sample_paper(sections_course(tmp_path, rows, more))]}
    )
    print_documents(document)
    page = poppler("pdftotext", "-bbox", tmp_path / "a.pdf", "-").decode()
    ends = re.findall(r'xMax="([\d.]+)"[^>]*>0,001234<', page)
    assert len(ends) >= rows * columns
    assert max(map(float, ends)) < 195 / 25.4 * 72
