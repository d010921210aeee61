import io
import re

import pytest
from openpyxl import load_workbook

from grader.common.wording import format_number
from grader.simulation.returns import careful_cells
from grader.web import create_app
from tests.support.groups import Group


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


@pytest.fixture
def make_site(tmp_path, unprinted):
    return lambda **options: Site(tmp_path, **options)


@pytest.fixture
def site(make_site):
    return make_site()
