"""One student's self-check page: a single HTML file that needs no network and holds no key."""

import json
from base64 import b64encode
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from grader.common.resources import TEMPLATES
from grader.documents.self_check_hashes import (
    FIRST_HINT,
    ITERATIONS,
    MARKS,
    REACH,
    UNSURE,
    HashedCells,
    station_grid,
    step_grid,
)
from grader.documents.self_check_spellings import reader_of, spellings
from grader.intake.forms.layout import ANSWER, ANSWER_HEADERS, POINT_HEADERS, UNIT
from grader.marking.diagrams.points import BlankPoint, blank_diagrams
from grader.marking.self_check import Check, checks_of
from grader.quantities.answers import THOUSANDS_MARK
from grader.quantities.kind import Kind
from grader.quantities.notation import prose_html, symbol_html
from grader.quantities.real import Real
from grader.records.model import Paper
from grader.settings import Settings
from grader.solving.solution import Solution

_FOLDER = TEMPLATES / "self-check"
_SCRIPTS = ("pbkdf2.js", "units.js", "reading.js", "shape.js", "lookup.js", "pasting.js", "page.js")
_HASHES_FOR_A_FORM = 100_000
"""How many hashes the browser computes if every answer is wrong. A right form takes half."""
_MOST_PEPPERS = 16_384
_MEASURED = "Ответы зависят от ваших измерений, поэтому здесь не проверяются."
_NO_READER = "Ответы такого вида здесь не проверяются."
_OWN_POINTS = "Абсциссы точек вы выбираете или находите сами, поэтому здесь линия не проверяется."


class PageRow(NamedTuple):
    """One row of the page."""

    code: str
    """Empty for a point of a diagram that is not checked here."""
    name: str
    symbol: str
    kind: Kind
    note: str = ""
    is_main: bool = False
    is_given: bool = False


class Section(NamedTuple):
    title: str
    fields: list[PageRow]
    note: str = ""
    unchecked: int = 0
    """How many of the answers or points of this section can't be checked here."""


