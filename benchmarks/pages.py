"""The pages of `rgr serve` on loopback: a crowd of students, and a big semester."""

import hashlib
import io
import shutil
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.cookiejar import CookieJar
from pathlib import Path
from random import Random
from statistics import median, quantiles
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from benchmarks import faculty
from benchmarks.timing import measure, rgr
from grader.audit.invented import (
    careful_cells,
    filled_form,
    slipped_cells,
)
from grader.records.copies import open_assignment
from grader.records.events import Graded
from grader.records.folder import AssignmentFolder
from grader.records.model import Paper
from grader.workflows.semester import open_semester

_REQUESTS = 5


class Reply(NamedTuple):
    seconds: float
    status: int
    location: str
    page: bytes


def web(work: Path, students: int = 100, rounds: int = 3) -> list[str]:
    """All students hand in at one instant, and then all check their forms at one instant."""
    folder, _ = faculty.issue(work, students, "--no-solutions")
    copies = (shutil.copytree(folder, work / f"round-{number}") for number in range(rounds))
    handed, checked = zip(*(_round(AssignmentFolder(copy)) for copy in copies), strict=True)
    return [
        f"{students} hand-ins at once: {_timing(handed)}",
        f"{students} checks at once: {_timing(checked)}",
    ]


def semester(work: Path, assignments: int = 10, students: int = 300) -> list[str]:
    """How soon the instructor's pages open when every assignment is marked."""
    home = work / "output"
    open_semester(home)
    for number in range(1, assignments + 1):
        folder, _ = faculty.issue(work, students, "--no-solutions")
        returned = faculty.returned_forms(folder)
        folder = folder.rename(home / f"rgr-{number}")
        measure(rgr("grade", folder, returned, "--no-feedback"))
        shutil.rmtree(returned)
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def seconds_for(url: str, rows: int = 0) -> float:
        start = time.perf_counter()
        page = browser.open(url).read()
        seconds = time.perf_counter() - start
        if page.count(b'class="name"') < rows:
            raise RuntimeError(f"{url} lists fewer than {rows} students")
        return seconds

    start = time.perf_counter()
    with _serving(home) as link:
        seconds_for(link)
        lines = [f"from the start to the list of assignments: {time.perf_counter() - start:.1f} s"]
        for name, path, rows in (
            ("the register", "/teacher/register", students),
            ("a group's page", "/teacher/work/rgr-1/", students),
            ("a student's work", "/teacher/work/rgr-1/students/1", 0),
        ):
            times = [seconds_for(urljoin(link, path), rows) for _ in range(_REQUESTS)]
            lines.append(f"{name}: first {times[0]:.2f} s, median {median(times):.2f} s")
        folder = home / "rgr-1"
        AssignmentFolder(folder).record.add("page", Graded(1, {"score": "77"}, 0))
        seconds = seconds_for(urljoin(link, "/teacher/register"), students)
        lines.append(f"the register after a changed mark: {seconds:.2f} s")
    return [f"{assignments} assignments of {students} students", *lines]


def _round(folder: AssignmentFolder) -> tuple[list[Reply], list[Reply]]:
    """The replies to everyone's hand-in, and then to everyone's check."""
    opened = open_assignment(folder)
    links = [f"/s/{opened.assignment.token(paper.student)}" for paper in opened.papers]
    forms = [_returned(folder, paper) for paper in opened.papers]
    with _serving(folder.root) as link:
        address = urlsplit(link).netloc
        handed = _at_once(address, [f"{each}/hand-in" for each in links], forms)
        checked = _at_once(address, links, forms)
    matched = _matched_receipts(folder, handed, forms)
    marked = sum(each.status == 200 and b'class="verdict' in each.page for each in checked)
    if not matched == marked == len(forms):
        raise RuntimeError(f"only {matched} receipts match and {marked} checks came back")
    return handed, checked


def _returned(folder: AssignmentFolder, paper: Paper) -> bytes:
    """The student's form with one slip, since finding a hint costs more than a right answer."""
    random = Random(paper.student.serial)
    cells = careful_cells(paper.solutions) | slipped_cells(random.choice(paper.solutions), random)
    return filled_form(folder.form(paper.student).read_bytes(), cells)


@contextmanager
def _serving(folder: Path) -> Iterator[str]:
    """Run a server on this folder, and give the instructor's link."""
    arguments = list(map(str, rgr("serve", folder, "--port", 0)))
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
    """How many receipts name a copy of the very bytes sent, listed under their sender."""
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
