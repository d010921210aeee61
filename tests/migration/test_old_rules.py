"""Owners, attempts and decisions come out as the release of format 2 worked them out."""

import io
import json
from datetime import datetime

import pytest
from PIL import Image

from grader.audit.invented import filled_form
from grader.records.events import Override, Undone, Uploaded
from grader.results.history import last_decision
from tests.support.old_folders import change_json, ledger_file, migrated_report, old_file, sample

FIRST, SECOND = "Вымышленный Студент Первый", "Вымышленный Студент Второй"
ON_TIME, LATE = datetime(2026, 5, 1, 12).timestamp(), datetime(2026, 5, 20, 12).timestamp()


class Old:
    """The sample of format 1, with two students' filled forms and a ledger of the test's own."""

    def __init__(self, home):
        self.folder = folder = sample(1, home)
        lines = json.loads(ledger_file(folder).read_bytes())["files"]
        self.first, self.second = ((folder.root / each["stored"]).read_bytes() for each in lines)
        self.gradebook = folder.gradebook.read_bytes()
        folder.gradebook.unlink()
        self.files = []

    def add(self, name, content, wave, **details):
        self.files.append(old_file(self.folder, name, content, wave, **details))

    def set(self, text):
        with self.folder.settings_file.open("a", encoding="utf-8") as file:
            file.write(f"\n{text}\n")

    def report(self, **fields):
        ledger = {"format": 2, "files": self.files, "moodle": {"first_wave": 1}} | fields
        ledger_file(self.folder).write_text(json.dumps(ledger))
        return migrated_report(self.folder)

    def scores(self, **fields):
        return [each.final_score for each in self.report(**fields).students]


@pytest.fixture
def old(tmp_path):
    return Old(tmp_path)


def without_hp(form):
    """One of the ten points is lost."""
    return filled_form(form, {"scheme1.Hp": None})


def photo(shade=0):
    Image.new("L", (2, 2), shade).save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def in_moodle(name, key, file="ргр.xlsx"):
    return f"ответы.zip/{name}_{key}_assignsubmission_file/{file}"


def test_a_later_wave_counts_even_if_it_is_older_and_worse(old):
    old.add("ргр.xlsx", old.second, 1, modified=LATE)
    old.add("черновик.xlsx", without_hp(old.second), 2, modified=ON_TIME)
    report = old.report()
    assert report.students[1].counted.file == "черновик.xlsx" and not report.held


def test_within_a_wave_the_time_and_then_the_name_decide(old):
    old.add("б.xlsx", without_hp(old.second), 1)
    old.add("а.xlsx", old.second, 1)
    old.add("я.xlsx", filled_form(old.second, {}), 1, modified=1.6e9)
    assert [a.file for a in old.report().students[1].attempts] == ["я.xlsx", "а.xlsx", "б.xlsx"]


@pytest.mark.parametrize(("sender", "counts"), [(None, "хуже.xlsx"), (2, "снова.xlsx")])
def test_the_same_content_counts_again_only_by_the_link(old, sender, counts):
    old.add("ргр.xlsx", old.second, 1)
    old.add("хуже.xlsx", without_hp(old.second), 2)
    old.add("снова.xlsx", old.second, 3, sender=sender)
    result = old.report().students[1]
    assert (result.counted.file, len(result.attempts)) == (counts, 2)
    assert result.score == (100 if sender else 90)


@pytest.mark.parametrize(
    ("first_sender", "first_time", "final"),
    [(2, ON_TIME, 100), (2, LATE, 90), (None, ON_TIME, 100), (None, LATE, 90)],
)
def test_a_form_sent_again_was_late_only_if_it_had_been(old, first_sender, first_time, final):
    old.set('due = 2026-05-10\nlate = "penalty"')
    old.add("ргр.xlsx", old.second, 1, sender=first_sender, modified=first_time)
    old.add("ргр.xlsx", old.second, 2, sender=2, modified=LATE + 60)
    assert old.scores()[1] == final


def test_the_best_attempt_is_still_the_one_that_came_on_time(old):
    old.set('due = 2026-05-10\nlate = "penalty"')
    text = old.folder.settings_file.read_text("utf-8")
    old.folder.settings_file.write_text(text.replace('= "latest"', '= "best"'), "utf-8")
    old.add("в срок.xlsx", old.second, 1, sender=2, modified=ON_TIME)
    old.add("поздно.xlsx", filled_form(old.second, {}), 2, sender=2, modified=LATE)
    assert old.report().students[1].counted.file == "в срок.xlsx"


def test_a_hand_in_outlives_the_undo_of_an_upload_of_the_same_file(old):
    old.add("ргр.xlsx", old.second, 1)
    old.add("с сайта.xlsx", old.second, 2, sender=2)
    old.report()
    upload = last_decision(old.folder.record.ledger())
    assert isinstance(upload.event, Uploaded)
    old.folder.record.add("command", Undone(upload.id))
    assert migrated_report(old.folder).students[1].counted.file == "с сайта.xlsx"


