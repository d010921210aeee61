"""An imported key equals the workbook's own in every variant, as LibreOffice recalculates it."""

from functools import partial

import openpyxl
import pytest

from grader.course.course import load_course
from grader.solving import solve
from grader.workflows.importing import import_upload
from tests.authoring.importing import books
from tests.support.libreoffice import needs_libreoffice, resave

pytestmark = needs_libreoffice


def probe(formula, *variants):
    return partial(books.probe, "Исходная величина", formula.split(";"), variants), len(variants)


# The builder and the number of its variants, then the number of answers.
BOOKS = {
    "orifice": (books.orifice, 10, 4),
    "pipe": (books.pipe, 4, 11),
    "functions": (books.functions, 3, len(books.FORMULAS)),
    "shaft": (partial(books.shaft, accepted="=CEILING(C6,5)"), 2, 3),
    "sections": (books.sections, 3, 32),
    "across": (partial(books.sections, is_across=True), 3, 32),
    "motor": (books.motor, 2, 24),
    "approximations": (books.outflow, 2, 2),
    "dash": (books.forces, 3, 2),
    "nearest": (books.nearest, 3, 2),
    "word-case": (*probe('=IF(C4="Сталь",0.1,0.5)', "Сталь", "чугун", "сталь"), 1),
    "noise": (*probe("=C4*3;=IF(C5<=0.3,1,2);=IF(C5=2.1,1,2)", 0.5, 0.3, 0.1, 0.7), 3),
    "negative-step": (*probe("=_xlfn.CEILING.MATH(C4,-2)", 7.3, 2.2, -4.5), 1),
    "complex": (*probe('=COMPLEX(C4,4,"j");=IMDIV(220,C5);=IMABS(C6);=IMARGUMENT(C6)', 3, 8), 2),
    "up-to-index": (*probe("=C4*2;=C4*3;=C4*5;=SUM(C5:INDEX(C5:C7,C4))", 1, 2, 3), 4),
    "between-indexes": (*probe("=C4*2;=C4*3;=C4*5;=SUM(INDEX(C5:C7,C4):INDEX(C5:C7,3))", 1, 2), 4),
    "empty-cell": (*probe("=IF(C4>5,MIN(C4,G1),C4)", 3, 7, 9), 1),
}


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    for name, (build, variants, _) in BOOKS.items():
        for variant in range(variants):
            build(variant).save(folder / f"{name}{variant}.xlsx")
    return {path.stem: path for path in resave(sorted(folder.iterdir()), "xlsx", folder / "out")}


@pytest.mark.parametrize("name", BOOKS)
def test_the_key_equals_the_workbooks(name, recalculated, tmp_path):
    _, variants, answers = BOOKS[name]
    result = import_upload("книга.xlsx", recalculated[f"{name}0"].read_bytes(), tmp_path)
    (problem,) = load_course(result.folder).problems
    assert (len(problem.rows), len(problem.asked)) == (variants, answers)
    assert not result.questions and "Выдать" not in str(result.notes)
    cells = {code: cell.split("!") for cell, code in result.cells.items()}
    for variant, data in enumerate(problem.rows.values()):
        book = openpyxl.load_workbook(recalculated[f"{name}{variant}"], data_only=True)
        key = solve(problem, data).values
        for step in problem.asked:
            sheet, cell = cells[problem.code(step)]
            found, expected = key[step.id], book[sheet][cell].value
            if not isinstance(expected, str):
                found, expected = step.unit.from_si(found), pytest.approx(expected, rel=1e-9)
            assert found == expected, (variant, step.name)
