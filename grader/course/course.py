"""A course: its problems, read when first needed, and its variants."""

import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from grader.common import resources
from grader.common.toml_files import validate
from grader.course.givens import plain_variant
from grader.course.model import Problem
from grader.course.problems import load_problem
from grader.course.schema import COURSE_FORMAT, CourseSpec
from grader.course.variant_space import VariantSpace, dealt_parts, row_name
from grader.errors import InputError, located, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import cell_text
from grader.tables.selectors import (
    DIGIT_BEFORE_LAST,
    LAST_DIGIT,
    VARIANT,
    Selector,
    clauses_on_picking,
    parse_selector,
)
from grader.tables.table import read_grid
from grader.tables.variant_rows import Part, Picks

_DIGITS = "0123456789"


@dataclass(frozen=True, eq=False)
class Course:
    name: str
    folder: CourseFolder
    spec: CourseSpec
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Second ids of problems, each with the real one. In an assignment, a problem goes by its
    alias if a problem of another course has its id."""
    _loaded: dict[str, Problem] = field(default_factory=dict, repr=False)

    @property
    def is_bundled(self) -> bool:
        return self.folder.root.parent == resources.COURSES

    def problem(self, problem_id: str) -> Problem:
        """The problem with this id or alias, which is read and checked on the first call."""
        if problem_id not in self._loaded and problem_id in self.aliases:
            real = self.problem(self.aliases[problem_id])
            self._loaded[problem_id] = replace(real, id=problem_id)
        if problem_id not in self._loaded:
            if problem_id not in self.spec.problems:
                mend = suggest(problem_id, self.spec.problems)
                raise InputError(f"в курсе «{self.name}» нет задачи «{problem_id}»", mend)
            self._loaded[problem_id] = load_problem(self.folder, problem_id, self.spec)
        return self._loaded[problem_id]

    def issued_problem(self, problem_id: str) -> Problem:
        """The problem with this id, under its alias if it has one."""
        aliases = (alias for alias, real in self.aliases.items() if real == problem_id)
        return self.problem(next(aliases, problem_id))

    @property
    def problems(self) -> list[Problem]:
        return list(map(self.problem, self.spec.problems))

    @cached_property
    def parts(self) -> list[Part]:
        """The parts of all the problems' variant tables. Raises InputError if one can't be used."""
        # A bundled table of problems is known to be plain, and most of its problems stay unread.
        if self.is_bundled and self.spec.assign == "problem_table":
            return []
        return [part for problem in self.problems for part in dealt_parts(problem)]

    @cached_property
    def space(self) -> VariantSpace | None:
        """The variants made of students' digits and letters; None if variants are just numbered."""
        if all(part.selector == VARIANT for part in self.parts):
            return None
        has_table = self.spec.assign == "problem_table"
        return VariantSpace(self.problems, self.problems_by_digit if has_table else None)

    @cached_property
    def variants(self) -> dict[str, dict[str, str]]:
        """For each variant, its problems and the row of each one's table.

        Where several tables give too many to list, these are a sample: use `rows_in` for any.
        """
        if self.space:
            return self.space.listed
        if self.spec.assign == "problem_table":
            return {
                row + last: dict.fromkeys(self.problems_by_digit[last], row)
                for row in _DIGITS
                for last in _DIGITS
            }
        variants: dict[str, dict[str, str]] = {}
        for problem in self.problems:
            for row in problem.rows:
                variants.setdefault(row, {})[problem.id] = row
        if all(map(str.isdecimal, variants)):
            return dict(sorted(variants.items(), key=lambda variant: int(variant[0])))
        return variants

    @cached_property
    def issued_variants(self) -> list[str]:
        """The variants that go to students: all but the worked examples."""
        issued = [name for name in self.variants if name not in self.spec.examples]
        return issued or list(self.variants)

    def variant_named(self, text: str) -> str:
        """The course's own name for the variant that is spelt so, such as `7` for `№ 07`."""
        name = plain_variant(text)
        if self.space:
            if picks := self.space.picks_of(text):
                with suppress(InputError):
                    self.space.rows_for(picks)
                    return self.space.name_of(picks)
        elif (name := name.zfill(2 * (self.spec.assign == "problem_table"))) in self.variants:
            return name
        first, *_, last = [*self.variants] * 2
        mend = f"Есть варианты с {first} по {last}."
        if self.space and self.space.selectors[1:]:
            how = ", по ".join(each.wording for each in self.space.selectors)
            mend = f"Вариант составляется по {how}, например {last}."
        raise InputError(f"в курсе «{self.name}» нет варианта «{text}»", mend)

    def rows_in(self, variant: str) -> dict[str, str]:
        """The ids of a variant's problems, each with the name of its table's row."""
        if self.space:
            return self.space.rows_for(self.space.picks_of(variant))
        return self.variants[variant]

    def row_of(self, problem: Problem, variant: str, own: Picks | None = None) -> str:
        """The name of the row that a variant takes in any problem, even another course's.

        `own` are the student's digits and letters, for selectors that this course doesn't have.
        """
        picks = {**(own or {}), **self._picks_in(variant)}
        parts = dealt_parts(problem)
        for part in parts:
            if part.selector == VARIANT:
                picks[VARIANT] = self._numbered_row(problem, part, variant, picks.get(VARIANT))
            elif part.selector not in picks:
                raise InputError(
                    f"данные задачи «{problem.id}» выбираются по {part.selector.wording}",
                    "Укажите студента: --record-book, --name или --place.",
                )
        return row_name(problem, picks)

    def _picks_in(self, variant: str) -> dict[Selector, str]:
        if self.spec.assign == "problem_table" and not self.space:
            return {VARIANT: variant[0], DIGIT_BEFORE_LAST: variant[0], LAST_DIGIT: variant[1]}
        picks = self.space.picks_of(variant) if self.space else {VARIANT: variant}
        if self.spec.assign == "problem_table":
            picks[VARIANT] = picks[DIGIT_BEFORE_LAST]
        return picks

    def _numbered_row(self, problem: Problem, part: Part, variant: str, label: str | None) -> str:
        """The row numbered as the variant is. Failing that, the variants take the rows in turn."""
        is_own = problem.folder == self.folder
        if is_own and label and (label in part.rows or label in part.left_out):
            return label
        if is_own and self.aliases.get(problem.id, problem.id) in self.rows_in(variant):
            raise InputError(f"нет строки для цифры {label}", "Добавьте её.", part.file)
        rows = [row for row in part.rows if row not in problem.example_rows] or [*part.rows]
        issued = self.issued_variants
        unlisted = zlib.crc32(variant.encode()) if self.space else 0
        return rows[(issued.index(variant) if variant in issued else unlisted) % len(rows)]

    @cached_property
    def problems_by_digit(self) -> dict[str, list[str]]:
        """The course's table of problems: their ids for each last digit of the record book."""
        name = self.spec.problem_table
        if not name:
            mend = 'Добавьте problem_table = "файл.csv".'
            raise InputError("не задана таблица задач", mend, self.folder.label("course.toml"))
        by_digit: dict[str, list[str]] = {}
        for number, row in enumerate(read_grid(self.folder, name), 1):
            digit, *problems = re.findall(r"[\w-]+", " ".join(map(cell_text, row))) or [""]
            with located(self.folder.label(name), f"строка {number}"):
                if len(digit) == 1 and digit in _DIGITS:
                    by_digit[digit] = list(map(self._problem_called, problems))
                elif row and not by_digit:
                    _check_by_last_digit(cell_text(row[0]), self.spec.cipher_digits)
        for digit in _DIGITS:
            if not by_digit.get(digit):
                fault = f"нет задач для последней цифры {digit}"
                raise InputError(
                    fault, "Добавьте строку: цифра, затем задачи.", self.folder.label(name)
                )
        return by_digit

    def _problem_called(self, word: str) -> str:
        """The id of the problem that a table names, by id or by its number in the course's list."""
        problems = self.spec.problems
        if word.isdecimal() and 1 <= int(word) <= len(problems):
            return problems[int(word) - 1]
        if word not in problems:
            raise InputError(f"нет такой задачи: «{word}»", suggest(word, problems))
        return word


