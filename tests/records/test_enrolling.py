from grader import generate
from grader.intake.model import Roster, RosterRow
from tests.support.courses import write_course


def listed(*rows):
    return Roster("список.csv", rows)


def test_e_mails_are_kept_and_filled_in_later(tmp_path, unprinted):
    first = listed(RosterRow("Баков Илья", "1", email="b@example.org"), RosterRow("Ёж Ян", "2"))
    generate(root := write_course(tmp_path), first, tmp_path / "out")
    later = listed(RosterRow("Баков Илья", "1"), RosterRow("Ёж Ян", "2", email="e@example.org"))
    emails = [each.email for each in generate(root, later, tmp_path / "out").students]
    assert emails == ["b@example.org", "e@example.org"]


def test_a_made_up_number_is_no_record_book(tmp_path, unprinted):
    issue = generate(write_course(tmp_path), listed(RosterRow("Баков Илья", "")), tmp_path / "out")
    (student,) = issue.students
    assert (student.record_book, student.printed_record_book) == ("1", "")
    assert student.picked == "Вариант выбран по номеру в списке группы."


def test_a_latecomer_with_no_group_joins_the_only_one(tmp_path, unprinted):
    root, out = write_course(tmp_path), tmp_path / "out"
    generate(root, listed(RosterRow("Баков Илья", "", "ГС-21")), out)
    issue = generate(root, listed(RosterRow("Баков Илья", ""), RosterRow("Ёж Ян", "")), out)
    assert [(each.name, each.group, each.variant) for each in issue.added] == [
        ("Ёж Ян", "ГС-21", "2")
    ]
    assert "Ёж Ян: группа не указана, взята ГС-21." in issue.notices
