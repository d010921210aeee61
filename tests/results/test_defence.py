import re

import pytest

from grader.results.defence import defence_questions
from grader.workflows.defence import defence_cards
from tests.support.groups import Group
from tests.support.pdfs import page_texts


def numbers(text):
    return [float(each.replace(",", ".")) for each in re.findall(r"\d+(?:,\d+)?", text)]


def test_the_first_question_is_on_the_slip_that_was_later_mended(tmp_path, unprinted):
    group = Group(tmp_path, students=2)
    group.grade(group.returns(0, {"scheme1.H": 7.77}, name="первая.xlsx"))
    result, absent = group.grade(group.returns(0)).students
    questions = defence_questions(result)
    assert "7,77" in questions[0].text
    assert questions == defence_questions(result)
    assert len({*questions}) == len({*defence_questions(absent)}) == 3


def test_a_changed_given_is_solved_by_the_law(tmp_path, unprinted):
    (tmp_path / "course.toml").write_text('title = "К"\nproblems = ["p"]', "utf-8")
    (tmp_path / "p.csv").write_text("вариант;a[м]\n1;2\n2;6\n", "utf-8")
    (tmp_path / "p.toml").write_text(
        'title = "Куб"\nstatement = "Ребро {{ a }}."\ngiven.a = { name = "Ребро" }\n'
        'step = [{ id = "V", name = "Объём", unit = "м³", formula = "a**3" }]',
        "utf-8",
    )
    group = Group(tmp_path, tmp_path, students=1)
    what_if = defence_questions(group.grade().students[0])[1]
    assert numbers(what_if.text) == [1, 2, 6]
    assert what_if.answer.startswith("Увеличится")
    assert numbers(what_if.answer) == [27, 8, 216]


@pytest.mark.parametrize("with_answers", [False, True])
def test_only_the_instructors_copy_has_answers(tmp_path, unprinted, with_answers):
    report = Group(tmp_path, students=1).grade()
    (tmp_path / "cards.pdf").write_bytes(defence_cards(report, [1], with_answers))
    text = " ".join(" ".join(page_texts(tmp_path / "cards.pdf")).split())
    assert "Баков" in text
    assert ("станет" in text, "Верный ответ" in text) == (with_answers, with_answers)