def self_check_page(paper: Paper, settings: Settings) -> bytes:
    """The bytes of the page's file. Its hashes have a new salt each time."""
    checkable = [each for each in paper.solutions if not _why_unchecked(paper, each)]
    checks = {each: _checks(each, settings.tolerance, paper.diagrams) for each in checkable}
    count = sum(map(len, checks.values()))
    table = HashedCells(min(_HASHES_FOR_A_FORM // max(count, 1) + 1, _MOST_PEPPERS))
    sections: list[Section] = []
    graphs: list[Section] = []
    lines: list[dict[str, Any]] = []
    specs: dict[str, dict[str, Any]] = {}
    readers: dict[Kind, int] = {}
    for number, solution in enumerate(paper.solutions, 1):
        title = f"Задача {number}. {solution.problem.spec.title}"
        own = list(_graph_sections(solution, number, checks.get(solution, {})))
        graphs += own if paper.diagrams else ()
        if solution not in checks:
            note = _why_unchecked(paper, solution)
            sections.append(Section(title, [], note, len(solution.problem.asked)))
            continue
        sections.append(Section(title, list(_step_fields(solution))))
        lines += _lines(solution, checks[solution])
        fields = [each for section in (sections[-1], *own) for each in section.fields if each.code]
        specs |= _hashed(
            table, readers, solution, fields, checks[solution], settings.tolerance / 100
        )
    data = {
        "draft": f"rgr-self-check {paper.stamp}",
        "iterations": ITERATIONS,
        "peppers": table.peppers,
        "salt": b64encode(table.salt).decode(),
        "table": b64encode(table.packed()).decode(),
        "hints": list(table.hints),
        "thousands": THOUSANDS_MARK,
        "codes": {"unsure": UNSURE, "firstHint": FIRST_HINT, "marks": MARKS, "reach": REACH},
        "headers": {"answer": ANSWER, "unit": UNIT},
        "spellings": spellings(),
        "lines": lines,
        "readers": list(map(reader_of, readers)),
        "fields": specs,
    }
    title = settings.title or paper.course_title
    page = _template().render(
        paper=paper, title=title, sections=[*sections, *graphs], data=_script_json(data)
    )
    return page.encode()


@lru_cache(maxsize=512)
def _checks(solution: Solution, tolerance: float, diagrams: bool) -> dict[str, Check]:
    return checks_of(solution, Settings(tolerance=tolerance), diagrams)


def _why_unchecked(paper: Paper, solution: Solution) -> str:
    """The note that stands in place of a problem that the page can't check; else empty."""
    if paper.to_measure(solution.problem):
        return _MEASURED
    return "" if all(step.kind.page_reader for step in solution.problem.asked) else _NO_READER


def _step_fields(solution: Solution) -> Iterator[PageRow]:
    problem = solution.problem
    for step in problem.asked:
        symbol, is_main = "" if step.kind.choices else step.symbol, step in problem.main_steps
        yield PageRow(
            problem.code(step), step.name, symbol, step.kind, step.kind.how_to_type, is_main
        )


def _graph_sections(
    solution: Solution, number: int, checks: Mapping[str, Check]
) -> Iterator[Section]:
    for blank in blank_diagrams(solution):
        kind, x_unit = Real(blank.y_unit), blank.diagram.x_unit
        for line in (each for each in blank.lines if each.asked):
            title = f"График к задаче {number}. {line.title}"
            if not any(row.code in checks for row in line.rows):
                yield Section(title, [], _OWN_POINTS if checks else _MEASURED, len(line.asked))
                continue
            fields = [
                PageRow(
                    row.code if row.code in checks else "",
                    row.name[:1].upper() + row.name[1:],
                    "",
                    kind,
                    "" if row.x is None else f"абсцисса {x_unit.format(row.x, 4)}",
                    is_given=not row.code,
                )
                for row in line.rows
            ]
            yield Section(title, fields, "", sum(row.code not in checks for row in line.asked))


def _lines(solution: Solution, checks: Mapping[str, Check]) -> Iterator[dict[str, Any]]:
    """The diagrams' broken lines for `shape.js`. They hold only what the student's form shows."""

    def point(row: BlankPoint) -> str | float | None:
        return row.code if row.code in checks else None if row.code else row.y

    for blank in blank_diagrams(solution):
        rows_of = {each.line: each.rows for each in blank.lines}
        for line, rows in rows_of.items():
            if any(row.code in checks for row in rows):
                partner = blank.partner(line)
                twins = {row.name: point(row) for row in rows_of[partner]} if partner else {}
                yield {
                    "points": list(map(point, rows)),
                    "twins": [twins.get(row.name) for row in rows],
                    "factor": blank.y_unit.factor,
                }


def _hashed(
    table: HashedCells,
    readers: dict[Kind, int],
    solution: Solution,
    fields: list[PageRow],
    checks: Mapping[str, Check],
    tolerance: float,
) -> dict[str, dict[str, Any]]:
    """Hash the rows' answers into `table`, and return what the page may openly know of each row."""
    problem, specs = solution.problem, {}
    steps = {problem.code(step): step for step in problem.asked}
    for field in fields:
        check, step = checks[field.code], steps.get(field.code)
        grid = step_grid(step, tolerance) if step else station_grid(check)
        table.add(field.code, check, grid, step)
        specs[field.code] = {
            "reader": readers.setdefault(field.kind, len(readers)),
            "grid": grid,
            "isPoint": not step,
            "column": (ANSWER_HEADERS if step else POINT_HEADERS).index(ANSWER),
            "choices": list(map(problem.code, check.choices)),
            "inputs": list(map(problem.code, check.inputs)),
        }
    return specs


def _script_json(data: object) -> Markup:
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(prose=prose_html, symbol=symbol_html)
    script = "\n".join((_FOLDER / name).read_text("utf-8") for name in _SCRIPTS)
    style = (_FOLDER / "page.css").read_text("utf-8")
    inlined = {"script": Markup(script), "style": Markup(style)}
    return environment.get_template("page.html", globals=inlined)
