"""One sheet and its worked solution, for a course's author to look at."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from grader.assignment.how_picked import how_picked
from grader.assignment.model import Options, Paper, Student, Task
from grader.assignment.variants import Person
from grader.course.course import Course, load_course
from grader.course.diagrams import diagrams_of
from grader.documents.sheet import sheet_document
from grader.documents.worked import solution_documents
from grader.intake.form_layout import Stamp
from grader.pdf import print_documents
from grader.settings import Settings
from grader.solving import solve


def preview(
    course: Course | str | Path,
    variant: str | None = None,
    problems: Sequence[str] = (),
    out: Path = Path("output"),
) -> list[Path]:
    """The paths of the two PDFs, written into `out`. By default, of the first variant issued.

    The sheet asks the diagrams, so that their datum and signs can be read over.
    """
    paper = sample_paper(course, variant, problems)
    paper = replace(paper, diagrams=any(diagrams_of(each.problem) for each in paper.solutions))
    documents = [
        sheet_document(paper, Settings(), out / "Задание.pdf"),
        *solution_documents({out / "Решение.pdf": [paper]}),
    ]
    print_documents(documents)
    return [document.path for document in documents]


def sample_paper(
    course: Course | str | Path, variant: str | None = None, problems: Sequence[str] = ()
) -> Paper:
    """An invented student's paper. `problems` stand in place of the variant's own."""
    course = course if isinstance(course, Course) else load_course(course)
    variant = course.variant_named(variant) if variant else _first_variant(course, problems)
    chosen = list(map(course.problem, problems or course.rows_in(variant)))
    solutions = tuple(solve(each, each.rows[course.row_of(each, variant)]) for each in chosen)
    tasks = tuple(Task(course.name, each.problem.id, each.data) for each in solutions)
    student = Student(1, "Образцов Иван (вымышленный студент)", "0000", "", variant, "", tasks)
    data = {each.problem: each.data for each in solutions}
    picked = how_picked(course, data, Person(), variant, Options())
    # The invented number would not agree with the digits that the sentence names.
    student = replace(student, picked=picked, has_record_book=not course.space)
    return Paper(student, course, solutions, Stamp("00000000", 1), course.name)


def _first_variant(course: Course, problems: Sequence[str]) -> str:
    """The first whose scheme suits these problems."""
    particular = {name for name in problems if course.problem(name).spec.schemes}
    suitable = (each for each in course.issued_variants if particular <= {*course.rows_in(each)})
    return next(suitable, course.issued_variants[0])
