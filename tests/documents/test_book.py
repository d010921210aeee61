import math
import re
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest
from pypdf import PdfReader

from grader import InputError, Options, Settings, book, generate
from grader.audit.own_data import example_data
from grader.cli import main
from grader.course.course import load_course
from grader.documents.book.pages import book_body
from grader.documents.book.variants import Dealing
from grader.documents.prose import prose
from grader.documents.runs import plain
from grader.documents.tree import Heading, Panel, Paragraph, PrintedTable, SvgImage
from grader.records.variants import StudentFacts, variant_for
from grader.solving import solve
from tests.support.book import Reader
from tests.support.course_tables import beam_course
from tests.support.courses import HEAD, step, write_course
from tests.support.groups import roster
from tests.support.pdfs import needs_poppler, page_texts, poppler

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = ("Абрамов Олег", "Ёлкина Майя", "Жуков Пётр", "Ильина Анна", "Яшин Иван", "Ершов Лев")
BOOKS = [str(number) for number in Random(1).sample(range(100_000, 999_999), 32)]
STUDENTS = [
    (f"{NAMES[at % 6]} {'А' + 'б' * at}", number, at + 1)
    for at, number in enumerate(["21-0400", "190410з", "999999", *BOOKS])
]
WORD = re.compile(r'xMin="(.*?)".*xMax="(.*?)" yMax="(.*?)">(.*)</word>')
DIGITS = list("1234567890")


def table(head, labels, *givens):
    """A table in which no two cells are equal."""
    columns = {"a": ("a, м", 1), "F": ("F, кН", 100)}
    heads, starts = zip(*(columns[name] for name in givens or columns), strict=True)
    rows = ([label, *(f"{x + at},5" for x in starts)] for at, label in enumerate(labels))
    return "\n".join(";".join(map(str, row)) for row in [[head, *heads], *rows])


def two_tables(first, second):
    return f"{table(*first, 'a')}\n\n{table(*second, 'F')}"


RULES = {
    "list": (table("Вариант", range(1, 13)), ""),
    "list with an example": (table("Вариант", range(13)), 'examples = ["0"]'),
    "list of letters": (table("Вариант", "АБВ"), ""),
    "list from 11": (table("Вариант", range(11, 18)), ""),
    "last digit, 10 for 0": (table("Вариант", range(1, 11)), 'assign = "last_digit"'),
    "last digit of few": (table("Вариант", range(1, 5)), 'assign = "last_digit"'),
    "two digits": (table("Вариант", range(1, 26)), 'assign = "last_two_digits"'),
    "spans": (table("Две последние цифры шифра", ["00–49", "50, 75", "51–74, 76–99"]), ""),
    "parity": (table("Предпоследняя цифра шифра", ["чётная", "нечётная"]), ""),
    "sum": (table("Сумма цифр шифра", ["до 20", "21–30", "свыше 30"]), ""),
    "place": (table("Номер по списку", ["1–3", "4", "5–8"]), ""),
    "cipher": (
        two_tables(("Первая цифра шифра", DIGITS), ("Вторая цифра шифра", DIGITS)),
        "cipher_digits = 3",
    ),
    "letters": (
        two_tables(
            ("Первая буква фамилии", ["А–Е", "Ж–Я"]), ("Вторая буква имени", ["А–К", "Л–Я"])
        ),
        "",
    ),
    "number and digit": (
        two_tables(("Вариант", range(1, 8)), ("Последняя цифра суммы цифр", DIGITS)),
        "",
    ),
}


def printed(root, folder, **options):
    """The PDF's text line by line, with two spaces wherever a table's cells part."""
    boxes = poppler("pdftotext", "-bbox", book(root, folder / "book.pdf", **options), "-").decode()
    text = ""
    for page in boxes.split("<page"):
        lines = {}
        for left, right, foot, word in WORD.findall(page):
            lines.setdefault(round(float(foot)), []).append((float(left), float(right), word))
        for line in (sorted(lines[foot]) for foot in sorted(lines)):
            gaps = (b[0] - a[1] for a, b in pairwise(line))
            spaces = ["", *(" " * ((gap > 1) + (gap > 7)) for gap in gaps)]
            text += "".join(gap + each[2] for gap, each in zip(spaces, line, strict=True)) + "\n"
    return text


def nodes(node):
    if isinstance(node, tuple) and not all(isinstance(each, str) for each in node):
        return [found for each in node for found in nodes(each)]
    return nodes(node.content) if isinstance(node, Panel) else [node]


def unprinted_book(name):
    """The book's lines as the PDF would have them, and its drawings."""
    course = load_course(name)
    body = book_body(Dealing(course, course.spec.assign), None, Settings())
    found, lines = nodes(tuple(block.content for block in body)), []
    for node in found:
        if isinstance(node, PrintedTable):
            rows = (node.head, *node.rows)
            lines += ["  ".join(plain(cell.text) for cell in row) for row in rows]
        elif isinstance(node, Paragraph | Heading):
            lines.append(plain(node.text))
    text = "\n".join(lines).replace("\xa0", " ")
    return text, [node.svg for node in found if isinstance(node, SvgImage)]


