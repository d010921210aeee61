"""Wrong work on the bundled courses. The wrong values are from a hand calculation."""

from random import Random

import pytest

from grader.course.course import bundled_names, load_course
from grader.marking import mark_numbers, slips
from grader.marking.passing import scored, shortfalls
from grader.settings import Settings
from grader.solving import solve
from grader.solving.careful import careful_answers
from tests.support.courses import bundled

SCALED_POINT = (
    "По законам подобия пересчитывают характеристику насоса, а рабочую точку находят заново."
)


def marked(course, problem, row, carried=False, **answers):
    """A careful student's problem with these answers; if `carried`, the rest follow from them."""
    solution = bundled(course, problem, row)
    return mark_numbers(
        solution, careful_answers(solution, picks=answers if carried else {}) | answers
    )


def mark_of(marks, name):
    return next(mark for mark in marks.steps if mark.step.id == name)


def test_a_work_whose_last_results_are_all_far_off_goes_back():
    names = load_course("hydraulics").variants["37"]
    problems = []
    for name in names:
        solution = bundled("hydraulics", name, "3")
        last = solution.problem.asked[-1].id
        problems.append(marked("hydraulics", name, "3", **{last: 1.4 * solution.values[last]}))
    marks = scored(problems, Settings())
    assert marks.score > 80
    assert marks.solved_text == "решено 0 из 5"
    assert shortfalls(marks, Settings())[0].startswith("Решено 0 из 5, а нужно 3.")
    assert shortfalls(marks, Settings(solved_share=0)) == []


def test_a_work_from_an_invented_first_number_goes_back():
    marks = scored([marked("pipeline", "scheme1", "1", carried=True, Q=0.002)], Settings())
    assert marks.score >= 60
    assert shortfalls(marks, Settings()) == [
        "Задача не решена: неверны или пропущены главные ответы (Q, H, «Напор насоса»)."
    ]


def test_zeros_earn_nothing():
    solution = bundled("head-lines", "rig", "1")
    marks = mark_numbers(solution, dict.fromkeys(solution.answers, 0.0))
    assert marks.share == 0
    assert any("физически невозможен" in warning for warning in marks.warnings)


@pytest.mark.parametrize(
    ("problem", "row", "name", "answers", "cause"),
    [
        # 1.12 · 0.0324, a flow read off the graph.
        ("p24", "3", "Q_new", {"Q_new": 0.0363}, SCALED_POINT),
        ("p22", "0", "Q_new", {"Q_new": 0.156}, "эквивалентная длина"),
        ("p25", "4", "Q_slow", {"Q_slow": 0.00071}, "по абсолютному допуску"),
        ("p25", "4", "Q_slow", {"Q_slow": 0.000867}, "по абсолютному допуску"),
        ("p25", "7", "Q_slow", {"Q_slow": 0.01255}, "пересчитаны напоры, но не подачи"),
    ],
)
def test_a_wrong_method_inside_the_tolerance_is_told_to_the_instructor(
    problem, row, name, answers, cause
):
    marks = marked("hydraulics", problem, row, **answers)
    assert (mark_of(marks, name).verdict, mark_of(marks, name).advice) == ("correct", "")
    assert cause in marks.doubts[f"{problem}.{name}"]


def test_the_point_scaled_directly_gets_that_hint_alone():
    head = careful_answers(bundled("hydraulics", "p22", "0"))["H"]
    marks = marked("hydraulics", "p22", "0", Q_new=0.158, H_new=round(0.81 * head, 1))
    assert mark_of(marks, "Q_new").hint == SCALED_POINT


@pytest.mark.parametrize(
    ("course", "problem", "row", "name", "value", "hint"),
    [
        ("hydraulics", "p06", "6", "v", 1.97, slips.ONE_PASS),
        ("hydraulics", "p03", "3", "p_top", 121_400, slips.ATMOSPHERE),
        ("hydraulics", "p03", "3", "p_top", 120_100, slips.ATMOSPHERE),
        ("hydraulics", "p03", "3", "p_top", 118_200, slips.ATMOSPHERE),
        ("hydraulics", "p06", "6", "He", 13.7, slips.ATMOSPHERE),
        ("hydraulics", "p10", "8", "He", -2, slips.ROUND_GRAVITY),
        ("practicum", "pump_gauges", "1", "H", 34.12, slips.ROUND_GRAVITY),
        ("hydraulics", "p13", "3", "lam", 0.04, ""),
        ("hydraulics", "p13", "3", "dp", 1e6, ""),
    ],
)
@pytest.mark.parametrize("carried", [False, True])
def test_a_hint_names_the_true_cause(course, problem, row, name, value, hint, carried):
    mark = mark_of(marked(course, problem, row, carried, **{name: value}), name)
    assert (mark.verdict, mark.hint) == ("wrong", hint)


def test_a_guess_that_rounds_other_guesses_is_not_called_rounding():
    guesses = {"v": 2, "Re": 1500, "lam": 0.04, "dp_friction": 0.5e6, "dp": 1e6}
    marks = mark_numbers(bundled("hydraulics", "p13", "3"), guesses)
    assert [mark_of(marks, name).hint for name in ("lam", "dp")] == ["", ""]


@pytest.mark.parametrize(
    ("problem", "row", "name", "worked", "cause"),
    [
        ("p22", "6", "H_new", lambda key: 0.81 * key["H"], "законам подобия"),
        ("p23", "3", "H_new", lambda key: key["H"], "оставлен прежним"),
        ("p07", "2", "h_vac", lambda key: key["h_vac"] - key["v"] ** 2 / 19.62, "скоростной напор"),
    ],
)
def test_a_small_slip_is_either_wrong_or_doubted(problem, row, name, worked, cause):
    solution = bundled("hydraulics", problem, row)
    marks = mark_numbers(solution, solution.answers | {name: worked(solution.answers)})
    assert cause in mark_of(marks, name).hint + marks.doubts.get(f"{problem}.{name}", "")


@pytest.mark.parametrize("name", bundled_names())
def test_wild_answers_are_marked_without_an_error(name):
    random = Random(name)
    wild = [0.0, -0.0, 1.0, -1.0, 5e-324, 1e-300, 1e-9, 1e9, 1e200, 1.7e308, -1.7e308]
    for problem in load_course(name).problems:
        solution = solve(problem, next(iter(problem.rows.values())))
        for _ in range(5):
            answers = solution.answers
            numbers = [step.id for step in problem.asked if step.kind.is_real]
            spoilt = random.sample(numbers, min(3, len(numbers)))
            marks = mark_numbers(solution, answers | {each: random.choice(wild) for each in spoilt})
            assert 0 <= marks.share < 1
