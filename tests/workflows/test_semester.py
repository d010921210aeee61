"""A semester of invented students: changes to the roster, dates, and the instructor's decisions."""

import os
from datetime import date, timedelta
from types import SimpleNamespace

import pytest
from PIL import Image

from grader import InputError, Options, Settings, generate
from grader.audit.invented import careful_cells, filled_form, with_diagrams
from grader.intake.model import HandedFile
from grader.records.events import Accepted, Defence, Defended, Extended, Graded
from grader.records.loaded import check_may_hand_in
from grader.workflows import decisions, semester, students
from grader.workflows.pages.home import Home
from grader.workflows.pages.served import ServedAssignment
from grader.workflows.recovery import open_folder
from tests.support.groups import Group, roster

pytestmark = pytest.mark.usefixtures("unprinted")

ANNA = ("Сифонова Анна Львовна", "0401", "ДЕМО-1")
BORIS = ("Кранов Борис Янович", "0402", "ДЕМО-1")
YESTERDAY = date.today() - timedelta(days=1)
WRONG_RESULT = {"scheme1.Hp": 999}


@pytest.fixture
def group(tmp_path):
    return Group(tmp_path, students=roster(ANNA, BORIS))


def change(group, **settings):
    decisions.change_settings(group.opened, Settings(**settings))


def test_a_high_score_with_a_wrong_result_goes_back(group):
    result = group.grade(group.returns(0, WRONG_RESULT)).students[0]
    assert result.score > 80
    assert (result.grade, result.passed) == ("на доработку", False)
    assert "не решена" in result.shortfalls[0]
    change(group, scale="2-5")
    assert group.grade().students[0].grade == "2"
    change(group, solved_share=0)
    assert group.grade().passed == 1


def test_the_best_attempt_is_one_that_passes(group):
    change(group, attempt="best", weights={"scheme1.Hp": 0})
    passing = group.returns(0, {"scheme1.Re": None, "scheme1.L": None}, name="первая.xlsx")
    group.grade(passing)
    result = group.grade(group.returns(0, WRONG_RESULT)).students[0]
    assert result.attempts[1].marks.score == 100 > result.score
    assert (result.counted.file, result.passed) == ("первая.xlsx", True)


def test_the_untouched_form_never_replaces_a_solved_one(group):
    group.grade(group.returns(0))
    report = group.grade(group.folder.form(group.student(0)), group.folder.form(group.student(1)))
    assert [(each.score, len(each.attempts)) for each in report.students] == [(100, 1), (None, 0)]
    assert all("нет ни одного ответа" in each.reason for each in report.rejected)
    assert len(report.rejected) == 2


def test_update_corrects_names_and_groups_and_keeps_data_and_work(group):
    old_form, tasks = group.returns(0), group.student(0).tasks
    listed = roster(("Шлюзова Анна Львовна", "401", "ДЕМО-1"), (*BORIS[:2], "ДЕМО-2"))
    issue = generate("pipeline", listed, group.root, update=True)
    assert issue.added == ()
    assert [(s.name, s.group) for s in issue.students] == [
        ("Шлюзова Анна Львовна", "ДЕМО-1"), (BORIS[0], "ДЕМО-2"),
    ]  # fmt: skip
    assert "«Сифонова Анна Львовна» → «Шлюзова Анна Львовна»" in issue.changes[0]
    assert "«ДЕМО-1» → «ДЕМО-2»" in issue.changes[1]
    assert issue.students[0].tasks == tasks
    assert sorted(path.name for path in group.folder.students.glob("*.xlsx")) == [
        "Кранов Борис Янович 0402.xlsx", "Шлюзова Анна Львовна 0401.xlsx",
    ]  # fmt: skip
    result = group.grade(old_form).students[0]
    assert (result.score, result.flags) == (100, ())


def test_without_update_nothing_is_corrected(group):
    issue = generate("pipeline", roster(("Шлюзова Анна", *ANNA[1:])), group.root)
    assert (issue.students[0].name, issue.changes) == (ANNA[0], ())


@pytest.mark.parametrize(("late", "final"), [("flag", 100), ("penalty", 75)])
def test_late_work_is_flagged_and_penalised_only_by_choice(group, late, final):
    change(group, due=YESTERDAY, late=late, late_penalty=25)
    result = group.send(0)
    assert (result.is_late, result.score, result.final_score) == (True, 100, final)
    decisions.decide(group.opened, Extended(1, date.today()))
    result = group.report().students[0]
    assert (result.is_late, result.final_score) == (False, 100)


