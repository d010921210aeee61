import math

import pytest

from grader.audit.invented import careful_cells
from grader.marking import mark_numbers
from tests.support.courses import bundled
from tests.support.groups import Group, verdicts

# Solved by a separate program, in SI: Q, Re, lam, L, zeta, H, H0, Hp.
CHECK_VALUES = {
    ("scheme1", "1"): (0.0010567, 22423, 0.027738, 155, 10.9, 0.59532, 5, 5.5953),
    ("scheme2", "11"): (0.0011675, 22869, 0.027636, 155, 10.9, 0.49127, 5, 5.4913),
    ("scheme3", "21"): (0.0022563, 35910, 0.025525, 155, 10.9, 0.63063, 5, 5.6306),
}


@pytest.mark.parametrize(("problem", "variant"), CHECK_VALUES)
def test_the_keys_agree_with_the_check_values(problem, variant):
    answers = bundled("pipeline", problem, variant).answers
    assert list(answers) == ["Q", "Re", "lam", "L", "zeta", "H", "H0", "Hp"]
    assert tuple(answers.values()) == pytest.approx(CHECK_VALUES[problem, variant], rel=0.003)


def test_in_every_variant_any_one_answer_ten_percent_off_is_not_correct(tmp_path, unprinted):
    group = Group(tmp_path, students=30)
    assert [paper.student.variant for paper in group.papers] == list(map(str, range(1, 31)))
    for index, paper in enumerate(group.papers):
        group.returns(index, name=f"{index}-careful.xlsx")
        for place, (code, value) in enumerate(careful_cells(paper.solutions).items()):
            factor = 1.1 if (index + place) % 2 else 0.9
            group.returns(index, {code: value * factor}, f"{index}-{code}.xlsx")
    for result in group.grade(group.inbox).students:
        assert len(result.attempts) == 9
        for attempt in result.attempts:
            lost = [mark.code for mark in attempt.marks.steps if mark.verdict != "correct"]
            spoilt = attempt.file.removesuffix(".xlsx").partition("-")[2]
            assert lost == ([] if spoilt == "careful" else [spoilt])


def test_the_printed_solution_of_the_source(tmp_path, unprinted):
    group = Group(tmp_path, students=1)
    printed = {"Q": "1,057", "Re": 22420, "lam": 0.0277, "L": 155, "zeta": 10.9, "H0": 5}
    printed |= {"H": 0.475, "Hp": 5.475}
    path = group.returns(0, {f"scheme1.{name}": value for name, value in printed.items()})
    (result,) = group.grade(path).students
    expected = dict.fromkeys(printed, "correct") | {"H": "wrong", "Hp": "carried"}
    assert verdicts(result.counted.marks) == expected
    assert result.score == 81.25


@pytest.mark.parametrize(
    ("step", "value", "word"),
    [
        ("Q", 0.62 * math.pi * 0.02**2 * math.sqrt(2 * 9.81 * 1.5), "радиуса"),
        ("Re", 0.3737 * 60 / 1e-6, "миллиметров"),
        ("lam", 0.316 / 22423**0.25, "зоны"),
        ("zeta", 6 * 0.4 + 3 * 2 + 1.5, "местное сопротивление"),
        ("H0", 7 + 2 + 3 + 3, "знаки"),
    ],
)
def test_typical_mistakes_get_their_hints(step, value, word):
    solution = bundled("pipeline", "scheme1", "1")
    slip = mark_numbers(solution, solution.answers | {step: value}).first_slip
    assert slip.step.id == step
    assert word in slip.hint


@pytest.mark.parametrize("lam", [0.316 / 19910**0.25, 0.1 * (0.00146 + 100 / 19910) ** 0.25])
def test_either_zone_is_right_in_variant_2(lam):
    solution = bundled("pipeline", "scheme1", "2")
    assert verdicts(mark_numbers(solution, {"lam": lam}))["lam"] == "correct"
