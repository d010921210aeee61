import shutil

import pytest
from openpyxl import load_workbook

from grader import InputError, generate, grade
from grader.records.events import Override
from grader.workflows.gradebook_edits import take_gradebook
from grader.workflows.recovery import open_folder
from grader.workflows.undoing import history
from tests.support.groups import Group, roster, workbook_values
from tests.support.pdfs import page_texts

pytestmark = pytest.mark.usefixtures("unprinted")


def type_in(group, index, words, reverse=False):
    book = load_workbook(group.folder.gradebook)
    rows = list(book.worksheets[0].iter_rows())
    top = next(at for at, row in enumerate(rows) if "Комментарий" in [cell.value for cell in row])
    headers, body = [cell.value for cell in rows[top]], rows[top + 1 : top + 1 + len(group.papers)]
    row = next(row for row in body if group.student(index).name in [cell.value for cell in row])
    for header, text in words.items():
        row[headers.index(header)].value = text
    values = [[cell.value for cell in row] for row in body]
    for row, moved in zip(body, reversed(values) if reverse else values, strict=True):
        for cell, value in zip(row, moved, strict=True):
            cell.value = value
    book.save(group.folder.gradebook)


def test_a_word_survives_sorting_new_waves_and_a_deleted_gradebook(tmp_path):
    group = Group(tmp_path)
    group.grade(group.returns(0))
    type_in(group, 0, {"Балл преподавателя": 40, "Комментарий": "Нет схемы"})
    type_in(group, 2, {"Оценка преподавателя": 5}, reverse=True)
    group.grade(group.returns(1))
    group.folder.gradebook.unlink()
    results = group.grade().students
    assert [(each.score, each.final_score, each.grade) for each in results] == [
        (100, 40, "на доработку"), (100, 100, "зачтено"), (None, None, "5"),
    ]  # fmt: skip
    assert "Нет схемы" in str(workbook_values(group.folder.gradebook))

    type_in(group, 0, {"Балл преподавателя": None})
    assert group.grade().students[0].override == Override(comment="Нет схемы")


def test_a_later_word_is_not_undone_by_an_earlier_one_in_the_gradebook(tmp_path):
    group = Group(tmp_path)
    group.grade()
    type_in(group, 0, {"Оценка преподавателя": "3"})
    type_in(group, 1, {"Оценка преподавателя": "4"})
    group.set_own(0, grade="5")
    assert [each.grade for each in group.grade().students] == ["5", "4", ""]


@pytest.mark.parametrize("lock", ["~$gradebook.xlsx", ".~lock.gradebook.xlsx#"])
def test_an_open_gradebook_is_not_overwritten(tmp_path, lock):
    group = Group(tmp_path, students=1)
    group.grade()
    (group.root / lock).touch()
    with pytest.raises(InputError, match="журнал открыт в Excel"):
        group.grade(group.returns(0))


def test_a_gradebook_that_cannot_be_read_is_kept_aside(tmp_path):
    group = Group(tmp_path, students=1)
    group.folder.gradebook.write_bytes(b"PK\x03\x04 half a file")
    assert "сохранён как" in group.grade().notices[0]
    (aside,) = group.root.glob("gradebook-*.xlsx")
    assert aside.read_bytes() == b"PK\x03\x04 half a file"


def test_formulas_and_tags_stay_text_in_every_output(tmp_path):
    group = Group(tmp_path, students=roster(("=1+1", "1"), ("<b>", "2")))
    for index, name in enumerate(("=1+1", "<b>")):
        form = load_workbook(group.folder.form(group.student(index))).worksheets[0]
        assert {cell.data_type for row in form for cell in row if cell.value == name} == {"s"}
        group.returns(index, {"scheme1.Q": "<b>", "scheme1.Re": "'=1+1"}, f"{name}.xlsx")
    group.grade(group.inbox, feedback=True)
    for path in (group.folder.gradebook, group.folder.key):
        cells = [cell for sheet in load_workbook(path) for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if "=1+1" in str(cell.value)} == {"s"}
    assert page_texts(group.folder.feedback(group.student(1)))[0].count("<b>") >= 2


def test_a_gradebook_with_a_student_whom_the_folder_lacks_spoils_nothing(tmp_path):
    anna, boris = ("Сифонова Анна", "0401"), ("Кранов Борис", "0402")
    earlier = shutil.copytree(Group(tmp_path, students=roster(anna)).root, tmp_path / "backup")
    group = Group(tmp_path, students=roster(anna, boris))
    group.grade()
    type_in(group, 1, {"Балл преподавателя": 70})
    with pytest.raises(InputError, match="студента № 2"):
        take_gradebook(open_folder(earlier), "Журнал.xlsx", group.folder.gradebook.read_bytes())
    shutil.copy(group.folder.gradebook, earlier)
    assert "студента № 2" in " ".join(grade(earlier, feedback=False).notices)
    generate("pipeline", roster(("Другой Опоздавший", "0403")), earlier)
    with pytest.raises(InputError, match="студента № 2"):
        take_gradebook(open_folder(earlier), "Журнал.xlsx", group.folder.gradebook.read_bytes())
    assert history(earlier) == []
