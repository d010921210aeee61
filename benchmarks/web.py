"""A hundred students at once, against `rgr serve` on loopback, beside release 1.0."""

import hashlib
import io
import shutil
import subprocess
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from random import Random
from statistics import median, quantiles
from typing import NamedTuple
from urllib.parse import urlsplit

from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from benchmarks.released import released_rgr
from benchmarks.timing import Command, measure, rgr
from grader.audit.invented import (
    careful_cells,
    filled_form,
    invented_roster,
    roster_csv,
    slipped_cells,
)
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from grader.records.model import Paper

STUDENTS = 100
COURSE = "hydraulics"
_ROUNDS = 7


class Reply(NamedTuple):
    seconds: float
    status: int
    location: str
    page: bytes


def run(work: Path) -> list[str]:
    roster = work / "roster.csv"
    roster.write_bytes(roster_csv(invented_roster(STUDENTS)))
    contestants: dict[str, Callable[..., Command]] = {
        "now": rgr,
        "1.0": partial(released_rgr, work),
    }
    for name, program in contestants.items():
        measure(program("generate", COURSE, roster, "-o", work / name, "--no-solutions"))
    rounds: dict[str, list[list[Reply]]] = defaultdict(list)
    for number in range(_ROUNDS):
        for name, program in contestants.items():
            copy = shutil.copytree(work / name, work / f"{name}-{number}")
            handed, checked = _round(AssignmentFolder(copy), program("serve", copy, "--port", 0))
            rounds[f"{name}: {STUDENTS} hand-ins at once"].append(handed)
            rounds[f"{name}: {STUDENTS} checks at once (aim: under 1 s)"].append(checked)
    return [f"{what:<44}{_timing(each)}" for what, each in rounds.items()]


def _round(folder: AssignmentFolder, serve: Command) -> tuple[list[Reply], list[Reply]]:
    """The replies to everyone's hand-in, and then to everyone's check."""
    opened = open_assignment(folder)
    links = [f"/s/{opened.assignment.token(paper.student)}" for paper in opened.papers]
    forms = [_returned(folder, paper) for paper in opened.papers]
    with serving(serve) as link:
        address = urlsplit(link).netloc
        handed = _at_once(address, [f"{each}/hand-in" for each in links], forms)
        checked = _at_once(address, links, forms)
    matched = _matched_receipts(folder, handed, forms)
    marked = sum(each.status == 200 and b'class="verdict' in each.page for each in checked)
    if (matched, marked) != (STUDENTS, STUDENTS):
        raise RuntimeError(f"of {STUDENTS}, {matched} receipts match and {marked} checks came back")
    return handed, checked


def _returned(folder: AssignmentFolder, paper: Paper) -> bytes:
    """With a slip in one problem, since finding a hint costs more than a right answer does."""
    random = Random(paper.student.serial)
    cells = careful_cells(paper.solutions) | slipped_cells(random.choice(paper.solutions), random)
    return filled_form(folder.form(paper.student).read_bytes(), cells)


@contextmanager
def serving(command: Command) -> Iterator[str]:
    """The instructor's link of a running server."""
    arguments = list(map(str, command))
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield next(line for line in server.stdout or () if "http://" in line).strip()
        finally:
            server.terminate()


def _at_once(address: str, paths: Sequence[str], forms: Sequence[bytes]) -> list[Reply]:
    everyone = threading.Barrier(len(paths))

    def upload(path: str, form: bytes) -> Reply:
        boundary, body = encode_multipart({"file": FileStorage(io.BytesIO(form), "form.xlsx")})
        headers = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        everyone.wait()
        start = time.perf_counter()
        with closing(HTTPConnection(address, timeout=120)) as connection:
            connection.request("POST", path, body, headers)
            response = connection.getresponse()
            page = response.read()
        seconds = time.perf_counter() - start
        return Reply(seconds, response.status, response.getheader("Location", ""), page)

    with ThreadPoolExecutor(len(paths)) as pool:
        return list(pool.map(upload, paths, forms))


def _matched_receipts(
    folder: AssignmentFolder, replies: Sequence[Reply], forms: Sequence[bytes]
) -> int:
    """Those that name a copy of the very bytes sent, listed under the student who sent them."""
    stored = {each.sender: folder.path_of(each.copy) for each in folder.record.ledger().arrivals()}
    return sum(
        serial in stored
        and stored[serial].read_bytes() == form
        and reply.location.endswith(f"/receipt/{hashlib.sha256(form).hexdigest()[:12]}")
        for serial, (reply, form) in enumerate(zip(replies, forms, strict=True), 1)
    )


def _timing(rounds: Sequence[Sequence[Reply]]) -> str:
    seconds = [[reply.seconds for reply in replies] for replies in rounds]
    slow = [quantiles(each, n=20)[-1] for each in seconds]
    return (
        f"median {median(map(median, seconds)):.2f} s, 95th percentile {median(slow):.2f} s "
        f"({min(slow):.2f} to {max(slow):.2f})"
    )
