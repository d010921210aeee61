"""A required report: what counts as one, whose it is, and what waits for it."""

import zipfile

import pytest

from grader import Options, Settings, generate, history, settle, undo
from grader.documents.feedback import feedback_document
from grader.documents.sheet import sheet_document
from grader.pdf import print_documents
from grader.workflows.backup import restore_backup, write_backup
from grader.workflows.decisions import decide, reviewed
from tests.support.gradebooks import opened, values_of
from tests.support.groups import Group, photo, roster
from tests.support.libreoffice import needs_libreoffice, resave
from tests.support.moodle import EVERYONE, VERA, Course
from tests.support.pdfs import page_texts
from tests.support.reports import edited, retyped, title_page, with_photo, written
from tests.support.workbooks import zipped

pytestmark = pytest.mark.usefixtures("unprinted")

REQUIRED = Options(report=True)
# Invented students.
ROSTER = roster(("Баков Алексей Ильич", "0401"), ("Вентилева Вера", "0402"))


class Reporting(Group):
    def __init__(self, base, course="pipeline", **options):
        super().__init__(base, course, ROSTER, options=REQUIRED, **options)

    def blank(self, index=0):
        return self.folder.report(self.student(index)).read_bytes()

    def gets(self, content, name="Баков.docx"):
        """The first student's result after this file is uploaded."""
        (path := self.inbox / name).write_bytes(content)
        return self.grade(path).students[0]

    def review(self, outcome, remark=""):
        decide(self.opened, reviewed(1, outcome, remark, self.folder.record.ledger().last_id))
        return self.report().students[0]


@pytest.fixture
def group(tmp_path):
    """The first student has handed in right answers."""
    (group := Reporting(tmp_path)).grade(group.returns(0))
    return group


def test_right_answers_wait_for_the_report_and_say_why(group):
    result = group.report().students[0]
    assert (result.score, result.grade, result.passed) == (100, "ждёт записки", False)
    assert "записка не сдана" in result.shortfalls[0]
    assert not group.gets(photo(), "Баков.png").passed
    result = group.gets(written(group.blank()), "документ 1.docx")
    assert (result.grade, result.shortfalls, result.is_flagged) == ("зачтено", (), False)
    undo(group.root)
    assert group.report().students[0].grade == "ждёт записки"


def test_a_report_does_not_pass_wrong_answers(group):
    wrong = group.returns(1, dict.fromkeys(group.papers[1].solutions[0].problem.asked_codes, 7))
    assert group.grade(wrong).students[1].grade == "на доработку"
    group.gets(written(group.blank(1)), "записка.docx")
    result = group.report().students[1]
    assert (result.grade, result.report.state) == ("на доработку", "received")


def test_an_older_and_worse_form_is_held_while_the_report_is_awaited(tmp_path):
    group = Reporting(tmp_path, settings=Settings(scale="2-5"))
    group.grade(group.returns(0))
    report = group.grade(group.returns(0, {"scheme1.Q": 7}, "старый.xlsx", time=10**9))
    assert (len(report.held), report.students[0].score) == (1, 100)
    assert group.review("accepted").grade == "5"


def test_the_untouched_template_is_no_report(group):
    dated = retyped(group.blank(), "«___» __________ 20___", "«15» декабря 2026, подпись студента")
    for at, content in enumerate((group.blank(), dated, edited(None, lambda document: None))):
        result = group.gets(content, f"Баков {at}.docx")
        assert not result.passed
        assert f"«Баков {at}.docx» — заготовка" in result.shortfalls[0]
    assert "не открывается" in group.gets(b"%PDF-1.7 cut", "Баков.pdf").shortfalls[0]


def test_nor_is_a_template_from_before_a_reprint(group):
    earlier = group.blank()
    group.set(title='"Совсем другое название этой работы"')
    generate("pipeline", roster(("Бакин Алексей Ильич", "0401")), group.root, update=True)
    result = group.gets(earlier, "записка.docx")
    assert (result.passed, len(result.attachments)) == (False, 1)


@pytest.mark.parametrize("change", [with_photo, lambda each: written(each, "Расход равен 2 л/с")])
def test_a_pasted_photo_or_one_line_is_the_students_own(group, change):
    assert group.gets(change(group.blank())).passed


def test_a_report_written_from_nothing_finds_its_owner_by_the_title_page(group):
    assert group.gets(written(written(None, "Выполнил Баков Алексей Ильич")), "ргр.docx").passed


@needs_libreoffice
def test_saving_or_printing_the_template_anew_changes_nothing(tmp_path):
    group = Reporting(tmp_path, "hydraulics")
    contents = {"blank": group.blank(), "text": written(group.blank())}
    contents["photo"] = with_photo(group.blank())
    for name, content in contents.items():
        (tmp_path / f"{name}.docx").write_bytes(content)
    sources = [tmp_path / f"{name}.docx" for name in contents]
    for file in (*resave(sources, "docx", group.inbox), *resave(sources, "pdf", group.inbox)):
        result = group.grade(file).students[0]
        assert [each.file for each in result.attachments] == [file.name]
        assert result.report.state == ("missing" if file.stem == "blank" else "received"), file
        undo(group.root)


