"""An invented faculty on `hydraulics`: its roster, its assignment and the forms that it returns.

The functions that load the product run in a process of their own: see `timing.measure`.
"""

import shutil
import sys
from functools import partial
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from benchmarks.timing import Run, empty_cache, measure, python, rgr

if TYPE_CHECKING:
    from grader.records.folder import AssignmentFolder
    from grader.records.model import Paper

_SHARE_OF_PROBLEMS_WITH_A_SLIP = 0.3
_SHARE_OF_SPOILT_DIAGRAMS = 0.2


def roster(work: Path, size: int) -> Path:
    """A CSV file with this many invented students."""
    if not (path := work / f"roster-{size}.csv").exists():
        measure(python("-m", __name__, "roster", path, size))
    return path


def issue(work: Path, size: int, *flags: str) -> tuple[Path, Run]:
    """Run `rgr generate` for this many students. Returns the folder, and what the run took."""
    folder = work / f"assignment-{size}"
    return folder, measure(rgr("generate", "hydraulics", roster(work, size), "-o", folder, *flags))


def returned_forms(folder: Path) -> Path:
    """A new folder with every student's filled form."""
    inbox = folder.with_name(f"{folder.name}-returned")
    measure(python("-m", __name__, "forms", folder, inbox))
    return inbox


def first_grading(folder: Path, inbox: Path, feedback: bool = False) -> Run:
    """Run `rgr grade` with an empty cache, on the folder as it was when this was first called."""
    empty_cache()
    if (as_issued := folder.with_name(f"{folder.name}-as-issued")).exists():
        shutil.rmtree(folder)
        shutil.copytree(as_issued, folder)
    else:
        shutil.copytree(folder, as_issued)
    return measure(rgr("grade", folder, inbox, *([] if feedback else ["--no-feedback"])))


def _write_roster(path: str, size: str) -> None:
    from grader.audit.invented import invented_roster, roster_csv

    Path(path).write_bytes(roster_csv(invented_roster(int(size))))


def _fill_forms(root: str, inbox: str) -> None:
    from grader.common.parallel import map_in_chunks
    from grader.workflows.recovery import open_folder

    opened = open_folder(root)
    Path(inbox).mkdir()
    list(map_in_chunks(partial(_fill_form, opened.folder, inbox), opened.papers, 50))


def _fill_form(folder: "AssignmentFolder", inbox: str, paper: "Paper") -> None:
    """Everyone draws diagrams from their own answers, slips included; some spoil every line."""
    from grader.audit.diagrams import Spoil
    from grader.audit.invented import careful_cells, filled_form, slipped_cells, with_diagrams

    random, cells = Random(paper.student.serial), careful_cells(paper.solutions)
    for solution in paper.solutions:
        if random.random() < _SHARE_OF_PROBLEMS_WITH_A_SLIP:
            cells |= slipped_cells(solution, random)
        # Real students round differently, so no two forms hold the same numbers.
        for step in solution.problem.asked:
            code = solution.problem.code(step)
            if not step.exact and isinstance(value := cells[code], float):
                cells[code] = value * random.uniform(0.9999, 1.0001)
    blank = folder.form(paper.student)
    form = filled_form(blank.read_bytes(), cells)
    if paper.diagrams:
        spoils: tuple[Spoil, ...] = ("flat", "swapped", "shifted", "no_step")
        spoil = random.choice(spoils) if random.random() < _SHARE_OF_SPOILT_DIAGRAMS else None
        form = with_diagrams(form, paper.solutions, spoil)
    Path(inbox, blank.name).write_bytes(form)


if __name__ == "__main__":
    {"roster": _write_roster, "forms": _fill_forms}[sys.argv[1]](*sys.argv[2:])
