"""A hand-in with few and with many files stored, and a wave of 30."""

import hashlib
import io
import shutil
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.faculty import first_grading, issue, returned_forms
from benchmarks.timing import medians, ratio_line

_FEW = 10


def record(work: Path, students: int = 300, many: int = 10_000, rounds: int = 25) -> list[str]:
    """In each round another student hands in."""
    wave = min(30, students - 1)
    folder, _ = issue(work, wave, "--no-solutions")
    (grading,) = medians(rounds // 5 + 1, partial(first_grading, folder, returned_forms(folder)))
    folder, _ = issue(work, students, "--no-solutions")
    hand_ins = [_served_with(folder, files, rounds) for files in (_FEW, many)]
    seconds = [[hand_in(number) for hand_in in hand_ins] for number in range(rounds)]
    with_few, with_many = map(median, zip(*seconds, strict=True))
    return [
        grading.line(f"rgr grade --no-feedback, a wave of {wave}"),
        f"a hand-in with its receipt, {_FEW} files stored: {1000 * with_few:.0f} ms",
        f"the same with {many} files stored: {1000 * with_many:.0f} ms",
        ratio_line("many files against few", with_many / with_few),
    ]


def _served_with(issued: Path, files: int, hand_ins: int) -> Callable[[int], float]:
    """Serves a copy that holds this many forms. Returns a function that times one more hand-in."""
    from grader.audit.invented import careful_cells, filled_form
    from grader.intake.model import HandedFile
    from grader.records.events import Arrived, Content, Place
    from grader.records.loaded import day_of
    from grader.web import create_app
    from grader.workflows.recovery import open_folder

    opened = open_folder(shutil.copytree(issued, issued.with_name(f"with-{files}")))
    folder, senders, others = opened.folder, opened.papers[:hand_ins], opened.papers[hand_ins:]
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