def test_a_files_own_time_flags_but_costs_nothing(group):
    change(group, due=YESTERDAY, late="penalty")
    result = group.grade(group.returns(0)).students[0]
    assert (result.seems_late, result.is_late, result.final_score) == (True, False, 100)


def test_late_work_is_refused_by_choice_unless_extended(group):
    change(group, due=YESTERDAY, late="refuse")
    decisions.decide(group.opened, Extended(2, date.today()))
    check_may_hand_in(group.opened, 2)
    with pytest.raises(InputError, match="рок сдачи истёк"):
        check_may_hand_in(group.opened, 1)


def test_an_accepted_answer_holds_until_it_changes(group):
    typed = group.send(0, WRONG_RESULT).counted.marks.steps[-1]
    decisions.decide(group.opened, Accepted(1, typed.code, typed.raw))
    result = group.report().students[0]
    assert (result.score, result.passed) == (100, True)
    assert not group.send(0, {"scheme1.Hp": 998}).passed


def test_an_override_older_than_the_latest_attempt_is_shown_as_such(group):
    group.send(0, WRONG_RESULT)
    group.set_own(0, score="40")
    assert not group.report().students[0].is_override_stale
    result = group.send(0)
    assert (result.is_override_stale, result.final_score) == (True, 40)


def test_a_release_does_not_cover_later_work(group):
    assert not group.send(0, WRONG_RESULT).is_released
    decisions.release_marks(group.opened)
    assert group.report().students[0].is_released
    assert not group.send(0).is_released


@pytest.mark.parametrize(
    ("grade", "passed"),
    [("зачёт", True), ("4", True), ("удовл.", True), ("незачёт", False), ("Не зачтено", False),
     ("2", False), ("н/а", False), ("-", False), ("списано", False), ("неуд", False),
     ("4,5", True), ("3.0", True), ("5,00", True), ("2,5", False), ("-3", False), ("4-", True),
     ("зачёт не сдан", False), ("отложено", False), ("отл.", True), ("Отлично!", True),
     ("сдано не всё", False), ("зачтено, нет замечаний", True)],
)  # fmt: skip
def test_the_instructors_word_is_understood(group, grade, passed):
    group.set_own(0, grade=grade)
    assert group.report().passed == passed


@pytest.fixture
def two(tmp_path):
    """Two assignments of one saved group; the second lists it the other way round."""
    students.save_groups(tmp_path, roster(ANNA, BORIS))
    first = generate("pipeline", students.group_roster(tmp_path, ["ДЕМО-1"]), tmp_path / "б")
    second = generate("head-lines", roster(BORIS, ANNA), tmp_path / "а")
    folders = semester.assignment_folders(tmp_path)
    assert folders == [first.folder, second.folder]
    return SimpleNamespace(home=tmp_path, folders=folders)


def test_a_correction_follows_the_student_through_the_semester(two):
    students.correct_student(two.folders[0], 1, {"name": "Шлюзова Анна", "group": "ДЕМО-2"})
    decisions.decide(open_folder(two.folders[1]), Defended(2, Defence(YESTERDAY)))
    rows = [(row.person.name, row.issued, row.defended) for row in Home(two.home).register().rows]
    assert rows == [(BORIS[0], 2, 0), ("Шлюзова Анна", 2, 1)]
    saved = semester.open_semester(two.home).people.groups
    assert {name: [row.details.name for row in rows] for name, rows in saved.items()} == {
        "ДЕМО-1": [BORIS[0]], "ДЕМО-2": ["Шлюзова Анна"],
    }  # fmt: skip


def test_an_expelled_student_keeps_their_mark_and_counts_nowhere(two):
    for serial, score in ((1, "20"), (2, "90")):
        decisions.decide(open_folder(two.folders[0]), Graded(serial, {"score": score}, 0))
    students.correct_student(two.folders[0], 1, {"expelled": True})
    report = ServedAssignment(two.folders[0]).report()
    assert (report.students[0].final_score, report.average) == (20, 90)
    assert [row.name for row in students.group_roster(two.home, ["ДЕМО-1"]).rows] == [BORIS[0]]
    assert two.folders[1].read_assignment().students[1].expelled


