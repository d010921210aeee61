import pytest

from grader.records.model import Options
from grader.workflows.moodle import to_moodle, worksheet_name
from tests.support.groups import Group, roster
from tests.support.moodle import EVERYONE, OUTSIDER, SLIP, VERA, Course
from tests.support.workbooks import parts_of, zipped

OLD_COMMENT = "Балл: 25 из 100. Оценка: на доработку."
WORKSHEET = (
    'Идентификатор;"Полное имя";Оценка;"Максимальная оценка";"Отзыв в виде комментария"\r\n'
    'Участник2;"Глеб Напоров";;"10,00";\r\n'
    'Участник1;"Вера Сифонова";;"10,00";\r\n'
    'Участник3;"Илья Баков";;"10,00";\r\n'
)


def test_a_download_goes_back_as_a_worksheet_and_a_feedback_zip(tmp_path, unprinted):
    students = roster(("Напоров Глеб Львович", "1"), ("Сифонова Вера", "2"), ("Баков Илья", "3"))
    group = Group(tmp_path, students=students)
    careful = group.filled(0)
    download = {
        "Глеб Напоров_2_assignsubmission_file/а.xlsx": careful,
        "Вера Сифонова_1_assignsubmission_file_а.xlsx": group.filled(1, {"scheme1.Hp": None}),
        "Илья Баков_3_assignsubmission_file/а.xlsx": careful,
    }
    (tmp_path / "download.zip").write_bytes(zipped(download))
    (tmp_path / "Оценки.csv").write_text(WORKSHEET, "utf-8-sig", newline="")
    assert "Илья Баков" in group.grade(tmp_path / "download.zip").students[0].flags[0]

    files = to_moodle(group.root, tmp_path / "Оценки.csv")
    lines = files.worksheet.read_text("utf-8-sig").splitlines()[1:]
    assert [line.split(";")[2].strip('"') for line in lines] == ["10,00", "5,90", ""]
    assert "Илья Баков" in files.notices[0]
    assert parts_of(files.feedback_zip.read_bytes()) == {
        "Глеб Напоров_2_assignsubmission_file/Отзыв.pdf": group.folder.feedback(
            group.student(0)
        ).read_bytes(),
        "Вера Сифонова_1_assignsubmission_file_Отзыв.pdf": group.folder.feedback(
            group.student(1)
        ).read_bytes(),
    }


def test_each_participant_is_handed_their_own_files(tmp_path, unprinted):
    course = Course(tmp_path, options=Options(self_check=True))
    files = course.hand_out(*EVERYONE, OUTSIDER)
    assert files.tasks_zip == course.group.root / "moodle" / "tasks.zip"
    folder, expected = course.group.folder, {}
    for index, who in enumerate(EVERYONE):
        student = course.group.student(index)
        for path in (folder.sheet(student), folder.form(student), folder.self_check(student)):
            expected[f"{who.name}_{who.id}_assignsubmission_file/{path.name}"] = path.read_bytes()
    assert parts_of(files.tasks_zip.read_bytes()) == expected
    assert (files.handed_out, [each.id for each in files.unsettled]) == (4, [OUTSIDER.id])


def test_a_long_name_keeps_its_csv():
    assert worksheet_name("Оценки-" + "я" * 200 + ".csv").endswith("яя.csv")
    assert worksheet_name("Оценки.csv") == "Оценки.csv"


def test_a_rejected_file_is_explained_until_a_good_one_comes(tmp_path, unprinted):
    course = Course(tmp_path)
    course.download({VERA: course.form(2)[:999]})
    grade, comment = course.send(VERA)[VERA.id]
    assert (grade, comment.split(". ")[0]) == ("", "Файл «работа.xlsx» не принят")
    assert "повреждён" in comment
    course.download({VERA: course.form(2)})
    assert course.send(VERA._replace(comment=comment))[VERA.id] == (
        "100,00",
        "Балл: 100 из 100. Оценка: зачтено. Решено 1 из 1.",
    )


def test_a_refusal_goes_as_a_file_where_the_teacher_has_commented(tmp_path, unprinted):
    course = Course(tmp_path)
    course.download({VERA: b""})
    files = to_moodle(course.group.root, course.worksheet(VERA._replace(comment="Зайдите")))
    ((name, text),) = parts_of(files.feedback_zip.read_bytes()).items()
    assert name == "Вера Сифонова_3_assignsubmission_file/Не принято.txt"
    assert "«работа.xlsx» не принят" in text.decode()


def test_a_changed_grade_goes_with_a_date_that_moodle_reads(tmp_path, unprinted):
    course = Course(tmp_path)
    course.download({VERA: course.form(2, SLIP)})
    grade, comment = course.send(VERA)[VERA.id]
    assert (grade, "на доработку" in comment, "Задача не решена" in comment) == (
        "59,00",
        True,
        True,
    )
    course.download({VERA: course.form(2)})
    graded = "среда, 5 мая 2027, 9:05"
    as_downloaded = comment.replace("<br>", "") + "   "
    course.send(VERA._replace(grade=grade, comment=as_downloaded, graded=graded))
    (row,) = course.rows
    assert (row["Оценка"], row["Последнее изменение (оценка)"]) == ("100,00", "2027-05-05 09:05")
    assert not [each for each in course.files.notices if "Оставлено" in each]


@pytest.mark.parametrize(
    ("grade", "comment", "sent", "kept"),
    [
        (
            "60,00",
            "Чертёж принят",
            ("60,00", "Чертёж принят"),
            "оценка 60,00 (по проверке — 100) и",
        ),
        ("60,00", OLD_COMMENT, ("60,00", OLD_COMMENT), "оценка 60,00 (по проверке — 100)."),
        ("60,00", "", ("60,00", ""), "оценка 60,00"),
        ("", "Зайдите", ("100,00", "Зайдите"), "комментарий"),
        ("25,00", f"{OLD_COMMENT} Ну!", ("100,00", f"{OLD_COMMENT} Ну!"), "комментарий"),
        ("25,00", OLD_COMMENT, ("100,00", "Балл: 100 из 100. Оценка: зачтено. Решено 1 из 1."), ""),
    ],
)
def test_what_the_teacher_set_is_kept_and_reported(tmp_path, unprinted, grade, comment, sent, kept):
    course = Course(tmp_path)
    course.download({VERA: course.form(2)})
    assert course.send(VERA._replace(grade=grade, comment=comment))[VERA.id] == sent
    reported = [each for each in course.files.notices if "Оставлено" in each]
    assert len(reported) == bool(kept)
    assert all(f"Вера Сифонова (210533) — {kept}" in each for each in reported)


def test_an_outdated_worksheet_is_pointed_out(tmp_path, unprinted):
    course = Course(tmp_path)
    course.download({VERA: course.form(2)})
    course.send(VERA._replace(submitted="-"))
    assert "Скачайте ведомость заново" in course.files.notices[-1]
