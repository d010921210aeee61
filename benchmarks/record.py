"""A hand-in with few and with many files stored, and a wave of 30 beside release 1.1."""

import hashlib
import io
import shutil
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.faculty import issue, returned_forms
from benchmarks.marking import first_grading
from benchmarks.released import released_rgr
from benchmarks.timing import medians, ratio_line

_ROUNDS, _HAND_INS, _STUDENTS = 15, 25, 300
_FEW, _MANY = 10, 10_000


def run(work: Path) -> list[str]:
    earlier = partial(released_rgr, work, release="1.1")
    (work / "earlier").mkdir()
    old, new = issue(work / "earlier", 30, program=earlier)[0], issue(work, 30)[0]
    old_inbox = returned_forms(shutil.copytree(old, work / "migrated"))
    inbox = returned_forms(new)
    before, now = medians(
        _ROUNDS,
        lambda: first_grading(old, old_inbox, program=earlier),
        lambda: first_grading(new, inbox),
    )
    folder, _ = issue(work, _STUDENTS, "--no-solutions")
    hand_ins = [_served_with(folder, files) for files in (_FEW, _MANY)]
    rounds = [[hand_in(number) for hand_in in hand_ins] for number in range(_HAND_INS)]
    few, many = map(median, zip(*rounds, strict=True))
    return [
        before.line("a wave of 30, release 1.1"),
        now.line("a wave of 30, now"),
        ratio_line("now against release 1.1", now.seconds / before.seconds, "at most 1"),
        f"a hand-in with its receipt, {_FEW} files stored: {1000 * few:.0f} ms",
        f"the same with {_MANY} files stored: {1000 * many:.0f} ms",
        ratio_line("many files against few", many / few, "at most 1.5"),
    ]


def _served_with(issued: Path, files: int) -> Callable[[int], float]:
    """Serves a copy that holds this many forms. Returns a function that times one more hand-in."""
    from grader.audit.invented import careful_cells, filled_form
    from grader.intake.model import HandedFile
    from grader.records.events import Arrived, Content, Place
    from grader.records.loaded import day_of
    from grader.web import create_app
    from grader.workflows.recovery import open_folder

    opened = open_folder(shutil.copytree(issued, issued.with_name(f"with-{files}")))
    folder, senders, others = opened.folder, opened.papers[:_HAND_INS], opened.papers[_HAND_INS:]
    forms = [
        filled_form(folder.form(paper.student).read_bytes(), careful_cells(paper.solutions))
        for paper in (*senders, others[0])
    ]
    with folder.record.action("link") as action:
        for number in range(files):
            serial = others[number % len(others)].student.serial
            # Bytes after a zip's end make another file of the same workbook.
            copy = folder.keep(HandedFile("бланк.xlsx", forms[-1] + b"%d" % number, time.time()))
            place, content = Place("given", serial), Content(named=serial)
            action.add(Arrived(copy, content, place, day_of(copy.saved), sender=serial))
    client = create_app(folder.root).test_client()

    def hand_in(number: int) -> float:
        link = f"/s/{opened.assignment.token(senders[number].student)}/hand-in"
        fields = {"file": (io.BytesIO(forms[number]), "бланк.xlsx")}
        start = time.perf_counter()
        receipt = client.post(link, data=fields, follow_redirects=True).text
        seconds = time.perf_counter() - start
        if hashlib.sha256(forms[number]).hexdigest()[:12] not in receipt:
            raise RuntimeError("the hand-in got no receipt")
        return seconds

    return hand_in
