"""Nobody gets or loses another's grade."""

import pytest

from grader.audit.invented import careful_cells, filled_form
from grader.errors import InputError
from grader.intake.model import HandedFile
from grader.workflows.moodle import tie_participants, tie_typed, to_moodle
from tests.support.groups import photo
from tests.support.moodle import (
    EVERYONE,
    ILYA,
    IVAN,
    OTHER_IVAN,
    OUTSIDER,
    SLIP,
    VERA,
    Course,
    Row,
)
from tests.support.workbooks import parts_of

pytestmark = pytest.mark.usefixtures("unprinted")
SENT_BACK = "59,00"  # 87.5 with the main answer missing, and so just under the pass mark.
LATIN = Row("7", "Vera Sifonova", "vs@example.invalid")


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path)


@pytest.fixture
def no_emails(tmp_path):
    return Course(tmp_path, emails=False)


@pytest.mark.parametrize("other", [ILYA, LATIN, OUTSIDER], ids=lambda row: row.email)
def test_whoever_uploads_your_form_changes_nothing(course, other):
    course.download({VERA: course.form(2)})
    assert course.download({other: course.form(2, SLIP)}) == [None, None, 100, None]
    assert course.grades(VERA, other) == ["100,00", ""]
    assert course.group.scores() == [None, None, 100, None]


def test_own_answers_in_a_classmates_form_count_for_the_uploader(course):
    blank = course.group.folder.form(course.group.student(2)).read_bytes()
    work = filled_form(blank, careful_cells(course.group.papers[3].solutions))
    assert course.download({ILYA: work}) == [None, None, None, 100]
    assert "выданный другому" in course.group.grade().students[3].flags[0]


def test_namesakes_are_told_apart_by_email_and_get_their_own_feedback(course):
    assert course.download({IVAN: course.form(0), OTHER_IVAN: course.form(1, SLIP)})[:2] == [
        100,
        87.5,
    ]
    assert course.grades(OTHER_IVAN, IVAN) == [SENT_BACK, "100,00"]
    folder = course.group.folder
    parts = parts_of(to_moodle(folder.root).feedback_zip.read_bytes())
    assert parts == {
        f"Иван Образцов_{who.id}_assignsubmission_file/Отзыв.pdf": path.read_bytes()
        for who, path in zip(
            EVERYONE[:2], map(folder.feedback, map(course.group.student, (0, 1))), strict=True
        )
    }


def test_namesakes_who_upload_each_others_forms_get_nothing_for_them(course):
    course.download({IVAN: course.form(1), OTHER_IVAN: course.form(0)})
    sent = course.send(IVAN, OTHER_IVAN).values()
    assert [(grade, "другого студента" in comment) for grade, comment in sent] == [("", True)] * 2


def test_an_id_number_comes_before_an_email(course):
    course.download({IVAN: course.form(0)})
    misleading = IVAN._replace(email=OTHER_IVAN.email, id_number="407")
    assert course.grades(misleading) == ["100,00"]


def test_namesakes_wait_for_the_instructor_who_settles_them_once(no_emails):
    course = no_emails
    course.download({IVAN: course.form(0), OTHER_IVAN: course.form(1, SLIP), ILYA: course.form(3)})
    assert course.grades(IVAN, OTHER_IVAN, ILYA) == ["", "", "100,00"]
    assert {each.id: each.likely[0].serial for each in course.files.unsettled} == {"5": 1, "1": 2}
    graded_by_release_1 = IVAN._replace(
        grade="100,00", comment="Балл: 100 из 100. Оценка: зачтено."
    )
    assert course.grades(graded_by_release_1, OTHER_IVAN) == ["100,00", ""]
    assert "прежняя оценка" not in str(course.files.notices)
    tie_typed(course.group.root, ["5=0407", "1=Образцов Иван Львович"])
    assert course.grades(IVAN, OTHER_IVAN) == ["100,00", SENT_BACK]
    in_another_activity = (IVAN._replace(id="15"), OTHER_IVAN._replace(id="11"))
    assert course.grades(*in_another_activity, other_activity=True) == ["100,00", SENT_BACK]


def test_a_namesake_outside_the_roster_gets_nothing(no_emails):
    course = no_emails
    course.group.grade(course.group.returns(2))
    assert course.grades(OUTSIDER, VERA) == ["", ""]
    assert course.unsettled() == ["3", "9"]
    tie_participants(course.group.opened, {OUTSIDER.id: None})
    assert (course.grades(OUTSIDER, VERA), course.unsettled()) == (["", "100,00"], [])


def test_a_name_in_a_download_is_not_enough_for_anothers_feedback(course):
    course.group.grade(course.group.returns(2))
    course.download({OUTSIDER: b"not a form"})
    assert to_moodle(course.group.root).feedback_zip is None