def test_a_classmates_report_is_never_given_away(group):
    theirs = written(group.blank(1))
    assert not group.gets(theirs).attachments
    (held,) = group.report().held
    assert held.likely.paper.student.name == "Вентилева Вера"
    result = group.gets(retyped(theirs, "Вентилева Вера", "Баков Алексей Ильич"), "ргр.docx")
    assert result.passed
    assert "выданной другому студенту: Вентилева Вера" in result.flags[0]
    unsure = retyped(theirs, "Вентилева Вера", "Баков А.")
    group.gets(unsure, "ргр 2.docx")
    settle(group.root, group.report().held[-1].id, "0401")
    assert group.report().students[1].report.state == "missing"


def test_another_assignments_report_does_not_count(group, tmp_path):
    (tmp_path / "other").mkdir()
    result = group.gets(written(Reporting(tmp_path / "other").blank()))
    assert "к другой работе" in result.shortfalls[0]


def test_the_instructors_tick_and_return_are_events_that_can_be_undone(group):
    assert group.review("accepted").passed
    undo(group.root)
    first = written(group.blank())
    assert group.gets(first).passed
    result = group.review("returned", "Нет выводов")
    assert (result.grade, result.passed) == ("записка возвращена", False)
    assert result.shortfalls[0].endswith("Нет выводов.")
    returned = history(group.root)[-1]
    assert "Нет выводов" in returned.what
    assert not group.gets(first, "Баков, исправлено.docx").passed
    assert group.gets(written(first, "Выводы таковы.")).passed
    undo(group.root)
    undo(group.root, returned.id)
    assert group.report().students[0].passed


def test_a_typed_score_still_waits_and_a_typed_grade_does_not(group):
    group.set_own(0, score="80")
    assert group.report().students[0].grade == "ждёт записки"
    group.set_own(0, grade="зачтено")
    assert group.report().students[0].passed


@needs_libreoffice
def test_the_gradebooks_formulas_agree(group, tmp_path):
    group.set_own(1, score="80")
    group.grade()
    book = opened(group.folder.gradebook.read_bytes())
    book.save(unsaved := tmp_path / "unsaved.xlsx")
    (computed,) = resave([unsaved], "xlsx", tmp_path / "computed")
    for file in (group.folder.gradebook, computed):
        summary = opened(file.read_bytes(), data_only=True).worksheets[0]
        assert values_of(summary, "Оценка", "Записка") == [("ждёт записки", "не сдана")] * 2


def test_the_sheet_gives_the_rules_and_the_feedback_is_signed(group):
    settings = Settings(report_rules="Пишите разборчиво.", instructor="Примеров П. П.")
    sheet, feedback = group.inbox / "Баков.pdf", group.inbox / "отзыв.pdf"
    result = group.report().students[0]
    print_documents(
        [
            sheet_document(result.paper, settings, sheet),
            feedback_document(result, settings, feedback),
        ]
    )
    on_sheet, on_feedback = (" ".join(" ".join(page_texts(x)).split()) for x in (sheet, feedback))
    assert "Пишите разборчиво." in on_sheet
    for said in ("Рецензия", "ждёт записки", "записка не сдана", "___ Примеров П. П.", "Дата: "):
        assert said in on_feedback
    assert "выданный вам лист" in group.grade(sheet).students[0].shortfalls[0]


def test_moodle_hands_the_file_out_and_gets_a_failing_number_until_it_is_back(tmp_path):
    course = Course(tmp_path, options=REQUIRED)
    with zipfile.ZipFile(course.hand_out(*EVERYONE).tasks_zip) as tasks:
        (blank,) = (tasks.read(x) for x in tasks.namelist() if "Сифонова" in x and ".docx" in x)
    course.download({VERA: course.form(2)})
    grade, comment = course.send(VERA)[VERA.id]
    assert float(grade.replace(",", ".")) < 60
    assert "записка не сдана" in comment
    entry = f"{VERA.name}_{VERA.id}_assignsubmission_file/записка.docx"
    (download := course.group.inbox / "записки.zip").write_bytes(zipped({entry: written(blank)}))
    course.group.grade(download)
    assert float(course.grades(VERA)[0].replace(",", ".")) == 100


def test_a_restored_backup_keeps_the_title_page_and_knows_the_template(tmp_path):
    (page := tmp_path / "титул.docx").write_bytes(title_page(["Сдаёт {ФИО}"]))
    group = Reporting(tmp_path, title_page=page)
    write_backup(group.root, archive := tmp_path / "backup.zip")
    (home := tmp_path / "home").mkdir()
    restore_backup(home, archive)
    group.root = home / "out"
    assert (group.root / "title-page.docx").read_bytes() == page.read_bytes()
    assert "заготовка" in group.gets(group.blank()).report.text
