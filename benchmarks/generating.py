"""Issuing to 300 students, beside one pdflatex run for each on the same cores."""

import shutil
from pathlib import Path

from benchmarks.faculty import issue, returned_forms
from benchmarks.timing import empty_cache, measure, python, ratio_line, rgr

_STUDENTS = 300


def run(work: Path) -> list[str]:
    folder, whole = issue(work, _STUDENTS)
    shutil.rmtree(folder)
    empty_cache()
    _, sheets = issue(work, _STUDENTS, "--no-solutions")
    _, solutions = issue(work, _STUDENTS)
    _, again = issue(work, _STUDENTS)
    measure(rgr("grade", folder, returned_forms(folder), "--no-feedback"))
    feedback = measure(rgr("grade", folder))
    lines = [
        sheets.line(f"rgr generate --no-solutions, {_STUDENTS} students"),
        solutions.line("their 100 worked solutions, added by a second run"),
        again.line("a third run, with nothing to do"),
        whole.line("rgr generate with the solutions, in one run"),
        feedback.line(f"rgr grade with {_STUDENTS} feedback PDFs"),
    ]
    if not shutil.which("pdflatex"):
        return [*lines, "no pdflatex, so no baseline: see docs/performance.md"]
    sources = work / "latex"
    measure(python("-m", "benchmarks.latex", "write", folder, sources))
    latex = measure(python("-m", "benchmarks.latex", "compile", sources))
    return [
        *lines,
        latex.line(f"pdflatex, {_STUDENTS} runs over all cores"),
        ratio_line("faster than pdflatex", latex.seconds / sheets.seconds, "at least 4"),
        ratio_line("the same, with the solutions", latex.seconds / whole.seconds, "none"),
    ]
