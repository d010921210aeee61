import pytest

from grader.course import course
from grader.records.copies import open_assignment
from tests.support.courses import write_course
from tests.support.groups import Group

pytestmark = pytest.mark.usefixtures("unprinted", "empty_cache")


@pytest.fixture
def loads(monkeypatch):
    """The ids of the problems that are read from their files."""
    loaded, real = [], course.load_problem
    monkeypatch.setattr(course, "load_problem", lambda *a: loaded.append(a[1]) or real(*a))
    return loaded


def test_a_bundled_problem_is_read_once_and_keeps_no_path(tmp_path, loads, empty_cache):
    (home := tmp_path / "пересдача Бакова").mkdir()
    folder = Group(home).folder
    empty_cache.unlink()
    fresh = open_assignment(folder).solutions
    assert "scheme1" in loads
    loads.clear()
    reused = open_assignment(folder).solutions
    assert not loads
    assert [each.answers for each in reused] == [each.answers for each in fresh]
    assert reused[0].problem.folder.root == folder.courses / "pipeline"
    assert "Баков".encode() not in empty_cache.read_bytes()


def test_an_instructors_own_problem_is_always_read_anew(tmp_path, loads):
    folder = Group(tmp_path, write_course(tmp_path), 1).folder
    loads.clear()
    open_assignment(folder)
    open_assignment(folder)
    assert loads == ["p", "p"]