def test_a_replaced_link_changes_that_students_alone_everywhere(two):
    def secrets():
        assignments = [folder.read_assignment() for folder in two.folders]
        return [(a.token(s), a.access_code(s)) for a in assignments for s in a.students]

    before = secrets()
    students.replace_student_link(two.folders[0], 1)
    kept = [len({*old} & {*new}) for old, new in zip(before, secrets(), strict=True)]
    assert kept == [0, 2, 2, 0]


def test_the_instructors_link_stays_until_it_is_replaced(two):
    def secrets():
        own = (folder.read_assignment().instructor_secret for folder in two.folders)
        return {semester.open_semester(two.home).secret, *own}

    before = secrets()
    assert secrets() == before
    semester.replace_instructor_link(two.home)
    assert not secrets() & before


def test_details_reach_every_assignment_that_has_none_of_its_own(two):
    two.folders[1].write_settings(Settings(instructor="Другой И. И."))
    details = {"university": "Вуз", "department": "", "instructor": "Я", "server_url": ""}
    semester.save_details(two.home, details)
    settings = [folder.read_settings() for folder in two.folders]
    assert [(s.university, s.instructor) for s in settings] == [
        ("Вуз", "Я"),
        ("Вуз", "Другой И. И."),
    ]
    assert semester.new_settings(two.home).university == "Вуз"


def test_reused_marks_equal_fresh_ones(group, empty_cache, monkeypatch):
    from grader.results import file_marking

    monkeypatch.setenv("RGR_JOBS", "1")  # The reads of another process could not be counted.
    read = []
    real = file_marking.read_shared_form
    monkeypatch.setattr(file_marking, "read_shared_form", lambda *a: read.append(1) or real(*a))
    off = {"scheme1.Hp": group.papers[0].solutions[0].values["Hp"] * 1.04}
    first = group.grade(group.returns(0, off)).students[0].counted.marks
    second = group.grade(group.returns(1)).students[0].counted.marks
    assert (len(read), second.steps[-1].verdict, second.score) == (2, "wrong", first.score)
    assert not any(name.encode() in empty_cache.read_bytes() for name in ("Сифонова", "Кранов"))

    empty_cache.write_bytes(os.urandom(5000))
    assert group.scores() == [first.score, 100]
    change(group, tolerance=5, follow_course=False)
    assert group.scores() == [100, 100]

    table = group.folder.courses / "pipeline" / "shared" / "pipe.toml"
    text = table.read_text("utf-8")
    assert 'formula = "H + H0"' in text
    table.write_text(text.replace('formula = "H + H0"', 'formula = "2 * (H + H0)"'), "utf-8")
    assert max(group.scores()) < 100


def test_drawings_beside_a_form_are_kept_as_that_students_attachments(group):
    for index, folder in enumerate(("первая", "второй")):
        group.returns(index, name=f"{folder}/бланк.xlsx")
    Image.new("RGB", (40, 30)).save(group.inbox / "первая" / "эпюра.jpg", "PNG")
    Image.new("RGB", (30, 40)).save(group.inbox / "ничей.png")
    report = group.grade(group.inbox)
    assert [[(a.file, a.media_type) for a in each.attachments] for each in report.students] == [
        [("первая/эпюра.jpg", "image/png")], [],
    ]  # fmt: skip
    assert [each.file for each in report.held] == ["ничей.png"]
    assert [(each.score, len(each.attempts)) for each in report.students] == [(100, 1), (100, 1)]


def test_a_form_with_diagrams_alone_never_replaces_one_with_answers(tmp_path):
    group = Group(tmp_path, "hydraulics", students=1, options=Options(diagrams=True))
    solutions = group.papers[0].solutions
    whole = with_diagrams(group.filled(0), solutions)
    drawn_only = filled_form(whole, dict.fromkeys(careful_cells(solutions)))
    for wave, (content, score) in enumerate([(drawn_only, 0), (whole, 100), (drawn_only, 100)]):
        hand_in_file = HandedFile(f"{wave}.xlsx", content + bytes(wave), 0)
        marks = group.grade(uploads=[hand_in_file]).students[0].counted.marks
        assert (marks.score, marks.diagram_score) == (score, 100)
