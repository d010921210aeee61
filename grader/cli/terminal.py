"""Progress bars and plain aligned tables."""

import os
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from grader.common.parallel import Progress, no_progress

_COLOURS = {"верно": 32, "следствие ошибки": 33, "неверно": 31, "не прочитано": 35}
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f]")
_REDRAW_SECONDS = 0.1


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """On standard error, and only where a person is watching."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.TextColumn("{task.description:<16}"),
        rich.BarColumn(),
        rich.MofNCompleteColumn(),
    )
    # With no thread to redraw them, workers can start by a quick fork.
    bars = rich.Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
    tasks: dict[str, rich.TaskID] = {}
    drawn = 0.0

    def report(stage: str, done: int, total: int) -> None:
        nonlocal drawn
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage)
        bars.update(tasks[stage], completed=done, total=total)
        if done in (0, total) or time.monotonic() - drawn > _REDRAW_SECONDS:
            bars.refresh()
            drawn = time.monotonic()

    with bars:
        yield report


def say(*lines: str) -> None:
    """Users' text may hold what a terminal would obey."""
    for line in lines:
        print(_CONTROLS.sub(" ", line))


def table(rows: Iterable[Sequence[str]], indent: str = "  ") -> None:
    """The last column is not padded, so that a long hint doesn't widen the rest."""
    cells = [[_CONTROLS.sub(" ", cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    coloured = sys.stdout.isatty() and os.name != "nt" and "NO_COLOR" not in os.environ
    for row in cells:
        shown = (
            (f"\x1b[{_COLOURS[cell]}m{cell}\x1b[0m" if coloured and cell in _COLOURS else cell)
            + " " * (width - len(cell))
            for cell, width in zip(row, widths, strict=True)
        )
        print((indent + "  ".join(shown)).rstrip())
