"""`--unique` for 300 students, beside release 1.0."""

from pathlib import Path

from benchmarks.faculty import issue
from benchmarks.released import released_rgr
from benchmarks.timing import measure, ratio_line

_STUDENTS = 300


def run(work: Path) -> list[str]:
    _, now = issue(work, _STUDENTS, "--unique")
    roster, folder = work / f"roster-{_STUDENTS}.csv", work / "by-release"
    before = measure(released_rgr(work, "generate", "hydraulics", roster, "-o", folder, "--unique"))
    return [
        before.line(f"release 1.0: rgr generate --unique, {_STUDENTS} students"),
        now.line("the same now, with an empty cache"),
        ratio_line("faster than release 1.0", before.seconds / now.seconds, "at least 3"),
    ]
