"""One student's self-check page: a single HTML file that needs no network and holds no key."""

import json
from base64 import b64encode
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from grader.assignment.model import Paper
from grader.common.resources import TEMPLATES
from grader.documents.self_check_hashes import ITERATIONS, Table, station_grid, step_grid
from grader.intake.form_layout import ANSWER, ANSWER_HEADERS, POINT_HEADERS
from grader.marking.self_check import Check, checks_of
from grader.quantities.answers import THOUSANDS_MARK
from grader.quantities.cells import Entry
from grader.quantities.kind import Kind
from grader.quantities.notation import prose_html, symbol_html
from grader.quantities.real import Real
from grader.quantities.units import convert, parse_unit
from grader.settings import Settings
from grader.solving.diagrams import blank_diagrams
from grader.solving.solution import Solution

_FOLDER = TEMPLATES / "self-check"
_SCRIPTS = ("pbkdf2.js", "reading.js", "lookup.js", "page.js")
_HASHES_FOR_A_FORM = 100_000
"""What a form whose every answer is wrong costs the browser; a right one costs half."""
_MOST_PEPPERS = 16_384
_UNITS = (
    "м мм см дм км м2 см2 мм2 м3 см3 дм3 л м4 см4 м3/с л/с м3/ч л/мин м/с см/с м/с2 Па кПа МПа "
    "ГПа бар атм ат м.вод.ст. мм.рт.ст. мН Н кН МН кгс тс Н·м кН·м Н/м кН/м Дж кДж МДж кДж/кг "
    "Дж/кг Вт мВт кВт МВт с сек мин ч ° град рад % об/мин рад/с 1/с с-1 Гц кг т кг/с кг/м3 А мА "
    "кА В мВ кВ Ом кОм ВА кВА вар квар °C К m mm cm m2 m3 l l/s m3/s m/s Pa kPa MPa N kN W kW s "
    "min deg rad"
)


class Field(NamedTuple):
    """One row of the page."""

    code: str
    """Empty for a point of a diagram that is not checked here."""
    name: str
    symbol: str
    kind: Kind
    note: str = ""
    is_main: bool = False


class Section(NamedTuple):
    title: str
    fields: list[Field]
    note: str = ""


def self_check_page(paper: Paper, settings: Settings) -> bytes:
    """The page's file. Its salt is new each time."""
    checkable = [each for each in paper.solutions if not paper.to_measure(each.problem)]
    checks = {each: _checks(each, settings.tolerance, paper.diagrams) for each in checkable}
    count = sum(map(len, checks.values()))
    table = Table(min(_HASHES_FOR_A_FORM // max(count, 1) + 1, _MOST_PEPPERS))
    sections, graphs = [], []
    specs: dict[str, dict[str, Any]] = {}
    readers: dict[Kind, int] = {}
    for number, solution in enumerate(paper.solutions, 1):
        title = f"Задача {number}. {solution.problem.spec.title}"
        if solution not in checks:
            note = "Ответы зависят от ваших измерений, поэтому здесь их проверить нельзя."
            sections.append(Section(title, [], note))
            continue
        sections.append(Section(title, list(_step_fields(solution))))
        own = list(_graph_sections(solution, number, checks[solution]))
        graphs += own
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
        "readers": list(map(reader_of, readers)),
        "fields": specs,
    }
    title = settings.title or paper.course.spec.title
    page = _template().render(
        paper=paper, title=title, sections=[*sections, *graphs], data=_script_json(data)
    )
    return page.encode()


@cache
def reader_of(kind: Kind) -> dict[str, Any]:
    """How the page reads this kind: its words, or the scale and shift that make each unit SI."""
    if kind.choices:
        return {"kind": "word", "words": kind.choices}
    units = {}
    for text in ("", kind.unit.text, *_UNITS.split()):
        if not text or convert(1, parse_unit(text), kind.unit):
            zero, one = (kind.read(Entry(f"{number} {text}")).value for number in (0, 1))
            if zero is not None and one is not None:
                units[text] = (float(f"{(one - zero).real:.14g}"), zero.real)
    return {"kind": "real" if kind.is_real else "complex", "units": units}


@lru_cache(maxsize=512)
def _checks(solution: Solution, tolerance: float, diagrams: bool) -> dict[str, Check]:
    return checks_of(solution, Settings(tolerance=tolerance), diagrams)


def _step_fields(solution: Solution) -> Iterator[Field]:
    problem = solution.problem
    for step in problem.asked:
        symbol, is_main = "" if step.kind.choices else step.symbol, step in problem.main_steps
        yield Field(
            problem.code(step), step.name, symbol, step.kind, step.kind.how_to_type, is_main
        )


def _graph_sections(
    solution: Solution, number: int, checks: Mapping[str, Check]
) -> Iterator[Section]:
    for blank in blank_diagrams(solution):
        kind, x_unit = Real(blank.y_unit), blank.diagram.x_unit
        for line in blank.lines:
            if any(row.code in checks for row in line.rows):
                fields = [
                    Field(
                        row.code if row.code in checks else "",
                        row.name[:1].upper() + row.name[1:],
                        "",
                        kind,
                        "" if row.x is None else f"абсцисса {x_unit.format(row.x, 4)}",
                    )
                    for row in line.rows
                ]
                yield Section(f"График к задаче {number}. {line.title}", fields)


def _hashed(
    table: Table,
    readers: dict[Kind, int],
    solution: Solution,
    fields: list[Field],
    checks: Mapping[str, Check],
    tolerance: float,
) -> dict[str, dict[str, Any]]:
    """Adds the fields to the table, and returns what the page may openly know of each."""
    problem, specs = solution.problem, {}
    steps = {problem.code(step): step for step in problem.asked}
    for field in fields:
        check, step = checks[field.code], steps.get(field.code)
        grid = step_grid(step, tolerance) if step else station_grid(check)
        table.add(field.code, check, grid, step)
        specs[field.code] = {
            "reader": readers.setdefault(field.kind, len(readers)),
            "grid": grid,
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
