"""An imported key equals the workbook's own in every variant, as LibreOffice recalculates it."""

import openpyxl
import pytest

from grader.course.course import load_course
from grader.solving import solve
from grader.workflows.authoring import lint
from grader.workflows.importing import import_upload
from tests.authoring.importing import books
from tests.support.libreoffice import needs_libreoffice, resave
from tests.support.workbooks import saved

pytestmark = needs_libreoffice

# The builder, its variants and steps, and the columns of the names and of the values.
BOOKS = {
    "orifice": (books.orifice, 10, 4, "A", "C"),
    "pipe": (books.pipe, 4, 11, "D", "A"),
    "functions": (books.functions, 3, len(books.FORMULAS), "B", "D"),
}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    for name, (build, variants, *_) in BOOKS.items():
        for variant in range(variants):
            build(variant).save(folder / f"{name}{variant}.xlsx")
    return {path.stem: path for path in resave(sorted(folder.iterdir()), "xlsx", folder / "out")}


@pytest.mark.parametrize("name", BOOKS)
@pytest.mark.parametrize("saved_by", ["a script", "LibreOffice"])
def test_the_key_equals_the_workbooks(name, saved_by, recalculated, tmp_path):
    build, variants, steps, names, values = BOOKS[name]
    content = saved(build()) if saved_by == "a script" else recalculated[f"{name}1"].read_bytes()
    (problem,) = load_course(import_upload("книга.xlsx", content, tmp_path).folder).problems
    assert (len(problem.rows), len(problem.steps)) == (variants, steps)
    for variant, data in enumerate(problem.rows.values()):
        sheet = openpyxl.load_workbook(recalculated[f"{name}{variant}"], data_only=True).active
        excel = {a.value: b.value for a, b in zip(sheet[names], sheet[values], strict=True)}
        key = solve(problem, data).values
        for step in problem.steps.values():
            found, expected = key[step.id], excel[step.name]
            if not isinstance(expected, str):
                found, expected = step.unit.from_si(found), pytest.approx(expected, rel=1e-9)
            assert found == expected, (variant, step.name)
    if saved_by == "LibreOffice":
        assert lint(tmp_path).faults == ()
