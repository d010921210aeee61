"""An invented faculty on `hydraulics`: its roster, its assignment and the forms that it returns.

The functions that load the product run in a process of their own: see `timing.measure`.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from random import Random

from benchmarks.timing import Command, Run, measure, python, rgr

_SHARE_OF_PROBLEMS_WITH_A_SLIP = 0.3


def issue(
    work: Path, size: int, *flags: str, program: Callable[..., Command] = rgr
) -> tuple[Path, Run]:
    """The assignment's folder, and what `rgr generate` took."""
    roster, folder = work / f"roster-{size}.csv", work / f"assignment-{size}"
    if not roster.exists():
        measure(python("-m", __name__, "roster", roster, size))
    return folder, measure(program("generate", "hydraulics", roster, "-o", folder, *flags))


def returned_forms(folder: Path) -> Path:
    inbox = folder.with_name(f"{folder.name}-returned")
    measure(python("-m", __name__, "forms", folder, inbox))
    return inbox


def _write_roster(path: str, size: str) -> None:
    from grader.audit.invented import invented_roster, roster_csv

    Path(path).write_bytes(roster_csv(invented_roster(int(size))))


def _fill_forms(root: str, inbox: str) -> None:
    from grader.audit.invented import careful_cells, filled_form, slipped_cells
    from grader.workflows.recovery import open_folder, ready_folder

    folder, random = ready_folder(root), Random(1)
    Path(inbox).mkdir()
    for paper in open_folder(folder).papers:
        cells = careful_cells(paper.solutions)
        for solution in paper.solutions:
            if random.random() < _SHARE_OF_PROBLEMS_WITH_A_SLIP:
                cells |= slipped_cells(solution, random)
        # Real students round differently, so no two forms hold the same numbers.
        for solution in paper.solutions:
            for step in solution.problem.asked:
                code = solution.problem.code(step)
                if not step.exact and isinstance(value := cells[code], float):
                    cells[code] = value * random.uniform(0.9999, 1.0001)
        form = folder.form(paper.student)
        Path(inbox, form.name).write_bytes(filled_form(form.read_bytes(), cells))


if __name__ == "__main__":
    {"roster": _write_roster, "forms": _fill_forms}[sys.argv[1]](*sys.argv[2:])
