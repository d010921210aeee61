import re

import pytest

from grader import Options
from grader.documents.printouts import defence_questions
from grader.workflows.printouts import defence_cards
from tests.support.groups import Group
from tests.support.pdfs import page_texts


def test_the_first_question_is_on_the_slip_that_was_later_mended(tmp_path, unprinted):
    group = Group(tmp_path, students=2)
    group.grade(group.returns(0, {"scheme1.H": 7.77}, name="первая.xlsx"))
    result, absent = group.grade(group.returns(0)).students
    questions = defence_questions(result)
    assert "7,77" in questions[0].text
    assert questions == defence_questions(result)
    assert len({*questions}) == len({*defence_questions(absent)}) == 3


def test_a_lab_with_no_readings_yet_has_no_invented_numbers(tmp_path, unprinted):
    group = Group(tmp_path, "head-lines", students=1, options=Options(measured=True))
    questions = defence_questions(group.grade().students[0])
    assert len(questions) == 3
    assert not any(re.search(r"\d,\d", " ".join((q.text, *q.answer))) for q in questions)


@pytest.mark.parametrize("with_answers", [False, True])
def test_only_the_instructors_copy_has_answers(tmp_path, unprinted, with_answers):
    report = Group(tmp_path, students=1).grade()
    (tmp_path / "cards.pdf").write_bytes(defence_cards(report, [1], with_answers))
    text = " ".join(" ".join(page_texts(tmp_path / "cards.pdf")).split())
    assert "Баков" in text
    assert ("станет" in text, "1)" in text) == (with_answers, with_answers)
