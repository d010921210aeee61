"""`rgr generate` for a group, a year and a faculty, beside pdflatex."""

import shutil
from pathlib import Path

from benchmarks.faculty import first_grading, issue, returned_forms, roster
from benchmarks.timing import Command, Run, empty_cache, measure, medians, python, ratio_line, rgr

_SHEETS_ONLY = "--no-solutions"
_AS_ON_WINDOWS = ("env", "RGR_START_METHOD=spawn", "RGR_PDF_ENGINE=browser")
_NO_BASELINE = "no pdflatex, so no baseline: see docs/performance.md"


def group(work: Path, students: int = 30, rounds: int = 3) -> list[str]:
    """One group and one student, the first time and once used.

    "Once used" is after another group, which had the same problems with other data.
    """
    earlier, later, latecomer = _rosters(work, students)
    folder = work / "assignment"

    def used(listed: Path, *flags: str, prefix: Command = ()) -> Run:
        shutil.rmtree(folder, ignore_errors=True)
        return measure([*prefix, *rgr("generate", "hydraulics", listed, "-o", folder, *flags)])

    def first(listed: Path, *flags: str, prefix: Command = ()) -> Run:
        empty_cache()
        return used(listed, *flags, prefix=prefix)

    jobs = {
        "sheets and forms, the first time": lambda: first(earlier, _SHEETS_ONLY),
        "sheets and forms, once used": lambda: used(later, _SHEETS_ONLY),
        "with solutions, the first time": lambda: first(earlier),
        "with solutions, once used": lambda: used(later),
        "one student, once used": lambda: used(latecomer),
        "one student, the first time": lambda: first(latecomer),
    }
    first(later, _SHEETS_ONLY)
    if compiling := _pdflatex(folder):
        jobs[f"pdflatex, {students} runs over all cores"] = lambda: measure(compiling)
    runs = medians(rounds, *jobs.values())
    lines = [each.line(job) for job, each in zip(jobs, runs, strict=True)]
    if shutil.which("chromium"):
        lines += [
            first(earlier, prefix=_AS_ON_WINDOWS).line("with solutions, as on Windows: first"),
            used(later, prefix=_AS_ON_WINDOWS).line("the same, once used"),
        ]
    if not compiling:
        return [*lines, _NO_BASELINE]
    cold, warm, *_, latex = (each.seconds for each in runs)
    return [
        *lines,
        ratio_line("faster than pdflatex, the first time", latex / cold),
        ratio_line("the same, once used", latex / warm),
    ]


def generating(work: Path, students: int = 300) -> list[str]:
    """A whole year of students, each job once and with an empty cache."""

    def issued_anew(*flags: str) -> tuple[Path, Run]:
        shutil.rmtree(work / f"assignment-{students}", ignore_errors=True)
        empty_cache()
        return issue(work, students, *flags)

    _, unique = issued_anew("--unique")
    _, sheets = issued_anew(_SHEETS_ONLY)
    folder, whole = issued_anew()
    lines = [
        sheets.line(f"sheets and forms, {students} students"),
        whole.line("with the worked solutions"),
        issue(work, students)[1].line("a further run, with nothing to do"),
        unique.line("--unique, with the worked solutions"),
    ]
    if not (compiling := _pdflatex(folder)):
        return [*lines, _NO_BASELINE]
    latex = measure(compiling)
    return [
        *lines,
        latex.line(f"pdflatex, {students} runs over all cores"),
        ratio_line("faster than pdflatex", latex.seconds / sheets.seconds),
        ratio_line("the same, with the solutions", latex.seconds / whole.seconds),
    ]


def scaling(work: Path, few: int = 300, many: int = 3000) -> list[str]:
    """How issuing, marking and feedback grow with the number of students."""

    def runs_for(students: int) -> list[Run]:
        empty_cache()
        folder, issuing = issue(work, students)
        inbox = returned_forms(folder)
        return [issuing, first_grading(folder, inbox), measure(rgr("grade", folder))]

    lines = []
    commands = ("rgr generate", "rgr grade --no-feedback", "rgr grade, with feedback")
    for command, small, big in zip(commands, runs_for(few), runs_for(many), strict=True):
        lines += [
            small.line(f"{command}, {few} students"),
            big.line(f"{command}, {many} students"),
            ratio_line("growth", big.seconds / small.seconds),
        ]
    return lines


def _rosters(work: Path, size: int) -> list[Path]:
    """The rosters of two groups and of one more student. No two students share a variant."""
    title, header, *rows = roster(work, 2 * size + 1).read_bytes().splitlines(keepends=True)
    paths = [work / f"{name}.csv" for name in ("earlier", "later", "latecomer")]
    for number, path in enumerate(paths):
        path.write_bytes(b"".join([title, header, *rows[number * size : (number + 1) * size]]))
    return paths


def _pdflatex(folder: Path) -> Command:
    """The command that compiles this assignment's sheets as LaTeX; empty without pdflatex."""
    if not shutil.which("pdflatex"):
        return ()
    sources = folder.with_name("latex")
    measure(python("-m", "benchmarks.latex", "write", folder, sources))
    return python("-m", "benchmarks.latex", "compile", sources)
