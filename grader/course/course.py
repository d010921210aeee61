"""A course: its problems, read when first needed, and its variants."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from grader.common import resources
from grader.common.toml_files import validate
from grader.course.folder import CourseFolder
from grader.course.givens import plain_variant
from grader.course.model import Problem
from grader.course.problems import load_problem
from grader.course.schema import COURSE_FORMAT, CourseSpec
from grader.course.tables import read_grid
from grader.errors import InputError, suggest
from grader.quantities.cells import cell_text

_DIGITS = "0123456789"


@dataclass(frozen=True, eq=False)
class Course:
    name: str
    folder: CourseFolder
    spec: CourseSpec
    _loaded: dict[str, Problem] = field(default_factory=dict, repr=False)

    @property
    def is_bundled(self) -> bool:
        return self.folder.root.parent == resources.COURSES

    def problem(self, problem_id: str) -> Problem:
        if problem_id not in self._loaded:
            if problem_id not in self.spec.problems:
                mend = suggest(problem_id, self.spec.problems)
                raise InputError(f"в курсе «{self.name}» нет задачи «{problem_id}»", mend)
            self._loaded[problem_id] = load_problem(self.folder, problem_id, self.spec)
        return self._loaded[problem_id]

    @property
    def problems(self) -> list[Problem]:
        return list(map(self.problem, self.spec.problems))

    @cached_property
    def variants(self) -> dict[str, dict[str, str]]:
        """For each variant, its problems and the row of each one's table."""
        if self.spec.assign == "problem_table":
            by_digit = self._problems_by_digit()
            return {
                row + last: dict.fromkeys(by_digit[last], row)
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
        """Those that go to students: all but the worked examples."""
        issued = [name for name in self.variants if name not in self.spec.examples]
        return issued or list(self.variants)

    def variant_named(self, text: str) -> str:
        name = plain_variant(text)
        if self.spec.assign == "problem_table":
            name = name.zfill(2)
        if name not in self.variants:
            first, *_, last = [*self.variants] * 2
            raise InputError(
                f"в курсе «{self.name}» нет варианта «{text}»",
                f"Есть варианты с {first} по {last}.",
            )
        return name

    def row_of(self, problem: Problem, variant: str) -> str:
        """The row for any problem, even one that the variant doesn't list, or another course's."""
        own_row = variant[0] if self.spec.assign == "problem_table" else variant
        is_own = problem.folder == self.folder
        if is_own and own_row in problem.rows:
            return own_row
        if is_own and problem.id in self.variants[variant]:
            file = self.folder.label(problem.table_file)
            raise InputError(f"нет строки для цифры {own_row}", "Добавьте её.", file)
        rows = [row for row in problem.rows if row not in problem.example_rows] or [*problem.rows]
        issued = self.issued_variants
        return rows[(issued.index(variant) if variant in issued else 0) % len(rows)]

    def _problems_by_digit(self) -> dict[str, list[str]]:
        name = self.spec.problem_table
        if not name:
            mend = 'Добавьте problem_table = "файл.csv".'
            raise InputError("не задана таблица задач", mend, self.folder.label("course.toml"))
        by_digit: dict[str, list[str]] = {}
        for number, row in enumerate(read_grid(self.folder, name), 1):
            digit, *problems = re.findall(r"[\w-]+", " ".join(map(cell_text, row))) or [""]
            if len(digit) == 1 and digit in _DIGITS:
                try:
                    by_digit[digit] = list(map(self._problem_called, problems))
                except InputError as error:
                    raise error.at(self.folder.label(name), f"строка {number}") from None
        for digit in _DIGITS:
            if not by_digit.get(digit):
                fault = f"нет задач для последней цифры {digit}"
                raise InputError(
                    fault, "Добавьте строку: цифра, затем задачи.", self.folder.label(name)
                )
        return by_digit

    def _problem_called(self, word: str) -> str:
        """A problem's id, or its number in the course's list as a printed guide gives it."""
        problems = self.spec.problems
        if word.isdecimal() and 1 <= int(word) <= len(problems):
            return problems[int(word) - 1]
        if word not in problems:
            raise InputError(f"нет такой задачи: «{word}»", suggest(word, problems))
        return word


def bundled_names() -> list[str]:
    return sorted(path.parent.name for path in resources.COURSES.glob("*/course.toml"))


def load_course(name_or_folder: str | Path) -> Course:
    """A bundled name wins over a folder of that name; `./name` means the folder."""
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
