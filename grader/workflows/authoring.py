"""`rgr new` and `rgr table`: a course folder to start from, and fresh variant tables."""

import csv
import io
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from random import Random

from grader.audit.fresh_data import Drawn, draw
from grader.common import resources
from grader.common.files import file_errors, made_folder, move_in, staging, write_whole
from grader.common.parallel import Progress, map_over_cores, no_progress
from grader.course.course import load_course
from grader.course.folder import CourseFolder
from grader.course.model import Given, Problem
from grader.errors import InputError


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
    """Write `out/<problem>.csv` from each problem's ranges. The same seed gives the same tables."""
    loaded, folder = load_course(course), Path(out)
    wanted = [loaded.problem(name) for name in problems]
    wanted = wanted or [problem for problem in loaded.problems if problem.spec.draw]
    for problem in wanted or loaded.problems:
        if not problem.spec.draw:
            raise InputError("нет раздела [draw]", "Задайте в нём диапазоны данных.", problem.file)
        if (path := folder / f"{problem.id}.csv").exists() and not force:
            raise InputError("такой файл уже есть", "Укажите другую папку или --force.", path)
    # The digit before the last of a record book picks the row, and it may be 0.
    first = 0 if loaded.spec.assign == "problem_table" else 1
    orders = [
        (problem, range(first, first + rows), seed or secrets.token_hex()) for problem in wanted
    ]
    tables = list(map_over_cores(_table, orders, "Выбор данных", progress, worth_from=4))
    folder.mkdir(parents=True, exist_ok=True)
    written = []
    for problem, (content, crowded) in zip(wanted, tables, strict=True):
        written.append(NewTable(folder / f"{problem.id}.csv", crowded))
        write_whole(written[-1].path, content)
    return written


def _table(order: tuple[Problem, range, str]) -> tuple[bytes, int]:
    """A CSV that Russian Excel opens as it is."""
    problem, names, seed = order
    columns = [
        given
        for given in problem.givens.values()
        if given.value is None or given.id in problem.spec.draw
    ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator="\n")
    writer.writerow(
        ["variant", *(g.id + (f"[{g.unit.text}]" * bool(g.unit.text)) for g in columns)]
    )
    drawn: list[Drawn] = []
    for name, base in zip(names, cycle(problem.rows.values())):
        neighbours = [each.solution.answers for each in drawn]
        drawn.append(draw(problem, base, Random(f"{seed} {problem.id} {name}"), neighbours))
        writer.writerow([name, *(_cell(g, drawn[-1].solution.data[g.id]) for g in columns)])
    return text.getvalue().encode("utf-8-sig"), sum(not each.is_distinct for each in drawn)


def _cell(given: Given, value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{given.unit.from_si(value):.12g}".replace(".", ",")
