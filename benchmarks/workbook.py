"""A problem that a workbook solves, beside the same problem with its formulas in TOML."""

import shutil
from functools import partial
from pathlib import Path

import openpyxl

from benchmarks.faculty import returned_forms, roster
from benchmarks.timing import Run, empty_cache, measure, medians, ratio_line, rgr

_STEPS = 40
# Each step reads the one before it, `x`. The two spellings are those of TOML and of Excel.
_FORMULAS = (
    ("sqrt(2 * 9.81 * {x})", "=SQRT(2*9.81*{x})"),
    ("pi * {a} ** 2 / 4 + {x}", "=PI()*{a}^2/4+{x}"),
    ("0.11 * ({b} / {a} + 68 / {x}) ** 0.25 * 30", "=0.11*({b}/{a}+68/{x})^0.25*30"),
    ("{x} * {b} if {x} < 100 else {x} / {b}", "=IF({x}<100,{x}*{b},{x}/{b})"),
)


def workbook(work: Path, students: int = 30, rounds: int = 3) -> list[str]:
    """Issuing with solutions and marking with feedback, each from an empty cache."""
    courses = [_course(work / name, name == "workbook") for name in ("toml", "workbook")]
    plain, cells = medians(rounds, *(partial(_issued_and_marked, x, students) for x in courses))
    return [
        plain.line(f"{_STEPS} steps in TOML, issued to {students} and marked"),
        cells.line("the same as cells of a workbook"),
        ratio_line("longer with the workbook", cells.seconds / plain.seconds),
    ]


def _issued_and_marked(course: Path, students: int) -> Run:
    shutil.rmtree(work := course.with_name("run"), ignore_errors=True)
    work.mkdir()
    empty_cache()
    issuing = measure(rgr("generate", course, roster(work, students), "-o", work / "issued"))
    marking = measure(rgr("grade", work / "issued", returned_forms(work / "issued")))
    return Run(issuing.seconds + marking.seconds, max(x.peak_megabytes for x in (issuing, marking)))


def _course(folder: Path, has_workbook: bool) -> Path:
    folder.mkdir()
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet["A1"], sheet["A2"] = 2, 3
    lines = ['title = "Цепочка"', 'statement = "Вычислите величины."']
    lines += ['workbook = "p.xlsx"'] * has_workbook
    for row, name in enumerate("ab", 1):
        lines += [f'[given.{name}]\nname = "Величина {name}"', *[f'cell = "A{row}"'] * has_workbook]
    for number in range(1, _STEPS + 1):
        written, excel = _FORMULAS[(number - 1) % len(_FORMULAS)]
        sheet[f"A{number + 2}"] = excel.format(a="A1", b="A2", x=f"A{number + 1}")
        formula = written.format(a="a", b="b", x=f"x{number - 1}" if number > 1 else "b")
        rule = f'cell = "A{number + 2}"' if has_workbook else f'formula = "{formula}"'
        lines += [f'[[step]]\nid = "x{number}"\nname = "Шаг {number}"\nprint = true', rule]
    book.save(folder / "p.xlsx")
    rows = (f"{variant},{1 + variant / 10},{2 + variant / 20}" for variant in range(1, 31))
    (folder / "p.csv").write_text("\n".join(["variant,a,b", *rows]), "utf-8")
    (folder / "p.toml").write_text("\n".join(lines), "utf-8")
    (folder / "course.toml").write_text('title = "Замер"\nproblems = ["p"]', "utf-8")
    return folder
