import io
import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect, sync_playwright

from grader import Settings
from grader.audit.invented import careful_cells
from grader.common.text import format_number
from grader.pdf.browser import find_browser
from grader.records.folder import AssignmentFolder
from grader.web import create_app
from tests.support.groups import Group, roster
from tests.web.browsing import PATIENCE

# Invented students.
ROSTER = roster(
    ("Баков Алексей", "0401", "ГС-21"),
    ("Вентилева Вера", "0402", "ГС-21"),
    ("Азимутов Лев", "0403", "ГС-22"),
)


class Site(Group):
    """An issued assignment, served to Flask's test client."""

    def __init__(self, base, **options):
        super().__init__(base, **options)
        self.restart()

    def restart(self):
        self.app = create_app(self.root)
        self.anyone = self.app.test_client()
        self.instructor = self.app.test_client()
        self.instructor.get(self.app.config["INSTRUCTOR_PATH"])

    def link(self, index):
        return f"/s/{self.folder.read_assignment().token(self.student(index))}"

    def typed(self, index, changes=None):
        cells = careful_cells(self.papers[index].solutions)
        return {code: format_number(value) for code, value in cells.items()} | (changes or {})

    def upload(self, path, content, name="бланк.xlsx"):
        return self.anyone.post(path, data={"file": (io.BytesIO(content), name)})

    @property
    def form_token(self):
        return self.app.extensions["site"].keys.form_token

    def order(self, path, **fields):
        """The instructor posts a form; returns the page that stands when all work has ended."""
        response = self.instructor.post(path, data=fields | {"form_token": self.form_token})
        if job := self.app.extensions["site"].jobs.latest:
            assert job.finished.wait(120)
        return self.instructor.get(response.location) if response.location else response

    def workbook(self, path):
        return load_workbook(io.BytesIO(self.instructor.get(path).data))

    @staticmethod
    def verdicts(response):
        return dict(map(reversed, re.findall(r'class="answer (\w+)" id="(.+?)"', response.text)))

    @staticmethod
    def field_values(response):
        return dict(re.findall(r'name="(\w+\.\w+)" value="(.*?)"', response.text))


class SemesterSite:
    """Two assignments of the same three students in output/, as plain `rgr serve` serves them."""

    def __init__(self, base):
        self.home = base / "output"
        self.first, self.second = self.issued("РГР № 1"), self.issued("РГР № 2")
        self.restart()

    def issued(self, title):
        group = Group(self.home, students=ROSTER, settings=Settings(title=title))
        group.inbox.rmdir()
        root = group.root.rename(self.home / f"rgr{title[-1]}")
        group.folder, group.root, group.inbox = AssignmentFolder(root), root, self.home.parent
        group.url = f"/teacher/work/{root.name}"
        return group

    def restart(self):
        self.app = create_app()
        self.anyone, self.instructor = self.app.test_client(), self.app.test_client()
        self.instructor.get(self.app.config["INSTRUCTOR_PATH"])

    form_token, order, upload, workbook = Site.form_token, Site.order, Site.upload, Site.workbook

    @staticmethod
    def link(group, index):
        assignment = group.folder.read_assignment()
        return f"/s/{assignment.token(assignment.students[index])}"

    def hand_in(self, group, index, changes=None):
        return self.upload(f"{self.link(group, index)}/hand-in", group.filled(index, changes))

    def listed(self, group, /, **query):
        """The surnames in the group's table."""
        page = self.instructor.get(f"{group.url}/", query_string=query).text
        return re.findall(r'<td class="name"><a [^>]*>(\w+)', page)


@pytest.fixture
def semester(tmp_path, unprinted, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return SemesterSite(tmp_path)


@pytest.fixture
def make_site(tmp_path, unprinted):
    return lambda **options: Site(tmp_path, **options)


@pytest.fixture
def site(make_site):
    return make_site()


@pytest.fixture
def new_page():
    """Each has its own cookies. A script's error or a blocked resource fails the test."""
    complaints = []

    def note(said):
        # Tests do ask for what is refused, and do cut the connection.
        if said.type == "error" and not re.search("status of 40[039]|ERR_INTERNET", said.text):
            complaints.append(said.text)

    def make(**options):
        page = browser.new_page(**options)
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", complaints.append)
        page.on("console", note)
        return page

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser())
        yield make
        browser.close()
    assert complaints == []
