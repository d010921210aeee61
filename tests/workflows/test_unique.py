"""Own numbers without `[draw]`, and what is said before issuing."""

from dataclasses import replace

from grader import Options, generate
from grader.audit.invented import invented_roster
from grader.course.course import load_course
from grader.records.enrolling import enrol
from grader.records.model import Assignment
from grader.workflows.unique import crowded_problems, shared_data
from tests.support.courses import write_course
from tests.support.groups import roster

WIDE = "variant,a[m],b[m]\n1,3.5,41\n2,18.2,7\n3,9.4,23\n4,27,12\n"


def planned(course, students, **options):
    """An empty assignment, its courses, and the students who are about to be added."""
    loaded = load_course(course)
    assignment = Assignment("0" * 8, "secret", loaded.name, Options(**options), {})
    courses = {loaded.name: loaded}
    return assignment, courses, enrol(assignment, courses, students, [])


def books(*numbers, group=""):
    return [(f"Студент {number}", f"{number:04}", group) for number in numbers]


def test_a_course_without_ranges_gives_everyone_their_own_numbers(tmp_path, unprinted):
    root = write_course(tmp_path, table=WIDE)
    assert crowded_problems(*planned(root, invented_roster(20)), 0.02) == []
    issue = generate(root, invented_roster(20), tmp_path / "out", Options(unique=True))
    assert len({sum(each.tasks[0].data.values()) for each in issue.students}) == 20
    assert issue.notices == ()


def test_a_table_too_narrow_for_the_group_is_named_before_issuing(tmp_path):
    # Whole a of 3–5 and b of 4–7 make six different perimeters at most.
    root = write_course(tmp_path)
    (crowding,) = crowded_problems(*planned(root, invented_roster(30)), 0.02)
    assert (crowding.problem, crowding.students) == ("p", 30) and 3 <= crowding.room <= 6
    assert crowding.sentence.startswith("Задача «Площадка»: своих чисел")


def test_consecutive_books_can_collect_all_five_problems():
    shared = shared_data(*planned("hydraulics", roster(*books(*range(410, 440)))))
    assert (shared.students, shared.sharing, shared.sharing_all) == (30, 30, 30)
    assert shared.sentence == (
        "По таблице вариантов у 30 из 30 студентов данные хотя бы одной задачи совпадут с данными "
        "одногруппника; 30 из них смогут собрать у одногруппников все свои 5 задач."
    )


def test_only_those_with_the_same_problem_and_row_are_counted():
    # The last digit picks the problems: 2 and 7 share four. The one before it picks the row.
    shared = shared_data(*planned("hydraulics", roster(*books(412, 417, 422, 413))))
    assert (shared.students, shared.sharing, shared.sharing_all) == (4, 2, 0)


def test_nothing_is_said_where_nothing_is_shared():
    assert shared_data(*planned("hydraulics", roster(*books(412, 422, 432)))).sentence == ""


def test_sharing_with_another_group_is_counted_apart():
    students = roster(*books(412, group="А"), *books(512, group="Б"))
    shared = shared_data(*planned("hydraulics", students))
    assert (shared.sharing, shared.across_groups) == (0, 2)
    assert shared.sentence.endswith("совпадут с данными студента другой группы.")


def test_latecomers_are_compared_with_those_who_have_their_sheets():
    assignment, courses, (first, twin, other) = planned("hydraulics", roster(*books(412, 512, 422)))
    assert shared_data(replace(assignment, students=(first,)), courses, [twin]).sharing == 2
    assert shared_data(replace(assignment, students=(first, twin)), courses, [other]).sentence == ""
    gone = replace(assignment, students=(replace(first, expelled=True),))
    assert shared_data(gone, courses, [twin]).sharing == 0


def test_measured_data_is_never_shared():
    students = invented_roster(60)
    assert shared_data(*planned("head-lines", students)).sentence
    assert not shared_data(*planned("head-lines", students, measured=True)).sentence
