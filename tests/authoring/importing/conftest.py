import pytest

from grader.course.course import load_course
from grader.workflows.importing import import_workbook
from tests.support.workbooks import saved


@pytest.fixture
def imported(tmp_path):
    """A workbook and flags → the result, and the course's problems."""

    def run(book, **flags):
        path = tmp_path / "книга.xlsx"
        path.write_bytes(book if isinstance(book, bytes) else saved(book))
        result = import_workbook(path, tmp_path / "курс", **flags)
        return result, *load_course(result.folder).problems

    return run
