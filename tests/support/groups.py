"""An issued assignment of invented students, and the files that they return."""

import io
import os

from openpyxl import load_workbook
from PIL import Image

from grader import generate, grade
from grader.audit.invented import careful_cells, filled_form, invented_roster
from grader.intake.model import Roster, RosterRow
from grader.records.copies import open_assignment
from grader.records.events import Graded
from grader.workflows.decisions import decide
from grader.workflows.handing_in import hand_in
from grader.workflows.pages.served import ServedAssignment


def roster(*rows):
    """Each row is a name, a record book, and optionally a group and a variant."""
    listed = (RosterRow(*row, place=f"строка {line}") for line, row in enumerate(rows, 2))
    return Roster("список.csv", tuple(listed))


class Group:
    def __init__(self, base, course="pipeline", students=3, **options):
        listed = invented_roster(students) if isinstance(students, int) else students
        self.folder = generate(course, listed, base / "out", **options).folder
        self.root = self.folder.root
        self.papers = open_assignment(self.folder).papers
        self.inbox = base / "inbox"
        self.inbox.mkdir(exist_ok=True)

    def student(self, index):
        return self.papers[index].student

    def filled(self, index, changes=None):
        """A careful student's form, but for `changes`."""
        paper = self.papers[index]
        form = self.folder.form(paper.student).read_bytes()
        return filled_form(form, careful_cells(paper.solutions) | (changes or {}))

    def returns(self, index, changes=None, name=None, time=None):
        path = self.inbox / (name or f"{index}.xlsx")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(self.filled(index, changes))
        if time:
            os.utime(path, (time, time))
        return path

    def grade(self, *paths, **options):
        return grade(self.root, paths, **{"feedback": False} | options)

    @property
    def opened(self):
        return open_assignment(self.folder)

    def report(self):
        """As the pages show it; nothing is written."""
        return ServedAssignment(self.folder).report()

    def send(self, index, changes=None, content=None, moment=None):
        """The student hands in through their link. Returns their result."""
        served = ServedAssignment(self.folder)
        paper = served.opened.papers[index]
        hand_in(served.marker, paper, "бланк.xlsx", content or self.filled(index, changes), moment)
        return served.result(paper)

    def set_own(self, index, **cells):
        """The instructor's own score, grade or comment."""
        decide(self.opened, Graded(index + 1, cells, self.folder.record.ledger().last_id))

    def scores(self, *paths):
        return [result.score for result in self.grade(*paths).students]

    def set(self, **settings):
        text = "".join(f"{name} = {value}\n" for name, value in settings.items())
        self.folder.settings_file.write_text(text, "utf-8")


def photo(shade=0):
    """A small picture. Each shade gives other bytes."""
    Image.new("L", (40, 30), shade).save(buffer := io.BytesIO(), "PNG")
    return buffer.getvalue()


def verdicts(marks):
    return {mark.step.id: mark.verdict for mark in marks.steps}


def workbook_values(path):
    book = load_workbook(io.BytesIO(path.read_bytes()))
    return {sheet.title: list(sheet.values) for sheet in book}


def snapshot(folder):
    """Every file's bytes, lock files aside."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path: path.read_bytes() for path in files if path.name != ".lock"}
