import pytest

from grader.assignment.copies import open_assignment
from grader.intake.collect import collect
from grader.results import file_marking
from grader.results.gathering import gather
from grader.results.reading_ahead import form_in, new_forms
from tests.support.groups import Group

pytestmark = pytest.mark.usefixtures("unprinted", "empty_cache")


def test_only_new_workbooks_are_read_and_each_once(tmp_path):
    group = Group(tmp_path)
    group.grade(group.returns(0))
    (group.inbox / "копия.xlsx").write_bytes(group.returns(1).read_bytes())
    (group.inbox / "схема.pdf").write_bytes(b"%PDF-1.4")
    read = new_forms(group.folder, collect([group.inbox]))
    assert [form_in(pickled).name for _, pickled in read] == [group.student(1).name]


def test_what_was_read_ahead_is_not_read_again_and_gives_the_same_report(
    tmp_path, empty_cache, monkeypatch
):
    group = Group(tmp_path)
    group.returns(0)
    group.returns(1, {"scheme1.Hp": None})
    (group.inbox / "обрыв.xlsx").write_bytes(group.filled(2)[:999])
    read = list(new_forms(group.folder, collect([group.inbox])))
    usual = group.grade(group.inbox)

    empty_cache.unlink()
    monkeypatch.setattr(file_marking, "read_shared_form", lambda _: pytest.fail("read again"))
    opened, ledger = open_assignment(group.folder), group.folder.read_ledger()
    report = gather(opened, ledger, read_so_far=lambda: read)
    assert [each.score for each in report.students] == [100, 87.5, None]
    assert [each.file for each in report.rejected] == ["обрыв.xlsx"]
    assert report.rejected == usual.rejected
