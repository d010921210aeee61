"""One group of 30 and one student, the first time and later, beside pdflatex and release 1.0.

"Once used" is after another group, which had the same problems with other data.
"""

import shutil
from pathlib import Path

from benchmarks.released import released_rgr
from benchmarks.timing import Command, Run, empty_cache, measure, medians, python, ratio_line, rgr

_ROUNDS, _SIZE = 7, 30
_SHEETS_ONLY = "--no-solutions"
_AS_ON_WINDOWS = ("env", "RGR_START_METHOD=spawn", "RGR_PDF_ENGINE=browser")


def run(work: Path) -> list[str]:
    earlier, group, latecomer = _rosters(work)
    folder, sources = work / "assignment", work / "latex"

    def timed(command: Command) -> Run:
        shutil.rmtree(folder, ignore_errors=True)
        return measure(command)

    def later(roster: Path, *flags: str) -> Run:
        return timed(rgr("generate", "hydraulics", roster, "-o", folder, *flags))

    def first(roster: Path, *flags: str) -> Run:
        empty_cache()
        return later(roster, *flags)

    def as_on_windows(roster: Path) -> Run:
        return timed([*_AS_ON_WINDOWS, *rgr("generate", "hydraulics", roster, "-o", folder)])

    def released(roster: Path) -> Run:
        return timed(released_rgr(work, "generate", "hydraulics", roster, "-o", folder))

    jobs = {
        "sheets and forms, the first time": lambda: first(earlier, _SHEETS_ONLY),
        "sheets and forms, once used": lambda: later(group, _SHEETS_ONLY),
        "sheets and forms, the same variants again": lambda: later(group, _SHEETS_ONLY),
        "with solutions, the first time": lambda: first(earlier),
        "with solutions, once used": lambda: later(group),
        "one student, once used": lambda: later(latecomer),
        "one student, the first time": lambda: first(latecomer),
        "release 1.0: with solutions": lambda: released(group),
        "release 1.0: one student": lambda: released(latecomer),
    }
    if has_latex := shutil.which("pdflatex"):
        first(group, _SHEETS_ONLY)
        measure(python("-m", "benchmarks.latex", "write", folder, sources))
        compiling = python("-m", "benchmarks.latex", "compile", sources)
        jobs[f"pdflatex, {_SIZE} runs over all cores"] = lambda: measure(compiling)
    runs = medians(_ROUNDS, *jobs.values())
    cold, used, again, _, whole, one, _, old_whole, old_one, *latex = (r.seconds for r in runs)
    lines = [each.line(job) for job, each in zip(jobs, runs, strict=True)]
    if shutil.which("chromium"):
        empty_cache()
        lines += [
            as_on_windows(earlier).line("with solutions, by a browser, with no fork: first"),
            as_on_windows(group).line("the same, once used"),
        ]
    if has_latex:
        lines += [
            ratio_line("faster than pdflatex, the first time", latex[0] / cold, "at least 2"),
            ratio_line("the same, once used", latex[0] / used, "at least 4"),
            ratio_line("the same, with the same variants again", latex[0] / again, "none"),
        ]
    else:
        lines.append("no pdflatex, so no baseline for the sheets: see docs/performance.md")
    return [
        *lines,
        ratio_line("faster than 1.0 with solutions, once used", old_whole / whole, "at least 2"),
        ratio_line("faster than 1.0 for one student, once used", old_one / one, "at least 2.5"),
    ]


def _rosters(work: Path) -> list[Path]:
    """Two groups and one more student. No two of them have the same variant."""
    everyone = work / "everyone.csv"
    measure(python("-m", "benchmarks.faculty", "roster", everyone, 2 * _SIZE + 1))
    title, header, *rows = everyone.read_bytes().splitlines(keepends=True)
    paths = [work / f"{name}.csv" for name in ("earlier", "group", "latecomer")]
    for number, path in enumerate(paths):
        path.write_bytes(b"".join([title, header, *rows[number * _SIZE : (number + 1) * _SIZE]]))
    return paths
