"""What a changed given does. The expected values are worked here, from the courses' sheets."""

import math
import re

import numpy
import pytest

from tests.support.cards import all_what_ifs, numbers, outcome, plain, supposed, what_if
from tests.support.courses import HEAD, bundled, solved, step

STEEL = {50: 3686, 60: 2293, 75: 929, 80: 454, 100: 173, 125: 76.4, 150: 30.4, 175: 20.8, 200: 6.96}
SLOW = (0.2, 0.4, 0.6, 0.8, 0.9, 1, 1.1, 1.2), (1.41, 1.2, 1.11, 1.06, 1.04, 1.03, 1.015, 1)
TABLE = "variant,a[m],b[m]\n1,3,4\n2,5,7\n3,4,5\n"


def tower(givens, pipes):
    """Problem 19, in metres and cubic metres."""

    def loss(flow, length, d):
        theta = numpy.interp(4 * flow / (math.pi * d**2), *SLOW)
        return theta * STEEL[round(1000 * d)] * length * flow**2

    main = givens["Q2"] + givens["Q3"] + 400 * givens["q24"] + 0.55 * 250 * givens["q12"]
    to3 = 20 + loss(givens["Q3"], 200, pipes["d23"])
    to4 = 16 + loss(0.55 * 400 * givens["q24"], 400, pipes["d24"])
    return max(to3, to4) + loss(main, 250, pipes["d12"]) + givens["H_free"] - 21


def test_the_tower_rises_with_the_students_own_pipes():
    question = what_if(bundled("hydraulics", "p19", "1"), "Q3", "H_tower")
    assert supposed(question) == [5, 10]
    assert question.answer[0].startswith("Увеличится")
    assert outcome(question) == pytest.approx([20.9, 38.4], abs=0.05)
    assert "ваш выбор (d1–2, d2–3, d2–4) те же" in plain(question.text)
    assert "d2–3 = 75 мм" in plain(*question.answer)


@pytest.mark.parametrize("row", "1234567890")
def test_every_question_on_the_tower_agrees_with_the_sheets_formulas(row):
    solution = bundled("hydraulics", "p19", row)
    on_tower = [each for each in all_what_ifs(solution) if "башни" in each.text]
    assert on_tower
    for question in on_tower:
        givens = solution.problem.givens.values()
        given = next(each for each in givens if question.text.startswith(each.name))
        own, other = map(given.unit.to_si, supposed(question))
        heights = [tower(solution.data | {given.id: x}, solution.answers) for x in (own, other)]
        assert outcome(question) == pytest.approx(heights, abs=0.006)
        assert question.answer[0].startswith("Увеличится" if other > own else "Уменьшится")


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        (0.08, 0.08),  # allowed beside the key's 75 mm
        (0.1, 0.1),  # wrong, but theirs
        (0.5, 0.075),  # absurd
        (0.077, 0.075),  # no such pipe
    ],
)
def test_the_pipe_is_the_one_that_the_student_took(typed, kept):
    solution = bundled("hydraulics", "p19", "1")
    question = what_if(solution, "Q3", "H_tower", {"d23": typed})
    pipes = {"d12": 0.125, "d23": kept, "d24": 0.05}
    heights = [tower(solution.data | {"Q3": flow / 1000}, pipes) for flow in supposed(question)]
    assert outcome(question) == pytest.approx(heights, abs=0.006)


def test_the_pump_is_kept_so_its_specific_speed_is_never_asked():
    solution = bundled("hydraulics", "p21", "1")
    assert not any("быстроходности" in each.text for each in all_what_ifs(solution))
    question = what_if(solution, "l", "Q_op")
    # К 45/30 on a pipe of 100 mm lifts by 20 m: 34.5 − 4.5(q/12.5 l/s)² = 20 + 1.1·173·l·q².
    flows = [1000 * math.sqrt(14.5 / (190.3 * length + 28_800)) for length in supposed(question)]
    assert outcome(question) == pytest.approx(flows, rel=0.005)


@pytest.mark.parametrize("name", ["p22", "p23", "p24"])
def test_a_tabulated_pump_is_not_changed(name):
    texts = [plain(each.text) for each in all_what_ifs(bundled("hydraulics", name, "3"))]
    assert texts
    assert not any("Q0 теперь" in text or "H0 теперь" in text for text in texts)


def test_a_loop_is_solved_anew():
    def flow(level):
        v = 1
        for _ in range(30):
            lam = 0.11 * (0.06 / 50 + 68 / (50_000 * v)) ** 0.25
            v = math.sqrt(19.62 * (level + 20 / 9.81) / (4.5 + 1200 * lam))
        return 1000 * v * math.pi * 0.05**2 / 4

    question = what_if(bundled("hydraulics", "p06", "3"), "H", "Q")
    assert outcome(question) == pytest.approx(list(map(flow, supposed(question))), rel=0.005)
    assert "v, Re, λ зависят друг от друга" in plain(*question.answer)


