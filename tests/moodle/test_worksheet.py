import csv
import io

import pytest

from grader.errors import InputError
from grader.moodle.worksheet import MoodleGrade, WorksheetRow, feedback_zip, fill_worksheet
from grader.records.moodle import Participant, participant
from tests.support.workbooks import parts_of

ENGLISH = (
    'Identifier,"Full name","ID number",Status,Grade,"Maximum grade","Feedback comments"\n'
    '"Participant 123","Maya Yolkina",0407,"Submitted, ""late""",{},10.00,{}\n'
    '"Participant 124","Pyotr Sosnov",,"No submission",5.00,10.00,"two\r\nlines"\n'
)
RUSSIAN = (
    'Идентификатор;"Полное имя";Оценка;"Максимальная оценка";"Отзыв в виде комментария"\r\n'
    'Участник123;"Майя Ёлкина";{};"5,00";{}'
)


def fill(content, grade):
    return fill_worksheet(content, "в.csv", lambda row: {"123": grade}.get(row.participant_id))


@pytest.mark.parametrize("layout", ["/", "_/", "_"])
def test_each_layout_is_read_and_written_back(layout):
    prefix = f"Ёлкина Майя_123_assignsubmission_file{layout}"
    found = participant(f"курс_7.zip/{prefix}работа_2.zip/бланк.xlsx")
    assert found == Participant("Ёлкина Майя", "123", prefix)
    assert parts_of(feedback_zip([(found, "отзыв.pdf", b"1")])) == {f"{prefix}отзыв.pdf": b"1"}


@pytest.mark.parametrize("name", ["Ёлкина_0407.xlsx", "А_1_assignsubmission_onlinetext/a.html"])
def test_other_names_have_no_participant(name):
    assert participant(name) is None


def test_feedback_names_are_safe_and_distinct():
    who = participant("Ли_Ян_5_assignsubmission_file/a.xlsx")
    assert list(parts_of(feedback_zip([(who, "../<b>.pdf", b"1")] * 2))) == [
        "Ли Ян_5_assignsubmission_file/--b-.pdf",
        "Ли Ян_5_assignsubmission_file/--b- (2).pdf",
    ]


def test_only_the_grade_and_the_comment_change():
    result = fill(ENGLISH.format("", "").encode("utf-8-sig"), MoodleGrade(87.5, 'Да, "так"'))
    assert result.content == ENGLISH.format("8.75", '"Да, ""так"""').encode("utf-8-sig")
    assert result.filled == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_russian_worksheet_keeps_its_encoding(encoding):
    result = fill(RUSSIAN.format("", "").encode(encoding), MoodleGrade(87.5, "Верно"))
    assert result.content == RUSSIAN.format("4,38", "Верно").encode(encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_an_english_worksheet_takes_a_russian_comment(mark, encoding):
    result = fill((mark + ENGLISH.format("", "")).encode(encoding), MoodleGrade(87.5, "Верно"))
    assert result.content == (mark + ENGLISH.format("8.75", "Верно")).encode(encoding)


def test_a_sign_that_the_code_page_lacks_does_not_split_the_row():
    content = fill(RUSSIAN.format("", "").encode("cp1251"), MoodleGrade(0, "λ")).content
    assert content == RUSSIAN.format("0,01", '"&#955;"').encode("cp1251")


def test_rows_carry_the_name_and_the_id_number():
    rows = []
    fill_worksheet(ENGLISH.format("", "").encode(), "в.csv", rows.append)
    assert rows == [
        WorksheetRow("123", "Maya Yolkina", "0407"),
        WorksheetRow("124", "Pyotr Sosnov"),
    ]


@pytest.mark.parametrize(
    ("comment", "cell"), [("=1+1", "&#61;1+1"), ("<b>&", "&lt;b&gt;&amp;"), ("а\nб", "а<br>б")]
)
def test_comments_stay_text(comment, cell):
    content = fill(ENGLISH.format("", "").encode(), MoodleGrade(100, comment)).content
    assert list(csv.reader(io.StringIO(content.decode())))[1][4:] == ["10.00", "10.00", cell]


@pytest.mark.parametrize(
    ("text", "why"),
    [("", "нет столбца"), ("ФИО;Шифр\nА;1", "Идентификатор"), ("PK\x03\x04", "CSV"),
     ("Identifier,Grade,Scale\nParticipant 123,,a", "по шкале"),
     ("Identifier,Grade,Maximum grade\nParticipant 123,,x", "строка 2")],
)  # fmt: skip
def test_other_files_are_refused(text, why):
    with pytest.raises(InputError, match=f"^в.csv.*{why}"):
        fill(text.encode(), MoodleGrade(50))
