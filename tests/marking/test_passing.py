"""Solved problems, the rule of passing, and answers accepted by hand. Here a = 3 and b = 4."""

import pytest

from grader.marking import mark_numbers
from grader.marking.form import with_accepted
from grader.marking.model import LineMarks, Marks, packed, unpacked
from grader.marking.passing import problems_needed, rule_text, scored, shortfalls
from grader.settings import Settings
from tests.support.courses import solved, step
from tests.support.groups import verdicts

# x = 12, y = 144, z = 150, w = 7.
STEPS = (
    step("x", 'formula = "a * b"')
    + step("y", 'formula = "x**2"\nmain = true')
    + step("w", 'formula = "a + b"')
    + step("z", 'formula = "y + w - 1"\nmain = true')
)
RIGHT = {"x": 12, "y": 144, "w": 7, "z": 150}


@pytest.fixture
def work(tmp_path):
    solution = solved(tmp_path, STEPS)
    return lambda *forms: scored([mark_numbers(solution, each) for each in forms], Settings())


@pytest.mark.parametrize(
    ("answers", "is_solved"),
    [
        (RIGHT, True),
        ({"y": 144, "z": 150}, True),
        (RIGHT | {"x": 5}, True),
        (RIGHT | {"z": 160}, False),
        ({"x": 12, "y": 144, "w": 7}, False),
        ({"x": 10, "y": 100, "w": 7, "z": 106}, False),
    ],
)
def test_a_problem_is_solved_by_correct_main_answers_alone(work, answers, is_solved):
    assert work(answers).problems[0].solved == is_solved


@pytest.mark.parametrize(
    ("share", "problems", "needed"),
    [(60, 5, 3), (60, 1, 1), (60, 6, 4), (0, 5, 0), (100, 5, 5), (1, 26, 1), (70, 10, 7)],
)
def test_the_share_is_rounded_up_to_whole_problems(share, problems, needed):
    assert problems_needed(problems, Settings(solved_share=share)) == needed


def test_each_shortfall_is_named(work):
    unsolved = RIGHT | {"z": 160}
    assert shortfalls(work(*[RIGHT] * 3, *[unsolved] * 2), Settings()) == []
    marks = work(RIGHT, unsolved, {"x": 12})
    assert shortfalls(marks, Settings(), score=59.5) == [
        "Балл 59,5 ниже проходного (60).",
        "Решено 1 из 3, а нужно 2. "
        "Неверны или пропущены главные ответы: задача 2 — z; задача 3 — y, z.",
    ]


def test_diagrams_must_reach_their_own_mark(work):
    (problem,) = work(RIGHT).problems
    drawn = type(problem)(problem.solution, problem.steps, 1, lines=(LineMarks("", "", (), 0.5),))
    assert shortfalls(Marks((drawn,), 100), Settings()) == [
        "Балл за графики 50 ниже проходного (60)."
    ]
    assert shortfalls(Marks((drawn,), 100), Settings(diagram_pass_mark=50)) == []


def test_the_sheets_rule_follows_the_settings():
    assert "не меньше 60 из 100 и решить хотя бы 3 задачи из 5." in rule_text(5, Settings())
    assert "за графики не меньше 60 и решить задачу." in rule_text(1, Settings(), diagrams=True)
    assert "реш" not in rule_text(5, Settings(solved_share=0))


@pytest.mark.parametrize(
    ("codes", "expected", "score"),
    [
        ({"p.x"}, "correct correct wrong carried", 62.5),
        ({"p.w"}, "wrong carried correct carried", 50),
        ({"p.x", "p.w"}, "correct correct correct correct", 100),
    ],
)
def test_an_accepted_answer_mends_what_was_carried_from_it_alone(work, codes, expected, score):
    marks = with_accepted(work({"x": 10, "y": 100, "w": 27, "z": 126}), codes, Settings())
    assert (" ".join(verdicts(marks).values()), marks.score) == (expected, score)
    assert marks.solved == (score == 100)


def test_doubts_survive_packing(tmp_path):
    mistake = 'mistakes = [{ formula = "12.2", hint = "Не тот путь." }]'
    solution = solved(tmp_path, step("x", f'formula = "a * b"\n{mistake}'))
    marks = scored([mark_numbers(solution, {"x": 12.2})], Settings())
    assert unpacked(packed(marks), [solution]).doubts == [
        "Задача 1, «Шаг x»: ответ 12,2 засчитан, но к ошибке он гораздо ближе, чем к ключу. "
        "Не тот путь."
    ]
