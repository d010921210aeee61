"""A whole workbook → the drafts of its problems, and their files."""

from collections.abc import Iterator
from pathlib import Path

from grader.course.importing.drafts import ProblemDraft, course_toml
from grader.course.importing.problem import ProblemReader
from grader.course.importing.survey import Survey
from grader.course.importing.variants import write_tables
from grader.course.importing.workbook import read_workbook
from grader.errors import InputError


def draft_problems(content: bytes, scratch: Path) -> list[ProblemDraft]:
    """One for each worked sheet. `scratch` is an empty folder, and is left so."""
    survey = Survey(read_workbook(content))
    if not survey.problem_sheets:
        raise InputError(
            "в книге не найдено решение",
            "В каждой строке нужны название, обозначение, значение и единица, "
            "а результаты должны считаться формулами.",
        )
    problems = []
    for number, sheet in enumerate(survey.problem_sheets, 1):
        reader = ProblemReader(survey, sheet, f"p{number}")
        problem = reader.read()
        pickers = [given for given in problem.givens.values() if reader.is_picker(given.row)]
        write_tables(survey, problem, reader.variant_lines, pickers, scratch)
        problems.append(problem)
    problems[0].notes += _unused_data(survey, problems)
    return problems


def _unused_data(survey: Survey, problems: list[ProblemDraft]) -> Iterator[str]:
    """A header that names no given leaves that given the same in every variant."""
    mend = "Если это исходные данные, подпишите их так же, как в решении."
    for table in survey.variant_tables:
        skipped = [each.unused_columns[table] for each in problems if table in each.unused_columns]
        if not skipped:
            yield f"Лист «{table.sheet}»: таблица вариантов не используется. {mend}"
        elif unused := [header for header in skipped[0] if all(header in each for each in skipped)]:
            yield f"Лист «{table.sheet}»: не используется «{'», «'.join(unused)}». {mend}"


def write_course(folder: Path, title: str, problems: list[ProblemDraft]) -> None:
    files = {"course.toml": course_toml(title, problems).encode()}
    for problem in problems:
        files |= problem.files | {f"{problem.id}.toml": problem.as_toml().encode()}
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