def _check_by_last_digit(header: str, cipher_digits: int) -> None:
    """Raises InputError if the header of a table of problems names a digit other than the last."""
    said = set()
    for clause in clauses_on_picking(header):
        with suppress(InputError):
            said.add(parse_selector(clause, cipher_digits))
    if said - {None, VARIANT} and LAST_DIGIT not in said:
        raise InputError(
            f"таблица задач идёт по последней цифре зачётки, а в её шапке стоит «{header}»",
            "Сделайте номер задачи столбцом scheme таблицы вариантов и задайте задачам schemes.",
        )


def bundled_names() -> list[str]:
    """The names of the courses that come with the program, sorted."""
    return sorted(path.parent.name for path in resources.COURSES.glob("*/course.toml"))


def load_course(name_or_folder: str | Path) -> Course:
    """The bundled course of this name, or the course in this folder. Problems are read later.

    A bundled name wins over a folder of that name; `./name` means the folder.

    >>> problem = load_course("head-lines").problem("rig")
    >>> step = problem.steps["hv1"]
    >>> step.unit.text, sorted(step.names)
    ('м', ['g', 'v1'])
    """
    if isinstance(name_or_folder, str) and name_or_folder in bundled_names():
        root = resources.COURSES / name_or_folder
    else:
        root = Path(name_or_folder).resolve()
        root = root.parent if root.name == "course.toml" else root
    if not (root / "course.toml").is_file():
        raise InputError(
            f"нет курса «{name_or_folder}»",
            "Укажите встроенный курс или папку с файлом course.toml. "
            + suggest(str(name_or_folder), bundled_names()),
        )
    folder = CourseFolder(root)
    fields, file = folder.read_toml("course.toml"), folder.label("course.toml")
    version = fields.get("format")
    if isinstance(version, int) and version > COURSE_FORMAT:
        raise InputError("курс записан в более новом формате", "Обновите rgr-grader.", file)
    return Course(root.name, folder, validate(CourseSpec, fields, file))