def test_a_name_does_not_outweigh_an_email_unless_the_form_agrees(course):
    course.group.grade(course.group.returns(2))
    assert course.grades(OUTSIDER, ILYA) == ["", ""]
    assert course.download({OUTSIDER: course.form(2, SLIP)})[2] == 100
    course.download({OUTSIDER: course.form(2, {"Группа": "ГС-21"})})
    assert course.grades(OUTSIDER, ILYA) == ["100,00", ""]


def test_a_tie_outlasts_a_renamed_account(no_emails):
    course = no_emails
    course.download({VERA: course.form(2), ILYA: course.form(3, SLIP)})
    course.send(VERA, ILYA)
    assert course.grades(VERA, ILYA._replace(name=VERA.name)) == ["100,00", SENT_BACK]


def test_a_latin_name_is_tied_by_email_or_not_at_all(course):
    assert course.download({LATIN: course.form(2)}) == [None] * 4
    assert (course.grades(LATIN), course.unsettled()) == ([""], ["7"])
    assert course.files.unsettled[0].likely == (course.group.student(2),)
    assert course.grades(LATIN._replace(email=VERA.email)) == ["100,00"]


def test_blind_marking_goes_by_the_form_that_one_participant_alone_sent(course):
    first, second, third, fourth = rows = [Row(str(number)) for number in range(1, 5)]
    course.download({first: course.form(0), second: course.form(1), third: course.form(1, SLIP)})
    assert course.download({fourth: course.form(0, SLIP)}) == [100, None, None, None]
    assert (course.grades(*rows), course.unsettled()) == (["100,00", "", "", ""], ["2", "3", "4"])
    assert course.download({third: course.form(2)}) == [100, 100, 100, None]
    assert course.grades(*rows) == ["100,00", "100,00", "100,00", ""]


def test_settling_moves_a_student_from_the_wrong_participant(no_emails):
    course = no_emails
    course.group.grade(course.group.returns(2))
    grade, comment = course.send(OUTSIDER, LATIN)[OUTSIDER.id]
    tie_participants(course.group.opened, {LATIN.id: 3})
    assert course.grades(OUTSIDER._replace(grade=grade, comment=comment), LATIN)[1] == "100,00"
    assert course.unsettled() == [OUTSIDER.id]
    assert "проверьте: Вера Сифонова" in course.files.notices[0]


@pytest.mark.parametrize(
    ("ties", "piece"),
    [(["77=0407"], "не встречала"), (["5=Образцов Иван"], "несколько"), (["5"], "нет такого"),
     (["5=0407", "1=0407"], "для двух участников")],
)  # fmt: skip
def test_a_faulty_tie_changes_nothing(no_emails, ties, piece):
    no_emails.send(IVAN, OTHER_IVAN)
    before = no_emails.group.folder.record_file.read_bytes()
    with pytest.raises(InputError, match=piece):
        tie_typed(no_emails.group.root, ties)
    assert no_emails.group.folder.record_file.read_bytes() == before


def test_the_instructors_word_on_a_download_outweighs_an_earlier_tie(no_emails):
    course = no_emails
    course.send(OUTSIDER)
    course.download({LATIN: course.form(2)})
    tie_participants(course.group.opened, {LATIN.id: 3})
    assert course.grades(OUTSIDER, LATIN) == ["", "100,00"]


@pytest.mark.parametrize(
    ("name", "serial"),
    [
        ("все.zip/папка/фото.jpg", 1),
        ("все.zip/папка/эпюры/фото.jpg", 1),
        ("все.zip/Баков/IMG_0407.jpg", 4),
        ("все.zip/Образцов_210512.pdf", 2),
        ("все.zip/0407/отчёт.pdf", 1),
        ("все.zip/Образцов.pdf", None),
        ("все.zip/фото.jpg", None),
        ("все.zip/John Smith_8_assignsubmission_file/Баков.jpg", None),
    ],
)
def test_whose_an_attachment_is(course, name, serial):
    files = {
        "все.zip/папка/а.xlsx": course.form(0),
        "все.zip/б.xlsx": course.form(1),
        name: photo(),
    }
    report = course.group.grade(uploads=[HandedFile(*file, 0) for file in files.items()])
    owners = [each.paper.student.serial for each in report.students if each.attachments]
    assert (owners, len(report.held)) == (([serial], 0) if serial else ([], 1))


def test_a_participant_listed_twice_gets_the_grade_in_both_rows(course):
    course.download({VERA: course.form(2)})
    course.send(VERA, ILYA, VERA)
    assert [row["Оценка"] for row in course.rows] == ["100,00", "", "100,00"]
