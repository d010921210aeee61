from collections import Counter

from grader.audit.fairness import proof_findings, trials
from tests.support.courses import solved, step

# x = 12. The mistakes give 7, 7, 14, 12.2, 12.01 and 12.
MISTAKES = """mistakes = [
    { formula = "a + b", hint = "Сумма." },
    { formula = "2 * a + 1", hint = "То же число." },
    { formula = "2 * (a + b)", hint = "Периметр." },
    { formula = "12.2", hint = "Близко." },
    { formula = "12.01", hint = "Неотличимо." },
    { formula = "b * a", hint = "Не ошибка." },
]"""
STEPS = step("x", f'formula = "a * b"\n{MISTAKES}') + step("y", 'formula = "x**2"')


def test_each_student_is_counted_by_what_marking_makes_of_them(tmp_path):
    assert Counter(trial.outcome for trial in trials(solved(tmp_path, STEPS))) == {
        "careful: all correct": 2,
        "wrong main answer: not solved": 1,
        "mistake: its hint and another": 2,
        "mistake: its hint alone": 1,
        "mistake: accepted and flagged": 1,
        "mistake: accepted unseen": 1,
    }


def test_mistakes_inside_the_tolerance_are_warned_of(tmp_path):
    assert [finding.text for finding in proof_findings(solved(tmp_path, STEPS))] == [
        f"допуск не отличает от ключа ошибку «{hint}»" for hint in ("Близко", "Неотличимо")
    ]
