"""One invented person across a semester's assignments, and rosters that come again."""

import pytest

from grader import InputError, generate, grade
from grader.workflows import issuing, semester, students
from grader.workflows.pages.home import Home
from grader.workflows.students import correct_student
from grader.workflows.undoing import undo
from tests.support.groups import Group, roster

pytestmark = pytest.mark.usefixtures("unprinted")

ANNA, BORIS, VASILY = LISTED = (
    ("Сифонова Анна Львовна", "0401", "ГС-21"),
    ("Кранов Борис Янович", "0402", "ГС-21"),
    ("Баков Василий Ильич", "0403", "ГС-21"),
)
LATE = ("Азимутов Лев Петрович", "0404", "ГС-21")
MARRIED = ("Шлюзова Анна Львовна", *ANNA[1:])


@pytest.fixture
def folders(tmp_path):
    semester.open_semester(tmp_path)
    return [generate("pipeline", roster(*LISTED), tmp_path / name).folder for name in "абв"]


def details(folder):
    return [(s.name, s.printed_record_book, s.group) for s in folder.read_assignment().students]


def saved(home):
    listed = semester.open_semester(home).people.groups
    return {name: [each.details.name for each in people] for name, people in listed.items()}


def test_a_surname_corrected_by_a_roster_holds_everywhere_and_can_be_undone(folders, tmp_path):
    generate("pipeline", roster(MARRIED, BORIS, VASILY), folders[1].root, update=True)
    assert [details(folder)[0] for folder in folders] == [MARRIED] * 3
    again = generate("pipeline", students.group_roster(tmp_path, ["ГС-21"]), tmp_path / "г")
    assert details(again.folder) == [MARRIED, BORIS, VASILY]
    assert [row.issued for row in Home(tmp_path).register().rows] == [4, 4, 4]
    undo(folders[1].root)
    assert [details(folder)[0] for folder in (*folders, again.folder)] == [ANNA] * 4


def test_assignments_issued_by_command_into_output_share_their_people(tmp_path):
    first, second = (
        generate("pipeline", roster(ANNA), tmp_path / "output" / n).folder for n in "аб"
    )
    generate("pipeline", roster(MARRIED), first.root, update=True)
    assert details(second) == [MARRIED]


def test_the_offices_old_file_undoes_no_correction(folders, tmp_path):
    correct_student(folders[0], 1, {"name": MARRIED[0]})
    correct_student(folders[0], 2, {"group": "ГС-22"})
    correct_student(folders[0], 3, {"expelled": True})
    issue = generate("pipeline", roster(*LISTED, LATE), folders[2].root)
    assert [each.name for each in issue.added] == [LATE[0]]
    assert sum("в списке иначе" in notice for notice in issue.notices) == 3
    assert saved(tmp_path) == {"ГС-21": [MARRIED[0], LATE[0]], "ГС-22": [BORIS[0]]}

    differences = students.save_groups(tmp_path, roster(*LISTED, LATE))
    assert [(each.field, each.undoes_correction) for each in differences] == [
        ("name", True), ("group", True), ("expelled", True),
    ]  # fmt: skip
    students.save_groups(tmp_path, roster(*LISTED, LATE), [differences[1].key])
    Home(tmp_path).catch_up()
    assert details(folders[0])[:2] == [MARRIED, BORIS]


@pytest.mark.parametrize("issued", ["0410", ""])
def test_a_record_book_is_corrected_and_the_data_and_the_old_form_stay(tmp_path, issued):
    group = Group(tmp_path, students=roster((ANNA[0], issued, "ГС-21")))
    form = group.returns(0)
    assert generate("pipeline", roster(ANNA), group.root).added == ()
    (student,) = generate("pipeline", roster(ANNA), group.root, update=True).students
    assert (student.record_book, student.tasks) == ("0401", group.student(0).tasks)
    result = grade(group.root, [form], feedback=False).students[0]
    assert (result.score, result.flags) == (100, ())


def test_a_record_book_that_another_student_has_is_refused(folders):
    with pytest.raises(InputError, match="уже стоит у студента Кранов"):
        correct_student(folders[0], 1, {"record_book": "402"})


def test_a_group_in_other_letters_is_the_same_and_a_missing_one_is_asked_for(folders, tmp_path):
    generate(
        "pipeline", roster((*LATE[:2], "гс-21"), ("Новый Ян", "0501", "ГС-22")), folders[0].root
    )
    assert list(saved(tmp_path)) == ["ГС-21", "ГС-22"]
    with pytest.raises(InputError, match=r"не указана группа: Поздний Ян.*ГС-21, ГС-22"):
        generate("pipeline", roster(("Поздний Ян", "0502")), folders[0].root)


def test_the_expelled_are_left_out_of_the_print(folders, monkeypatch):
    printed = []
    monkeypatch.setattr(
        issuing, "sheet_document", lambda paper, _, path: printed.append(paper.student.name) or path
    )
    correct_student(folders[0], 2, {"expelled": True})
    assert printed == [ANNA[0], VASILY[0]] * 3


def test_one_who_is_missing_from_a_new_roster_leaves_only_when_ticked(folders, tmp_path):
    (absence,) = students.save_groups(tmp_path, roster(VASILY, ANNA))
    assert saved(tmp_path) == {"ГС-21": [VASILY[0], ANNA[0], BORIS[0]]}
    students.save_groups(tmp_path, roster(VASILY, ANNA), [absence.key])
    assert saved(tmp_path) == {"ГС-21": [VASILY[0], ANNA[0]]}


@pytest.mark.parametrize("row", [("Зуева Анна Петровна", "0401", "ТВ-11"), MARRIED])
def test_another_name_with_a_known_record_book_gets_nobodys_work_unasked(folders, tmp_path, row):
    generate("pipeline", roster(row), tmp_path / "г")
    issued = {each.person.name: each.issued for each in Home(tmp_path).register().rows}
    assert (issued[ANNA[0]], issued[row[0]]) == (3, 1)


def test_swapped_record_books_are_swapped_back_and_the_people_stay(tmp_path):
    group = Group(tmp_path, students=roster(ANNA, BORIS))
    swapped = [(ANNA[0], *BORIS[1:]), (BORIS[0], *ANNA[1:])]
    form = group.returns(0)
    generate("pipeline", roster(*swapped), group.root, update=True)
    assert (details(group.folder), group.scores(form)) == (swapped, [100, None])
    undo(group.root, 1)
    assert (details(group.folder), group.scores()) == ([ANNA, BORIS], [100, None])


def test_a_latecomer_with_anothers_record_book_takes_nobodys_place(folders):
    issue = generate("pipeline", roster((LATE[0], *ANNA[1:])), folders[0].root, update=True)
    assert (details(folders[0]), LATE[0] in issue.notices[0]) == (list(LISTED), True)


def test_with_no_record_books_a_respelt_surname_is_the_same_student(tmp_path):
    rows = [(name, "", group) for name, _, group in LISTED]
    group = Group(tmp_path, students=roster(*rows))
    rows[1] = ("Краннов Борис Янович", "", "ГС-21")
    generate("pipeline", roster(*rows), group.root, update=True)
    assert details(group.folder) == rows


def test_undoing_an_earlier_correction_keeps_a_later_one(folders):
    for name in (MARRIED[0], "Ершова Анна Львовна"):
        correct_student(folders[0], 1, {"name": name})
    undo(folders[0].root, 1)
    assert details(folders[0])[0][0] == "Ершова Анна Львовна"
