"""Sheets, worked solutions and feedback of every bundled course, read back from their PDFs."""

import logging
import re
import unicodedata
from logging.handlers import BufferingHandler
from types import SimpleNamespace

import pytest

from grader.audit.invented import as_cells
from grader.quantities.notation import prose_text, symbol_text
from grader.settings import Settings
from grader.workbooks.form import form_bytes
from tests.support.groups import Group, roster
from tests.support.pdfs import page_texts

COURSES = ["pipeline", "hydraulics", "water-supply", "practicum", "head-lines"]
NAME, RECORD_BOOK, GROUP = "<b>Баков</b> =1+1 Илья", "26-0417", "<i>ДЕМО&amp;1"
TYPED = ["<b>два</b>", "=1+1"]


def squeezed(text):
    return "".join(text.split())


def flat(text):
    """A raised digit reads back as a plain one."""
    return unicodedata.normalize("NFKC", text)


def numbers_in(text):
    grouped = re.sub(r"(?<=\d) (?=\d{3}\b)", "", text)
    return {float(each.replace(",", ".")) for each in re.findall(r"\d+(?:,\d+)?", grouped)}


@pytest.fixture(scope="module", params=COURSES)
def printed(request, tmp_path_factory):
    """One student's papers. The first two answers are text, and the rest 37 % too large."""
    log, logger = BufferingHandler(capacity=1000), logging.getLogger("weasyprint")
    log.setLevel(logging.WARNING)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RGR_JOBS", "1")  # Another process would keep its log to itself.
        patch.setattr(logger, "handlers", [log])
        listed = roster((NAME, RECORD_BOOK, GROUP))
        group = Group(tmp_path_factory.mktemp("printed"), request.param, listed)
        (paper,) = group.papers
        key = {k: v for each in paper.solutions for k, v in as_cells(each, each.answers).items()}
        typed = {code: x if isinstance(x, str) else str(1.37 * x) for code, x in key.items()}
        typed |= zip(key, TYPED, strict=False)
        (group.inbox / "form.xlsx").write_bytes(form_bytes(paper, Settings(), typed))
        group.grade(group.inbox, feedback=True)
    (worked,) = group.folder.instructor.glob("solutions/*.pdf")
    worked_pages = page_texts(worked)
    return SimpleNamespace(
        paper=paper,
        key={code: value for code, value in key.items() if not isinstance(value, str)},
        sheet=" ".join(page_texts(group.folder.sheet(paper.student))),
        feedback=" ".join(page_texts(group.folder.feedback(paper.student))),
        worked=" ".join(worked_pages),
        worked_pages=worked_pages,
        warnings=[record.getMessage() for record in log.buffer],
    )


@pytest.mark.parametrize("kind", ["sheet", "worked", "feedback"])
def test_the_student_is_named_exactly_as_listed(printed, kind):
    text, variant = squeezed(getattr(printed, kind)), printed.paper.student.variant
    for expected in (NAME, GROUP, RECORD_BOOK, f"вариант {variant}"):
        assert squeezed(expected) in text
    assert not re.search("<(?:/?span|sub|sup|img|svg)", text)


@pytest.mark.parametrize("kind", ["sheet", "worked"])
def test_each_problem_shows_its_code_and_its_givens(printed, kind):
    parts = re.split(r"Задача\d+\.", squeezed(getattr(printed, kind)))[1:]
    for part, solution in zip(parts, printed.paper.solutions, strict=True):
        problem = solution.problem
        assert problem.code(problem.asked[0]) in part
        read = {name for step in problem.steps.values() for name in step.names}
        for given in problem.givens.values():
            value = solution.data[given.id]
            if given.listed and given.id in read and (value or not given.optional):
                symbol = "" if given.is_text else f"{symbol_text(given.symbol)}="
                expected = squeezed(symbol + prose_text(given.format(value)))
                if any(given.id in grid.places for grid in problem.grids):
                    expected = squeezed(given.format(value).removesuffix(given.unit.text))
                assert flat(expected.partition("^")[0]) in flat(part), problem.code(given)


def test_only_the_worked_solution_holds_the_key(printed):
    # A round answer, such as a pipe's diameter, may well be among the data or in a handbook.
    rounded = {code: float(f"{abs(value):.4g}") for code, value in printed.key.items()}
    key = {
        code: value
        for code, value in rounded.items()
        if value != float(f"{value:.3g}") and 0.001 < value < 1e6
    }
    own = {float(f"{1.37 * abs(value):.6g}") for value in printed.key.values()}
    worked = {float(f"{number:.4g}") for number in numbers_in(printed.worked)}
    assert len(worked & set(key.values())) > 0.9 * len(set(key.values()))
    for text in (printed.sheet, printed.feedback):
        shown = {float(f"{number:.4g}") for number in numbers_in(text) - own}
        assert [code for code, value in key.items() if value in shown] == []


def test_typed_answers_stay_text_in_feedback(printed):
    for typed in TYPED:
        assert f"«{typed}»" in printed.feedback


def test_feedback_says_what_is_solved_and_why_the_work_goes_back(printed):
    assert f"решено 0 из {len(printed.paper.solutions)}" in printed.feedback
    reasons = re.search(r"Почему работа возвращена\.(.*?)(код\s|Задача 1\.)", printed.feedback)[1]
    assert "главные ответы" in reasons
    assert "_" not in reasons


def test_no_page_starts_with_the_answer_box(printed):
    assert printed.worked.count("Ответ:") == len(printed.paper.solutions)
    assert not any(page.startswith("Ответ:") for page in printed.worked_pages)


def test_weasyprint_warns_of_nothing(printed):
    assert printed.warnings == []