def number(text):
    return float(text.replace(",", ".").replace(" ", "").replace("−", "-").replace("—", "0"))


@needs_poppler
@pytest.mark.parametrize("rule", RULES)
def test_the_book_leads_each_student_to_the_data_of_their_sheet(tmp_path, unprinted, rule):
    root = beam_course(tmp_path, RULES[rule][0], course=RULES[rule][1])
    assert_same_data(root, tmp_path, printed(root, tmp_path))


@needs_poppler
def test_the_book_follows_the_rule_that_the_work_is_issued_with(tmp_path, unprinted):
    root = beam_course(tmp_path, table("Вариант", range(1, 13)))
    text = printed(root, tmp_path, assign="last_two_digits")
    assert_same_data(root, tmp_path, text, Options(assign="last_two_digits"))


def test_a_table_longer_than_a_page_repeats_its_header(tmp_path):
    names = "abcdefhij"
    givens = "[given]\n" + "".join(f'{name} = {{ name = "Размер {name}" }}\n' for name in names)
    rows = [";".join(["Вариант", *(f"{name}, м" for name in names)])]
    rows += [";".join([str(n), *[f"{10_000 + n},5"] * 9]) for n in range(1, 71)]
    root = write_course(tmp_path, step("S", 'formula = "a"', "м"), givens, "\n".join(rows))
    pages = [x for x in page_texts(book(root, tmp_path / "book.pdf")) if "Пример" not in x]
    assert ["Вариант a" in page for page in pages if ",5 10" in page] == [True, True]


def assert_same_data(root, folder, text, options=None):
    issue = generate(root, roster(*(each[:2] for each in STUDENTS)), folder / "out", options)
    for facts, student in zip(STUDENTS, issue.students, strict=True):
        (own,), (task,) = Reader(text, *facts).data().values(), student.tasks
        found = {"a": number(own["a, м"]), "F": 1000 * number(own["F, кН"])}
        assert found == dict(task.data), facts


@pytest.mark.parametrize(
    "name", ["hydraulics", "pipeline", "water-supply", "head-lines", EXAMPLES / "beam"], ids=str
)
def test_a_reader_of_a_bundled_book_finds_their_problems_and_data(name):
    (text, _), course = unprinted_book(name), load_course(name)
    for student, record_book, place in STUDENTS:
        rows = course.rows_in(variant_for(course, StudentFacts(student, record_book, place)))
        found = Reader(text, student, record_book, place).data()
        assert [course.spec.problems[int(at) - 1] for at in found] == [*rows]
        for problem, cells in zip(map(course.problem, rows), found.values(), strict=True):
            for given in problem.givens.values():
                value = problem.rows[rows[problem.id]][given.id]
                if given.is_text and given.value is None:
                    assert cells[plain(prose(given.name))] == given.format(value)
                elif given.value is None and value:
                    head = ", ".join(filter(None, (f"${given.symbol}$", given.unit.text)))
                    read = given.unit.to_si(number(cells[plain(prose(head))]))
                    assert read == pytest.approx(value, rel=1e-12)


def test_a_problem_for_some_schemes_is_found_by_its_table(tmp_path):
    givens = '\n[given]\nscheme = { name = "Схема", text = true }\na = { name = "Длина" }\n'
    rows = "Последняя цифра;Схема;a, м\n0–4;I;2\n5–9;II;3"
    root = write_course(tmp_path, step("M", 'formula = "a"', "м"), givens, rows)
    text = (root / "p.toml").read_text("utf-8")
    (root / "p.toml").write_text(f'schemes = ["I"]{text}', "utf-8")
    (root / "q.toml").write_text(f'schemes = ["II"]\ntable = "p.csv"{text}', "utf-8")
    (root / "course.toml").write_text('title = "Балки"\nproblems = ["p", "q"]', "utf-8")
    text, _ = unprinted_book(root)
    assert Reader(text, "", "14", 1).data() == {"1": {"Схема": "I", "a, м": "2"}}
    assert Reader(text, "", "15", 1).data() == {"2": {"Схема": "II", "a, м": "3"}}


def test_a_statement_is_said_once_with_symbols_and_with_what_differs(tmp_path):
    head = """
title = "Балка"
statement = '''Дано: {{ a }}, $F$ = {{ F.text }}. \
{% if scheme.text == "II" %}Есть консоль.{% else %}Консоли нет.{% endif %} Найдите момент.'''
figure = "f.svg"
"""
    givens = """[given]
scheme = { name = "Схема", text = true }
a = { name = "Длина" }
F = { name = "Сила" }
"""
    moment = step("M", 'formula = { I = "F * a", else = "F * a / 4" }\nprint = true', "кН·м")
    rows = "Вариант;Схема;a, м;F, кН\n1;I;2;10\n2;II;3;11\n3;III;4;12\n4;I;5;13"
    root = write_course(tmp_path, moment, givens, rows, head)
    (root / "f.svg").write_text(
        '<svg viewBox="0 0 60 40"><text>{{ a }}</text><path d="M0 0H{{ a.si }}"/>'
        '{% if scheme.text == "II" %}<text>консоль</text>{% endif %}</svg>',
        "utf-8",
    )
    text, figures = unprinted_book(root)
    said = "Дано: a, F.\nСхема I, III: Консоли нет.\nСхема II: Есть консоль.\nНайдите момент.\n"
    assert said in text
    assert ["консоль" in figure for figure in figures] == [False, True, False]
    assert not any(" м<" in figure.replace("\xa0", " ") for figure in figures)
    assert re.search(r"Схема I\nШаг M: M ?= ?F.?a\.\nСхема II, III\nШаг M: .*4", text)


