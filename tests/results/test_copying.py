import math
from random import Random

import pytest

from benchmarks.copying import COURSES, false_signs
from grader.audit.invented import careful_cells
from grader.intake.forms.reading import read_shared_form
from grader.results.copying import answered_problems, copying_signs
from tests.support.courses import step, write_course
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
    assert "H = 0,8131" in first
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


def test_right_answers_with_the_same_seven_odd_digits_are_a_sign(group):
    key = group.papers[0].solutions[0].values["H"]
    odd = {"scheme1.H": float(f"{key * 1.0073:.7g}")}
    group.returns(0, odd)
    group.returns(1, odd)
    first, second, third = flags(group)
    assert "Баков Илья" in first and "Напоров Глеб" in second and not third
    assert f"H = {odd['scheme1.H']}".replace("0.", "0,") in first
    assert group.scores() == [100, 100, None]


@pytest.fixture
def twins(tmp_path, unprinted):
    """The flags of two students who type the same: a pipe of 37 mm carries 2.3 l/s."""
    steps = (
        step("S", 'formula = "pi * d**2 / 4"\nask = false', "см²")
        + step("v", 'formula = "Q / S"', "м/с")
        + step("h", 'formula = "v**2 / (2 * g)"', "м")
    )
    givens = """
        [given]
        d = { name = "Диаметр" }
        Q = { name = "Расход" }
        g = { name = "Ускорение", unit = "м/с²", value = 9.81 }
    """
    root = write_course(tmp_path, steps, givens, "variant,d[mm],Q[l/s]\n1,37,2.3\n")
    pair = Group(tmp_path, root, students=2)

    def typed(v, h=None):
        for index in (0, 1):
            pair.returns(index, {"p.v": v, "p.h": h})
        return flags(pair)

    return typed


V = 0.0023 / (math.pi * 0.037**2 / 4)


@pytest.mark.parametrize(
    ("v", "h"),
    [
        (0.0023 / (3.14 * 0.037**2 / 4), None),
        (0.0023 / 0.00108, None),
        (0.0023 / 0.00107, None),
        (2.14, 2.14**2 / 19.62),
        (V, 2.14**2 / 19.6),
        (2.1, V**2 / (2 * 9.80665)),
        (2.13, (0.0023 / 0.00108) ** 2 / 19.62),
        ("7,72 км/ч", None),
    ],
)
def test_long_digits_that_rounding_or_another_unit_gives_are_no_sign(twins, v, h):
    v, h = (float(f"{x:.7g}") if isinstance(x, float) else x for x in (v, h))
    assert twins(v, h) == ["", ""]


@pytest.mark.parametrize(
    ("v", "is_sign"), [(2.157318, True), ("2,157318 м/с", True), (2.157, False)]
)
def test_one_departure_is_a_sign_only_if_it_is_long(twins, v, is_sign):
    assert [bool(flag) for flag in twins(v)] == [is_sign] * 2


def test_inputs_that_are_each_rounded_in_their_own_way_are_no_sign(tmp_path, unprinted):
    steps = step("x", 'formula = "a / 7"', "м") + step("y", 'formula = "b / 13"', "м")
    steps += step("z", 'formula = "x * y"', "м²")
    pair = Group(tmp_path, write_course(tmp_path, steps, table="variant,a[m],b[m]\n1,8,17\n"), 2)
    for index in (0, 1):
        pair.returns(index, {"p.x": 1.142857, "p.y": 1.307692, "p.z": 1.14 * 1.3077})
    assert flags(pair) == ["", ""]


@pytest.mark.parametrize(("answers", "is_sign"), [(4, False), (7, True)])
def test_many_short_departures_are_a_sign(tmp_path, unprinted, answers, is_sign):
    steps = "".join(step(f"x{n}", f'formula = "{n} * a / 7"', "м") for n in range(10, 17))
    pair = Group(tmp_path, write_course(tmp_path, steps, table="variant,a[m],b[m]\n1,3,4\n"), 2)
    off = {f"p.x{n}": round(n * 3 / 7 * 1.012, 2) for n in range(10, 10 + answers)}
    pair.returns(0, off)
    pair.returns(1, off)
    assert ["теми же цифрами" in flag for flag in flags(pair)] == [is_sign] * 2


@pytest.mark.parametrize("course", COURSES)
def test_honest_groups_that_round_in_their_own_ways_are_never_flagged(course):
    random = Random(7)
    assert [sign for _ in range(3) for sign in false_signs(course, random)] == []


@pytest.fixture
def neighbours(tmp_path, unprinted):
    """They share four problems with their data. The fifth is p11 for one and p13 for the other."""
    students = roster(("Напоров Глеб", "0412"), ("Баков Илья", "0417"))
    return Group(tmp_path, "hydraulics", students, solutions=False)


def test_answers_under_the_codes_of_anothers_problem_are_a_sign(neighbours):
    lent = read_shared_form(neighbours.filled(0))
    assert answered_problems(lent) == ("p03", "p10", "p11", "p18", "p24")
    answered = dict.fromkeys((1, 2), answered_problems(lent))
    ((serial, sign),) = copying_signs(neighbours.papers, {}, answered)
    assert serial == 2 and "не выдавали: «" in sign and "Напоров Глеб" in sign


def test_empty_rows_and_mistyped_codes_are_no_answers_to_another_problem(neighbours):
    blank = neighbours.folder.form(neighbours.student(0)).read_bytes()
    assert answered_problems(read_shared_form(blank)) == ()
    assert not list(copying_signs(neighbours.papers, {}, {2: ["p03", "p3", "p13"]}))


def test_anothers_problem_typed_into_the_rows_of_ones_own_is_a_sign(neighbours):
    lent, own = (careful_cells(paper.solutions[2:3]) for paper in neighbours.papers)
    neighbours.returns(0)
    neighbours.returns(1, dict.fromkeys(own) | dict(zip(own, lent.values(), strict=False)))
    lender, borrower = flags(neighbours)
    assert not lender
    assert "совпадают с ответами другого студента (Напоров Глеб, 0412) к задаче «" in borrower


def test_a_classmates_whole_form_is_flagged_for_the_problem_that_was_not_issued(neighbours):
    neighbours.returns(0, {"Студент": neighbours.student(1).name, "Номер зачётки": None})
    assert "которых студенту не выдавали" in " ".join(
        neighbours.grade(neighbours.inbox).students[1].flags
    )
