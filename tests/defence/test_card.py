"""Whole cards, and their questions on diagrams. tests/support/diagrams.py has the ordinates."""

import re
from random import Random

import pytest

from grader import lint
from grader.course.course import load_course
from grader.defence.card import card
from grader.defence.on_diagrams import diagram_questions
from grader.defence.own_design import own_design
from grader.marking import mark_form, mark_numbers
from grader.solving import solve
from tests.support.cards import plain
from tests.support.courses import HEAD, bundled, solved, step, write_course
from tests.support.diagrams import CURVE, ENERGY, HEADS, head_lines, marks_of, solved_with


def answers_on_diagrams(solution):
    design = own_design(mark_numbers(solution, solution.answers))
    return {plain(q.text): plain(*q.answer) for q in diagram_questions(design, (), Random(0))}


def about(answers, *words):
    (found,) = (answer for text, answer in answers.items() if all(x in text for x in words))
    return found


@pytest.mark.parametrize("name", ["head-lines", "hydraulics", "pipeline", "water-supply"])
def test_each_variant_gets_three_unlike_questions(name):
    course = load_course(name)
    for variant in course.issued_variants:
        rows = {course.problem(each): row for each, row in course.rows_in(variant).items()}
        work = mark_form([solve(each, each.rows[row]) for each, row in rows.items()], {}).problems
        questions = card(work, [], variant)
        last = "what_if" if name == "pipeline" else "diagram"
        assert [question.kind for question in questions] == ["step", "what_if", last]
        assert len({re.sub(r"[\d,]", "", question.text) for question in questions}) == 3
        assert len({question.result for question in questions}) == 3
        assert all(len(question.answer) > 1 for question in questions[1:])
        assert not re.search(
            r"[_{}$]|nan|: —", " ".join(plain(q.text, *q.answer) for q in questions)
        )


def test_a_stretch_of_a_head_line_is_explained_by_its_loss(tmp_path):
    answers = answers_on_diagrams(solved_with(tmp_path))
    valve = about(answers, "напорная", "«перед краном» до")
    assert valve.startswith("Ордината убывает скачком на 0,0815 м.")
    assert "на местном сопротивлении" in valve
    assert "z − 20,9·hv = 85,74 м" in valve
    assert "на 4,08 м. По ходу потока напор теряется по длине" in about(
        answers, "напорная", "«за краном» до"
    )
    entry = about(answers, "пьезометрическая", "«в баке» до")
    assert "на 0,306 м" in entry
    assert "различаются на 0,102 м, скоростной был 0 м, стал 0,204 м" in entry


def test_a_curve_comes_with_its_equation_and_its_authors_words(tmp_path):
    (answer,) = answers_on_diagrams(solved_with(tmp_path, CURVE + 'explain = "Парабола."')).values()
    assert answer.startswith("Парабола. Уравнение: H = 40·hv·(q/Q)²")
    assert "8,15 м при 20 л/с" in answer


def test_a_curve_is_asked_with_the_dots_that_lie_on_it():
    texts = answers_on_diagrams(bundled("hydraulics", "p25", "1"))
    assert sorted(text.rpartition("графике ")[2] for text in texts if "«трубопровод»" in text) == [
        "Qр и Hр.",
        "Q′.",
    ]


def test_water_that_runs_backwards_is_no_error_of_measurement():
    answers = answers_on_diagrams(bundled("hydraulics", "p10", "5"))
    answer = about(answers, "напорная линия", "«левый конец участка 2» до")
    assert answer.startswith("Ордината растёт") and "поток идёт навстречу оси" in answer


@pytest.mark.parametrize("seed", "abcd")
def test_the_line_that_was_drawn_wrongly_is_the_one_asked(tmp_path, seed):
    work = marks_of(solved_with(tmp_path, HEADS), head_lines([*ENERGY[:-1], 84])).problems
    assert "напорная линия." in card(work, [work], seed)[-1].text


def test_the_right_answer_to_a_slip_follows_the_students_own_allowed_pipe():
    marks = mark_numbers(bundled("hydraulics", "p19", "1"), {"d23": 0.08, "h23": 7.77})
    slip = card([marks], [[marks]], "")[0]
    # 1.03 · 454 · 200 · 0.005²
    assert "7,77" in slip.text and "2,34 м" in plain(*slip.answer)


def test_a_problem_too_small_for_three_questions_repeats_none(tmp_path):
    solution = solved(tmp_path, step("x", 'formula = "a"'), table="variant,a,b\n1,3,4\n")
    assert len(card([mark_numbers(solution, {})], [], "")) == 1


def test_lint_names_the_rows_whose_every_what_if_is_ruled_out(tmp_path):
    table = "variant,a[m],b[m]\n1,3,4\n2,8,9\n3,8.5,9.5\n"
    head = HEAD + 'require = ["abs(a - b) < 1.6"]\n'
    steps = step("x", 'formula = "a * b"')
    (warning,) = lint(write_course(tmp_path, steps, table=table, head=head)).warnings
    assert ("карточке защиты" in warning.text, warning.rows) == (True, ("1",))


def test_answers_that_hardly_vary_are_no_cause_for_a_warning(tmp_path):
    table = "variant,a[m],b[m]\n1,100,4\n2,102,4\n3,106,4\n"
    assert lint(write_course(tmp_path, table=table)).warnings == ()


def test_a_choice_is_explained_by_its_condition():
    marks = mark_numbers(bundled("hydraulics", "p19", "1"), {"d23": 0.1})
    # 5 l/s in a pipe of 75 mm.
    assert "v2–3 ≤ vmax. Здесь v2–3 = 1,13 м/с" in plain(*card([marks], [[marks]], "")[0].answer)


@pytest.mark.parametrize("seed", "abcd")
def test_no_result_is_asked_twice_in_the_same_way(seed):
    questions = card([mark_numbers(bundled("water-supply", "hose_nozzle", "13"), {})], [], seed)
    assert len({(question.kind, question.result) for question in questions}) == 3
