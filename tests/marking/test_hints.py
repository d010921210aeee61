import pytest

from grader.marking import hints, mark_numbers, slips
from tests.support.courses import solved, step

FORCE = step("x", 'formula = "a * b"') + step(
    "F",
    'formula = "1131 * x"\nmistakes = [{ replace = { x = "x / 2" }, hint = "Взят радиус $r_0$." }]',
    "кН",
)


@pytest.mark.parametrize(
    ("answers", "hint"),
    [
        ({"F": 6_790}, "Взят радиус r0."),
        ({"x": 10, "F": 5_655}, "Взят радиус r0."),
        ({"F": 13_572_000}, slips.OTHER_UNIT),
        ({"F": 135_700}, slips.POWER_OF_TEN),
        ({"F": -13_570}, slips.SIGN),
        ({"F": 14_000}, hints.COARSE),
        ({"F": 10_000}, hints.COARSE),
        ({"F": 15_200}, ""),
    ],
)
def test_a_hint_appears_only_on_a_specific_match(tmp_path, answers, hint):
    force = mark_numbers(solved(tmp_path, FORCE), answers).steps[1]
    assert (force.verdict, force.hint) == ("wrong", hint)


def test_a_choice_outside_the_list_is_told_so(tmp_path):
    solution = solved(tmp_path, step("d", 'choose = [2, 4, 6]\nfirst = "d > a"'))
    found = [mark_numbers(solution, {"d": d}).steps[0].hint for d in (5, 6)]
    assert found == [hints.NOT_LISTED, ""]
