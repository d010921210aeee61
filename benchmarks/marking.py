"""`rgr grade` and `rgr check`, beside a loop that merely opens the forms, and a bare import."""

from pathlib import Path

from benchmarks.faculty import first_grading, issue, returned_forms
from benchmarks.timing import measure, medians, python, ratio_line, rgr

_OPENING = """
import pathlib, sys, openpyxl
for path in pathlib.Path(sys.argv[1]).iterdir():
    openpyxl.load_workbook(path)
"""


def marking(work: Path, students: int = 1000, rounds: int = 3) -> list[str]:
    """A whole wave of forms, and then one more."""
    folder, _ = issue(work, students + 1, "--no-solutions")
    inbox = returned_forms(folder)
    latecomer = min(inbox.iterdir()).rename(work / "latecomer.xlsx")
    opening, first, again, first_printed, again_printed = medians(
        rounds,
        lambda: measure(python("-c", _OPENING, inbox)),
        lambda: first_grading(folder, inbox),
        lambda: measure(rgr("grade", folder, latecomer, "--no-feedback")),
        lambda: first_grading(folder, inbox, feedback=True),
        lambda: measure(rgr("grade", folder, latecomer)),
    )
    return [
        opening.line(f"openpyxl.load_workbook on {students} forms"),
        first.line("rgr grade --no-feedback, gradebook included"),
        again.line("the same folder with one new file"),
        first_printed.line("rgr grade, with feedback"),
        again_printed.line("the same folder with one new file"),
        ratio_line("faster than the loop", opening.seconds / first.seconds),
        ratio_line("one new file against the first run", again.seconds / first.seconds),
        ratio_line("the same with feedback", again_printed.seconds / first_printed.seconds),
    ]


def diagrams(work: Path, students: int = 1000, rounds: int = 3) -> list[str]:
    """Forms with diagrams, beside the same forms without."""

    def returned(name: str, *flags: str) -> tuple[Path, Path]:
        (work / name).mkdir()
        folder, _ = issue(work / name, students, "--no-solutions", *flags)
        return folder, returned_forms(folder)

    plain, drawn = returned("plain"), returned("drawn", "--diagrams")
    bare, with_them = medians(rounds, lambda: first_grading(*plain), lambda: first_grading(*drawn))
    return [
        bare.line(f"rgr grade --no-feedback on {students} forms"),
        with_them.line("the same with diagrams"),
        ratio_line("longer with diagrams", with_them.seconds / bare.seconds),
    ]


def starting(work: Path, rounds: int = 11) -> list[str]:
    """The two quickest commands, beside the import of two big libraries."""
    folder, _ = issue(work, 1, "--no-solutions")
    (form,) = returned_forms(folder).iterdir()
    imports, check, usage = medians(
        rounds,
        lambda: measure(python("-c", "import sympy, openpyxl")),
        lambda: measure(rgr("check", form)),
        lambda: measure(rgr("--help")),
    )
    return [
        imports.line("import sympy, openpyxl"),
        check.line("rgr check, one hydraulics form"),
        usage.line("rgr --help"),
        ratio_line("check against the import", check.seconds / imports.seconds),
        ratio_line("--help against the import", usage.seconds / imports.seconds),
    ]
