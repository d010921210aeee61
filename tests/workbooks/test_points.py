"""The diagrams' points in the key, the gradebook and Moodle's comment."""

from grader.audit.invented import with_diagrams
from grader.moodle.sending import comment_for
from grader.records.model import Options
from tests.support.gradebooks import opened, values_of
from tests.support.groups import Group, workbook_values


def test_a_work_without_its_diagrams_goes_back_and_says_so(tmp_path, unprinted):
    group = Group(tmp_path, "hydraulics", 2, options=Options(problems=("p06",), diagrams=True))
    drawn = group.returns(0)
    drawn.write_bytes(with_diagrams(drawn.read_bytes(), group.papers[0].solutions))
    report = group.grade(drawn, group.returns(1))

    book = opened(group.folder.gradebook.read_bytes(), data_only=True)
    assert values_of(book["Сводка"], "Балл", "Графики", "Оценка") == [
        (100, 100, "зачтено"),
        (100, 0, "на доработку"),
    ]
    findings = values_of(book.worksheets[6], "Итог проверки")[1]
    assert findings == ("решено 0 из 1, нужно 1\nграфики: 0, нужно 60",)
    assert "Графики: 0 из 100.\nЗадача не решена: не зачтён график" in comment_for(
        report.students[1], []
    )

    name = group.student(0).name
    keys = values_of(opened(group.folder.key.read_bytes())["Графики"], "Студент", "Код", "Ключ")
    points = [row for row in keys if row[0] == name]
    marked = values_of(book["Шаги"], "Студент", "Код", "Ключ", "Итог")
    assert points
    assert all((*point, "верно") in marked for point in points)


def test_a_course_with_no_diagram_says_nothing_of_them(tmp_path, unprinted):
    group = Group(tmp_path, students=1, options=Options(diagrams=True))
    group.grade(group.returns(0))
    for path in (group.folder.form(group.student(0)), group.folder.key, group.folder.gradebook):
        assert "рафик" not in str(workbook_values(path))