def test_a_form_by_the_link_is_its_senders_whomever_it_names(old):
    old.add("чужой.xlsx", old.second, 1, sender=2)
    old.add("свой.xlsx", filled_form(old.second, {"Студент": FIRST}), 2, sender=2)
    assert [len(each.attempts) for each in old.report().students] == [0, 2, 0]


def test_a_tied_uploader_gets_a_form_only_if_it_fits_them_better(old):
    students = json.loads(old.folder.assignment_file.read_bytes())["students"]
    students[0]["tasks"][0]["data"]["L2"] *= 3  # In the sample, all have the same data.
    change_json(old.folder.assignment_file, students=students)
    old.add(in_moodle(FIRST, 1), old.second, 1)
    old.add(in_moodle(SECOND, 2), filled_form(old.second, {"Студент": FIRST}), 1)
    report = old.report()
    assert [each.score for each in report.students] == [None, 100, None]
    assert "работа другого студента" in report.rejected[0].reason


@pytest.mark.parametrize(("first_wave", "score", "held"), [(0, 100, 0), (2, 100, 0), (1, None, 2)])
def test_an_unknown_uploaders_files_stay_if_release_1_counted_them(old, first_wave, score, held):
    old.add(in_moodle("Invented Student", 7), old.second, 1)
    old.add(in_moodle("Invented Student", 7, "чертёж.png"), photo(), 1)
    report = old.report(moodle={"first_wave": first_wave})
    result = report.students[1]
    assert (result.score, len(report.held), len(result.attachments)) == (score, held, not held)


def test_a_photo_follows_a_form_that_came_to_its_folder_in_another_wave(old):
    old.add("папка/снимок.png", photo(1), 1)
    old.add("ничей.png", photo(2), 1)
    old.add("папка/ргр.xlsx", old.second, 2)
    report = old.report()
    assert [each.file for each in report.students[1].attachments] == ["папка/снимок.png"]
    assert [each.file for each in report.held] == ["ничей.png"]


def test_refused_and_lost_files_are_still_listed(old):
    old.add("мусор.xlsx", b"no workbook", 1)
    old.add("пропал.xlsx", old.second, 1)
    (old.folder.root / old.files[1]["stored"]).unlink()
    rejected = old.report(refused=[{"file": "большой.zip", "reason": "Слишком велик."}]).rejected
    assert [each.file for each in rejected] == ["мусор.xlsx", "пропал.xlsx", "большой.zip"]


def test_overrides_and_the_release_know_which_attempts_came_after_them(old):
    old.add("первая.xlsx", old.first, 1)
    old.add("вторая.xlsx", old.second, 2)
    overrides = {serial: {"score": "80"} for serial in (1, 2)}
    report = old.report(overrides=overrides, override_waves={1: 1, 2: 1}, released_wave=1)
    seen = [(s.final_score, s.is_override_stale, s.is_released) for s in report.students[:2]]
    assert seen == [(80, False, True), (80, True, False)]


def test_a_gradebooks_cell_that_was_taken_and_overruled_does_not_come_back(old):
    old.folder.gradebook.write_bytes(old.gradebook)  # It gives the first student 70.
    report = old.report(seen_edits={1: {"score": "70"}}, overrides={1: {"score": "95"}})
    assert report.students[0].override == Override("95")
    assert (0, 1, "score", "70") in old.folder.record.ledger().typed_cells


def test_a_cell_that_waits_in_the_gradebook_is_older_than_a_later_hand_in(old):
    old.folder.gradebook.write_bytes(old.gradebook)
    old.add("с сайта.xlsx", old.first, 1, sender=1)
    result = old.report(gradebook_wave=0).students[0]
    assert (result.final_score, result.is_override_stale) == (70, True)


def test_what_the_ledger_says_of_students_who_are_not_there_is_harmless(old):
    old.add("ргр.xlsx", old.second, 1, sender=9)
    accounts = {"5": {"serial": 9, "ground": "email"}}
    report = old.report(overrides={9: {"score": "1"}}, moodle={"accounts": accounts})
    assert (report.handed_in, len(report.held)) == (0, 1)


def test_what_was_sent_to_moodle_is_known_even_from_release_1(old):
    old.add(in_moodle("Invented Student", 7), old.first, 1)
    old.add("вторая.xlsx", old.second, 1)
    old.folder.moodle.mkdir()
    rows = f"Участник7,Invented Student,8.5,10\nУчастник8,{SECOND},10,10\nУчастник9,Чужой,3,10\n"
    header = "Идентификатор,Полное имя,Оценка,Максимальная оценка\n"
    (old.folder.moodle / "Оценки.csv").write_text(header + rows, "utf-8")
    old.report(moodle={"accounts": {"3": {"sent_grades": [5], "sent_comments": ["abc"]}}})
    sent = {key: (x.grades, x.comments) for key, x in old.folder.record.ledger().sent.items()}
    assert sent == {"3": ([5], ["abc"]), "7": ([8.5], []), "8": ([10], [])}
