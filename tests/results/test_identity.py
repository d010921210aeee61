import pytest

from grader.errors import InputError
from grader.intake.forms.layout import Stamp
from grader.intake.model import FilledForm
from grader.quantities.cells import Entry
from grader.records.model import Assignment, Options, Student, Task
from grader.results.identity import StudentIndex
from tests.support.gradebooks import opened
from tests.support.groups import Group, roster
from tests.support.workbooks import saved

STUDENTS = [
    ("Напоров Пётр Львович", "0401", "А"),
    ("Сифонова Вера Ивановна", "0402", "А"),
    ("Баков Илья", "0403", "А"),
    ("Баков Илья", "0404", "Б"),
    ("Студент Вымышленный 01", "0405", "Б"),
]
ASSIGNMENT = Assignment(
    "0123abcd",
    "",
    "pipeline",
    Options(),
    {},
    tuple(Student(n, *row, "1", "", (Task("", "p", {}),)) for n, row in enumerate(STUDENTS, 1)),
)


def author(name, number, owner, group="А", course="pipeline"):
    stamp = owner and Stamp("0123abcd", owner)
    form = FilledForm(name, group, number, "1", course, stamp, {"p.x": Entry(1.0)})
    return StudentIndex(ASSIGNMENT).author(form).serial


@pytest.mark.parametrize(
    ("name", "number", "owner", "expected"),
    [
        ("НАПОРОВ  Петр Львович", "401", 1, 1),
        ("Напоров П. Л.", "0401", 1, 1),
        ("Напоров Пётр Львовичь", "0401", 1, 1),
        ("", "", 1, 1),
        ("Напоров Пётр Львович", "", None, 1),
        ("Сифонова Вера Ивановна", "0402", 1, 2),
        ("Сифонова Вера Ивановна", "0401", 1, 2),
        ("Вера Сифонова", "0401", 1, 2),
        ("Баков Илья", "0404", 4, 4),
        ("Баков Илья", "0404", 3, 4),
        ("Баков Илья", "0401", 1, 3),
        ("Новикова Вера Ивановна", "0402", 2, 2),
        ("Сифонова-Новикова Вера Ивановна", "0402", 2, 2),
    ],
)
def test_a_form_goes_to_the_student_whom_it_names(name, number, owner, expected):
    assert author(name, number, owner) == expected


@pytest.mark.parametrize(
    ("form", "piece"),
    [
        (("Чужой Марк", "0401", 1), "нет в списке: «Чужой Марк»"),
        (("Новикова Вера Ивановна", "0402", None), "нет в списке"),
        (("Новикова Вера Ивановна", "0777", 2), "нет в списке"),
        (("", "", None), "нет строк с именем"),
        (("Напорова Анна Львовна", "0401", 1), "нет в списке"),
        (("Студент Вымышленный 02", "0405", 5), "нет в списке"),
        (("Напоров Пётр Львович", "0402", 1), "не понять"),
        (("Баков Илья", "0401", 1, "В"), "не понять"),
        (("Баков Илья", "0403", None, "А", "hydraulics"), "другого задания"),
    ],
)
def test_a_doubt_is_never_settled_by_a_guess(form, piece):
    with pytest.raises(InputError, match=piece):
        author(*form)


@pytest.mark.parametrize(
    ("account", "serials"),
    [("Пётр Напоров", [1]), ("Петр Львович Напоров", [1]), ("Илья Ильич Баков", [3, 4]),
     ("Пётр Ильич Напоров", []), ("Павел Напоров", []), ("Напоров", []), ("Участник", [])],
)  # fmt: skip
def test_whose_name_a_moodle_account_may_bear(account, serials):
    assert [each.serial for each in StudentIndex(ASSIGNMENT).with_account_name(account)] == serials


def test_a_changed_surname_is_marked_and_flagged(tmp_path, unprinted):
    group = Group(tmp_path, students=roster(("Сифонова Вера Ивановна", "0402")))
    book = opened(group.filled(0))
    book.active["B2"] = "Новикова Вера Ивановна"
    (group.inbox / "а.xlsx").write_bytes(saved(book))
    (result,) = group.grade(group.inbox).students
    assert result.score == 100
    assert result.flags == ("В файле «а.xlsx» стоит другое имя: Новикова Вера Ивановна.",)
