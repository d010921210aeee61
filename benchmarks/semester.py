"""Ten marked assignments of 300 students: how soon the instructor's pages open."""

import shutil
import time
from http.cookiejar import CookieJar
from pathlib import Path
from statistics import median
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from benchmarks import faculty
from benchmarks.timing import measure, rgr
from benchmarks.web import serving
from grader.records.events import Graded
from grader.records.folder import AssignmentFolder
from grader.workflows.semester import open_semester

ASSIGNMENTS, STUDENTS = 10, 300
_ROUNDS = 5


def run(work: Path, assignments: int = ASSIGNMENTS, students: int = STUDENTS) -> list[str]:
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
    with serving(rgr("serve", home, "--port", 0)) as link:
        seconds_for(link)
        lines = [f"from the start to the list of assignments: {time.perf_counter() - start:.1f} s"]
        for name, path, rows in (
            ("the register", "/teacher/register", students),
            ("a group's page", "/teacher/work/rgr-1/", students),
            ("a student's work", "/teacher/work/rgr-1/students/1", 0),
        ):
            times = [seconds_for(urljoin(link, path), rows) for _ in range(_ROUNDS)]
            lines.append(f"{name}: first {times[0]:.2f} s, median {median(times):.2f} s")
        folder = home / "rgr-1"
        AssignmentFolder(folder).record.add("page", Graded(1, {"score": "77"}, 0))
        seconds = seconds_for(urljoin(link, "/teacher/register"), students)
        lines.append(f"the register after a changed mark: {seconds:.2f} s")
    return [f"{assignments} assignments of {students} students (aim: a page under 1 s)", *lines]
