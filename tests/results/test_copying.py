import pytest

from grader.simulation.returns import careful_cells
from tests.support.groups import Group, roster

STUDENTS = roster(
    ("Напоров Глеб", "1", "", "1"), ("Баков Илья", "2", "", "1"), ("Ли Ян", "3", "", "5")
)


@pytest.fixture
def group(tmp_path, unprinted):
    return Group(tmp_path, students=STUDENTS)


def flags(group):
    return [" ".join(result.flags) for result in group.grade(group.inbox).students]


@pytest.mark.parametrize(
    "changes",
    [{}, {"scheme1.zeta": 9.9, "scheme1.lam": 0.02582}, {"scheme1.L": 100, "scheme1.H0": 0}],
)
def test_right_answers_known_mistakes_and_round_numbers_are_no_sign(group, changes):
    group.returns(0, changes)
    group.returns(1, changes)
    assert flags(group) == ["", "", ""]


def test_the_same_unusual_wrong_values_are_a_sign_and_no_penalty(group):
    odd = {"scheme1.Re": 31_457, "scheme1.H": 0.8131}
    group.returns(0, odd)
    (alone, *_) = group.scores(group.inbox)
    group.returns(1, odd)
    first, second, third = flags(group)
    assert "Баков Илья" in first and "Напоров Глеб" in second and not third
    assert "scheme1.H = 0,8131" in first
    assert group.scores() == [alone, alone, None]


def test_answers_that_fit_another_variant_are_a_sign(group):
    group.returns(2, careful_cells(group.papers[0].solutions))
    assert "ключу варианта 1 (Напоров Глеб, Баков Илья)" in flags(group)[2]


def test_a_borrowed_form_is_flagged_and_never_replaces_its_owners_work(group):
    group.returns(0, time=1e9)
    group.returns(0, {"Студент": "Ли Ян"}, "копия.xlsx")
    owner, _, borrower = group.grade(group.inbox).students
    assert (owner.score, len(owner.attempts), owner.flags) == (100, 1, ())
    assert borrower.score < 50
    assert "выданный другому студенту (Напоров Глеб" in borrower.flags[0]


@pytest.mark.parametrize(("own", "is_sign"), [(1, True), (2, False)])
@pytest.mark.parametrize("order", [1, -1])
def test_another_key_must_fit_85_percent_of_the_answers(group, own, is_sign, order):
    copied = careful_cells(group.papers[0].solutions)
    assert len(copied) == 8
    copied |= dict.fromkeys(list(copied)[::order][:own], 12_345_678)
    group.returns(2, copied)
    assert ("ключу варианта 1 (Напоров Глеб, Баков Илья): 7 из 8" in flags(group)[2]) == is_sign
    assert ("подходят к ключу" in flags(group)[2]) == is_sign
