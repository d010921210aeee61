"""`rgr new` and `rgr table`: a course folder to start from, and fresh variant tables."""

import csv
import io
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from grader.audit.fresh_data import Drawn
from grader.audit.like_table import can_vary
from grader.audit.table_drawing import fresh_parts, fresh_rows
from grader.common import resources
from grader.common.files import file_errors, made_folder, move_in, staging, write_whole
from grader.common.parallel import Progress, map_over_cores, no_progress
from grader.course.course import Course, load_course
from grader.course.folder import CourseFolder
from grader.course.model import Given, Problem
from grader.course.selectors import DEALT_BY, VARIANT
from grader.course.variant_rows import selectors_of
from grader.course.variant_space import dealt_parts
from grader.errors import InputError


class _Order(NamedTuple):
    problem: Problem
    numbers: range | None
    seed: str


@dataclass(frozen=True)
class NewTable:
    path: Path
    crowded: int
    """The rows with a main answer within the tolerance of an earlier row's."""


@file_errors()
def new_course(folder: str | Path, like: str | Path | None = None) -> Path:
    """Copy the small starter course, or the course `like`, into an empty folder."""
    target = Path(folder)
    source = load_course(like).folder if like else CourseFolder(resources.TEMPLATES / "starter")
    if target.exists() and any(target.iterdir()):
        raise InputError("папка не пуста", "Укажите новую папку.", target)
    with made_folder(target), staging(target) as stage:
        source.copy_to(stage)
        CourseFolder(stage).give_id()
        move_in(stage, target)
    return target


@file_errors()
def new_tables(
    course: str | Path,
    rows: int,
    out: str | Path,
    problems: Sequence[str] = (),
    seed: str = "",
    force: bool = False,
    progress: Progress = no_progress,
) -> list[NewTable]:
    """Write `out/<problem>.csv` from each problem's ranges, or else from its old table.

    The same seed gives the same tables. Tables that are picked in their own ways keep their rows'
    labels, whatever `rows` is.
    """
    loaded, folder = load_course(course), Path(out)
    wanted = [loaded.problem(name) for name in problems]
    wanted = wanted or [problem for problem in loaded.problems if _has_choice(problem)]
    for problem in wanted or loaded.problems:
        if not _has_choice(problem):
            fault = "во всех вариантах одни и те же данные, и новые выбрать не из чего"
            mend = "Добавьте в таблицу варианты или задайте диапазоны в разделе [draw]."
            raise InputError(fault, mend, problem.file)
        if (path := folder / f"{problem.id}.csv").exists() and not force:
            raise InputError("такой файл уже есть", "Укажите другую папку или --force.", path)
    orders = [
        _Order(problem, _variant_numbers(loaded, problem, rows), seed or secrets.token_hex())
        for problem in wanted
    ]
    tables = list(map_over_cores(_table, orders, "Выбор данных", progress, worth_from=4))
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for problem, (content, crowded) in zip(wanted, tables, strict=True):
        written.append(NewTable(folder / f"{problem.id}.csv", crowded))
        write_whole(written[-1].path, content)
    return written


def _has_choice(problem: Problem) -> bool:
    return bool(problem.spec.draw) or can_vary(problem)


def _variant_numbers(course: Course, problem: Problem, rows: int) -> range | None:
    """None where numbered rows would be dealt otherwise than the problem's own are."""
    selectors = selectors_of(dealt_parts(problem))
    if problem.spec.schemes or selectors not in ((VARIANT,), (DEALT_BY[course.spec.assign],)):
        return None
    # The digit before the last of a record book picks the row, and it may be 0.
    first = 0 if course.spec.assign == "problem_table" else 1
    return range(first, first + rows)


def _table(order: _Order) -> tuple[bytes, int]:
    """A CSV that Russian Excel opens as it is, and how many of its rows are crowded."""
    problem, numbers, seed = order
    tabled = [
        name
        for name, given in problem.givens.items()
        if given.value is None or name in problem.spec.draw
    ]
    if numbers:
        drawn = fresh_rows(problem, numbers, seed)
        strips = [_strip(problem, "variant", list(map(str, numbers)), tabled, drawn)]
    else:
        drawn, strips = fresh_parts(problem, seed), []
        loose = [name for name in tabled if all(name not in p.givens for p in problem.parts)]
        for part in problem.parts:
            header = "Вариант" if part.selector == VARIANT else f"По {part.selector.wording}"
            if names := (part.givens if part.file else []) + loose:
                strips.append(_strip(problem, header, list(part.rows), names, drawn))
            loose = []
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    columns = [column for strip in strips for column in strip]
    writer.writerows(zip_longest(*columns, fillvalue=""))
    return text.getvalue().encode("utf-8-sig"), sum(not each.is_distinct for each in drawn)


def _strip(
    problem: Problem, header: str, labels: list[str], names: list[str], drawn: list[Drawn]
) -> list[list[str]]:
    """The column of labels, then the givens' columns, each under its header."""
    return [[header, *labels]] + [
        [given.id + f"[{given.unit.text}]" * bool(given.unit.text)]
        + [_cell(given, each.solution.data[given.id]) for each in drawn[: len(labels)]]
        for given in map(problem.givens.__getitem__, names)
    ]


def _cell(given: Given, value: float | str) -> str:
    if given.optional and not value:
        return "—"
    cell = value if isinstance(value, str) else given.kind.cell(value)
    return cell if isinstance(cell, str) else f"{cell:.12g}".replace(".", ",")