def test_a_reading_of_the_rig_is_only_a_little_off():
    question = what_if(bundled("head-lines", "rig", "1"), "h1", "lam12")
    # 13 mm, and then 14, lost over 1.07 m of a 26 mm pipe at 0.448 m/s.
    assert supposed(question) == [1.68, 1.681]
    assert outcome(question) == [0.0308, 0.0332]


@pytest.mark.parametrize("row", ["1", "9", "17", "30"])
def test_the_labs_friction_factors_stay_those_of_a_real_pipe(row):
    asked = [q for q in all_what_ifs(bundled("head-lines", "rig", row)) if "трения" in q.text]
    assert asked
    assert all(0.015 < outcome(question)[1] < 0.05 for question in asked)


@pytest.mark.parametrize(("name", "row"), [("p07", "3"), ("p07", "1"), ("p08", "2"), ("p08", "3")])
def test_a_vacuum_never_passes_the_atmosphere(name, row):
    asked = [q for q in all_what_ifs(bundled("hydraulics", name, row)) if "вакуум" in q.text]
    assert asked
    assert all(outcome(question)[1] < 10 for question in asked)


def test_a_size_that_is_rounded_up_is_kept_too(tmp_path):
    steps = step("d", 'formula = "ceil(a, 2)"', "м") + step("x", 'formula = "a / d"')
    question = what_if(solved(tmp_path, steps, table=TABLE), "a", "x")
    assert outcome(question) == [3 / 4, 5 / 4]
    assert "правило подбора изменило бы d" in plain(*question.answer)


def test_the_reason_is_the_chain_of_steps_that_carry_the_change(tmp_path):
    steps = (
        step("x", 'formula = "a * b"')
        + step("loser", 'formula = "a"')
        + step("still", 'formula = "b"')
        + step("y", 'formula = "max(x, loser) + still"')
    )
    question = what_if(solved(tmp_path, steps, table=TABLE), "a", "y")
    assert list(map(plain, question.answer)) == [
        "Увеличится на 50 %: было 16, станет 24.",
        "1) Шаг x x = a·b: было 12, станет 20.",
        "2) Шаг y y = max(x; loser) + still: было 16, станет 24.",
    ]


@pytest.mark.parametrize(
    ("head", "tail"),
    [
        ('require = ["x < 18"]\n', ""),
        ("", "max = 18\n"),
        ("", '[[remark]]\nwhen = "x > 18"\ntext = "Так не бывает."\n'),
    ],
)
def test_a_change_that_the_author_rules_out_gives_way_to_a_smaller_one(tmp_path, head, tail):
    steps = step("x", 'formula = "a * b"') + tail
    question = what_if(solved(tmp_path, steps, table=TABLE, head=HEAD + head), "a", "x")
    assert (supposed(question), outcome(question)) == ([3, 4], [12, 16])


def test_a_result_that_first_rises_and_then_falls_is_not_asked(tmp_path):
    # From 8.75 at a = 3, over 9 at 3.5, down to 6.75 at 5.
    solution = solved(tmp_path, step("x", 'formula = "9 - (a - 3.5)**2"'), table=TABLE)
    assert all_what_ifs(solution) == []


def test_columns_that_go_together_are_not_changed_apart(tmp_path):
    table = "variant,a[m],b[m]\n1,3,4\n2,5,7\n3,3,4\n4,5,7\n"
    assert all_what_ifs(solved(tmp_path, step("x", 'formula = "a * b"'), table=table)) == []


def test_a_manyfold_change_is_told_in_times(tmp_path):
    solution = solved(tmp_path, step("V", 'formula = "a**3"'), table="variant,a,b\n1,2,1\n2,6,1\n")
    assert numbers(what_if(solution, "a", "V").answer[0]) == [27, 8, 216]


def test_a_friction_factor_that_no_velocity_moves_is_in_no_loop():
    # In the square-law zone, λ depends on the diameter alone.
    answer = what_if(bundled("hydraulics", "p07", "0"), "d", "Q").answer
    assert [re.search(r"(\S+) =", plain(line))[1] for line in answer[1:]] == ["λ", "v", "Q"]


def test_a_long_chain_keeps_a_whole_path_to_the_result(tmp_path):
    parts = [f"s{n}" for n in range(12)]
    steps = "".join(step(name, 'formula = "a**2"') for name in parts)
    steps += step("total", f'formula = "100 + {" + ".join(parts)}"')
    steps += step("x", 'formula = "2 * total"\nmain = true')
    answer = what_if(solved(tmp_path, steps, table=TABLE), "a", "x").answer
    assert len(answer) == 10
    assert plain(answer[-2]).endswith("было 208, станет 400.")