def test_a_word_that_changes_the_drawing_gets_a_figure_of_its_own(tmp_path):
    givens = """[given]
side = { name = "Опора", text = true }
a = { name = "Длина" }
"""
    rows = "Вариант;Опора;a, м\n1;слева;2\n2;справа;3\n3;слева;4"
    head = f'{HEAD}figure = "f.svg"\n'
    root = write_course(tmp_path, step("M", 'formula = "a"', "м"), givens, rows, head)
    (root / "f.svg").write_text(
        '<svg viewBox="0 0 60 40">'
        '<path d="M{{ 0 if side.si == "слева" else 50 }} {{ a.si }}h5"/></svg>',
        "utf-8",
    )
    text, figures = unprinted_book(root)
    assert [re.search(r'd="M(\d+)', each)[1] for each in figures] == ["0", "50"]
    assert "Опора — слева\nОпора — справа\n" in text


def test_the_appendix_has_the_handbook_rows_of_every_variant():
    text, _ = unprinted_book(EXAMPLES / "steam-cycle")
    appendix = text.split("Приложение. Справочные таблицы")[1]
    problem = load_course(EXAMPLES / "steam-cycle").problem("rankine")
    for data in problem.rows.values():
        for handbook in problem.handbooks.values():
            for row in handbook.rows_for(data):
                for column in handbook.columns:
                    cell = f"{column.unit.from_si(row[column.id]):.10g}".replace(".", ",")
                    assert cell in appendix


@pytest.mark.parametrize("rows", ["1;3;4\n2;5;7\n3;6;9\n4;8;5", "1;3;4"])
def test_the_example_has_data_and_answers_of_no_variant(tmp_path, rows):
    root = write_course(tmp_path, table=f"Вариант;a, м;b, м\n{rows}")
    text = " ".join(page_texts(book(root, tmp_path / "book.pdf")))
    example = text.rsplit("Пример решения задачи 1", 1)[1]
    a, b, area, perimeter = (
        number(re.findall(rf"\b{name} ?= ?([\d,]+) м", example)[-1]) for name in "abSP"
    )
    assert (area, perimeter) == pytest.approx((a * b, 2 * (a + b)), rel=1e-3)
    for _, own_a, own_b in (map(int, row.split(";")) for row in rows.splitlines()):
        assert not math.isclose(perimeter, 2 * (own_a + own_b), rel_tol=0.02)
    assert text.count("Ответ:") == 1


@pytest.mark.parametrize("name", ["hydraulics", "pipeline", "water-supply"])
def test_a_bundled_example_passes_for_no_variant(name):
    example = example_data(load_course(name).problems, 0.02)
    problem = example.problem
    for answers in (solve(problem, data).answers for data in problem.rows.values()):
        for main_step in problem.main_steps:
            assert example.answers[main_step.id] != pytest.approx(answers[main_step.id], rel=0.01)


def test_the_command_prints_a_title_page_contents_and_numbered_pages(tmp_path, capsys):
    settings, path = tmp_path / "settings.toml", tmp_path / "новая" / "книга.pdf"
    settings.write_text('university = "Вымышленный университет"', "utf-8")
    assert main(["book", "pipeline", "-o", str(path), "--settings", str(settings)]) == 0
    title, contents, *_ = pages = page_texts(path)
    assert "Вымышленный университет" in title and "1 /" not in title
    assert all(f"{at} / {len(pages)}" in page for at, page in enumerate(pages[1:], 2))
    reader = PdfReader(path)
    starts = {each.title: reader.get_destination_page_number(each) for each in reader.outline}
    assert {"Задача 1", "Задача 2", "Задача 3", "Пример решения задачи 1"} < {*starts}
    for name, at in starts.items():
        assert name in pages[at]
        assert re.search(f"{at + 1} ?{name}", contents)


def test_a_course_that_could_not_be_issued_has_no_book(tmp_path):
    root = write_course(tmp_path, step("S", 'formula = "a + b"', "м²"))
    with pytest.raises(InputError, match="шаг «S»"):
        book(root, tmp_path / "book.pdf")
    with pytest.raises(InputError, match="какая цифра выбирает строку"):
        book(beam_course(tmp_path, table("Шифр", DIGITS)), tmp_path / "book.pdf")
    with pytest.raises(InputError, match=r"\.pdf"):
        book("pipeline", tmp_path)
    assert not (tmp_path / "book.pdf").exists()
