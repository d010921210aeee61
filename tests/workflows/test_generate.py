import json
import re

import pytest

from grader import InputError, Options, generate
from grader.workflows import issuing
from grader.workflows.generate import reprint
from tests.support.groups import Group, roster, snapshot, workbook_values
from tests.support.pdfs import page_texts

FIRST, SECOND, LATE = (
    ("Напоров Глеб", "0407", "Г"),
    ("Сифонова Вера", "20/8", "Г"),
    ("Баков Илья", "9", "Г"),
)


def test_the_folder_grows_and_what_was_issued_never_changes(tmp_path):
    folder = generate("pipeline", roster(FIRST, SECOND), tmp_path).folder
    assert json.loads(folder.assignment_file.read_bytes())["format"] == 3
    issued = snapshot(folder.students)
    assert sorted(path.name for path in issued) == [
        "Напоров Глеб 0407.pdf", "Напоров Глеб 0407.xlsx",
        "Сифонова Вера 20_8.pdf", "Сифонова Вера 20_8.xlsx",
    ]  # fmt: skip

    issue = generate("pipeline", roster(LATE, SECOND), tmp_path)
    assert [(student.name, student.variant) for student in issue.added] == [("Баков Илья", "3")]
    assert issued.items() < snapshot(folder.students).items()
    pages = page_texts(folder.all_sheets)
    assert [row[0] in page for row, page in zip((FIRST, SECOND, LATE), pages, strict=True)] == [
        True
    ] * 3
    assert len(list(folder.instructor.glob("solutions/*.pdf"))) == 3
    assert "Баков Илья" in str(workbook_values(folder.key))

    before = snapshot(tmp_path)
    assert generate("pipeline", roster(FIRST, SECOND, LATE), tmp_path).added == ()
    assert snapshot(tmp_path) == before


def test_a_reprint_takes_the_new_title_page_and_keeps_the_data(tmp_path):
    group = Group(tmp_path, students=1, options=Options(unique=True))
    stored, form = group.folder.assignment_file.read_bytes(), group.returns(0)
    group.set(deadline="2027-05-15")
    reprint(group.root)
    assert "15.05.2027" in page_texts(group.folder.sheet(group.student(0)))[0]
    assert group.folder.assignment_file.read_bytes() == stored
    assert group.scores(form) == [100]


def test_solutions_that_were_left_out_come_with_the_next_run(tmp_path, unprinted):
    instructor = Group(tmp_path, solutions=False).folder.instructor
    assert list(instructor.glob("solutions/*")) == []
    Group(tmp_path)
    assert len(list(instructor.glob("solutions/*.pdf"))) == 3


def test_a_lost_file_is_written_again(tmp_path, unprinted):
    group = Group(tmp_path)
    form = group.folder.form(group.student(1))
    cells = workbook_values(form)
    form.unlink()
    Group(tmp_path)
    assert workbook_values(form) == cells


def test_a_roster_with_no_numbers_is_numbered_and_known_again(tmp_path, unprinted):
    generate("pipeline", roster(("Баков Илья", ""), ("Баков Илья", "")), tmp_path)
    issue = generate(
        "pipeline", roster(("Ли Ян", ""), ("Баков Илья", ""), ("Баков Илья", "")), tmp_path
    )
    assert [student.stem for student in issue.students] == [
        "Баков Илья 1",
        "Баков Илья 2",
        "Ли Ян 3",
    ]


def test_a_number_that_lost_its_zero_is_the_same_student(tmp_path, unprinted):
    generate("pipeline", roster(FIRST), tmp_path)
    assert generate("pipeline", roster(("Напоров Глеб", "407", "Г")), tmp_path).added == ()


def test_any_name_gives_distinct_files_that_are_valid_on_windows(tmp_path, unprinted):
    names = ["../x", "=1+1", "<b>", "CON.a", "~$я", "я" * 200, "Ли", "ли"]
    numbers = [*map(str, range(6)), "1/2", "1:2"]
    folder = generate("pipeline", roster(*zip(names, numbers, strict=True)), tmp_path).folder
    stems = {path.stem.casefold() for path in folder.students.iterdir()}
    assert len(stems) == len(names)
    assert not any(re.search(r'[<>:"/\\|?*]|^[.~]|^con\.', stem) for stem in stems)


@pytest.mark.parametrize("call", [{"course": "hydraulics"}, {"options": Options(unique=True)}])
def test_another_assignment_does_not_go_into_the_same_folder(tmp_path, unprinted, call):
    generate("pipeline", roster(FIRST), tmp_path)
    with pytest.raises(InputError, match="другую папку"):
        generate(**{"course": "pipeline", "roster": roster(LATE), "out": tmp_path} | call)


def test_a_failure_midway_leaves_the_folder_as_it_was(tmp_path, unprinted, monkeypatch):
    generate("pipeline", roster(FIRST), tmp_path / "old")
    before = snapshot(tmp_path)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(issuing, "key_workbook", full_disk)
    for name in ("old", "new"):
        with pytest.raises(InputError, match="не хватает места"):
            generate("pipeline", roster(LATE), tmp_path / name)
    assert snapshot(tmp_path) == before
    assert not (tmp_path / "new").exists()
