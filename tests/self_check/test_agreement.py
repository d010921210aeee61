"""The page's own scripts against `grade`, with one pepper so that many variants fit in a test."""

import json
import os
from collections import Counter, defaultdict
from random import Random

import pytest

from grader import courses
from grader.audit.diagrams import drawn_points, spoilt
from grader.course.course import load_course
from grader.documents import self_check
from grader.settings import Settings
from grader.solving import solve
from tests.support.courses import step, write_course
from tests.support.pdfs import needs_browser
from tests.support.self_check import (
    careful_forms,
    data_of,
    graded,
    off_by,
    page_of,
    sloppy_forms,
    spoilt_forms,
    typed,
    unforeseen_forms,
)

pytestmark = needs_browser
COURSES = {course.name: course for course in courses()}
STRIDE = 1 if os.environ.get("RGR_EVERY_VARIANT") else 16
JUDGE = """(text) => {
    const [data, forms] = JSON.parse(text), judged = checker(data);
    return JSON.stringify(forms.map((texts) => Object.fromEntries(
        Object.keys(texts).filter((code) => data.fields[code])
            .map((code) => [code, judged(code, texts).verdict])
    )));
}"""


@pytest.fixture(autouse=True)
def one_pepper(monkeypatch):
    monkeypatch.setattr(self_check, "_MOST_PEPPERS", 1)


def said(scripts, page, forms):
    """For each form, the page's verdicts by code."""
    return json.loads(scripts.evaluate(JUDGE, json.dumps([data_of(page), forms])))


def variants(course):
    for problem in course.problems:
        for row, data in list(problem.rows.items())[::STRIDE]:
            solution = solve(problem, data)
            yield solution, page_of(course, [solution]), Random(f"{problem.id} {row}")


@pytest.mark.parametrize("name", COURSES)
def test_the_page_never_confirms_what_grade_refuses(scripts, name):
    for solution, page, random in variants(COURSES[name]):
        forms = [texts for share in (0.97, 1.03) for texts, _ in off_by(solution, share)]
        forms += [*spoilt_forms(solution), *sloppy_forms(solution, random, 10)]
        for texts, verdicts in zip(forms, said(scripts, page, forms), strict=True):
            marks = graded(solution, texts)
            confirmed = [code for code, verdict in verdicts.items() if verdict == "correct"]
            assert [code for code in confirmed if marks[code] != "correct"] == [], texts


@pytest.mark.parametrize("name", COURSES)
def test_an_answer_within_the_tolerance_is_never_called_wrong(scripts, name):
    for solution, page, _ in variants(COURSES[name]):
        for share in (0.5, 0.97):
            forms, codes = zip(*off_by(solution, share), strict=True)
            for code, verdicts in zip(codes, said(scripts, page, forms), strict=True):
                is_sure = share == 0.5 and code in solution.problem.asked_codes
                assert verdicts[code] in ("correct", "correct" if is_sure else "unsure"), code


@pytest.mark.parametrize("name", COURSES)
def test_careful_students_see_a_match_for_nearly_every_answer(scripts, name):
    """With `-s`, it prints the counts that docs/performance.md gives."""
    counts = defaultdict(Counter)
    for solution, page, random in variants(COURSES[name]):
        students = {
            "asked digits": list(careful_forms(solution)),
            "mixed digits": unforeseen_forms(solution, random, 8),
        }
        for who, forms in students.items():
            for verdicts in said(scripts, page, forms):
                assert verdicts.keys() >= set(solution.problem.asked_codes)
                for code, verdict in verdicts.items():
                    what = "answers" if code in solution.problem.asked_codes else "points"
                    counts[who, what][verdict] += 1
    for (who, what), count in counts.items():
        print(f"\n{name}, {who}, {what}: {count['correct']} of {count.total()}", end="")
        assert count.keys() <= {"correct", "unsure"}
        assert count["correct"] >= (0.97 if what == "answers" else 0.85) * count.total()


def test_a_head_just_past_the_edge_is_unsure(scripts):
    course = COURSES["pipeline"]
    problem = course.problems[0]
    solution = solve(problem, problem.rows["1"])
    head = f"{problem.id}.H"
    texts = typed(solution, solution.answers) | {head: "0,608"}
    assert graded(solution, texts)[head] == "wrong"
    assert said(scripts, page_of(course, [solution]), [texts])[0][head] == "unsure"


def test_swapped_lines_are_not_confirmed_though_each_point_is_near(scripts):
    course = COURSES["hydraulics"]
    problem = course.problem(list(course.variants["07"])[1])
    solution = solve(problem, problem.rows[course.row_of(problem, "07")])
    answers = solution.answers
    texts = typed(solution, answers, spoilt(solution, drawn_points(solution, answers), "swapped"))
    refused = [code for code, verdict in graded(solution, texts).items() if verdict == "wrong"]
    (verdicts,) = said(scripts, page_of(course, [solution]), [texts])
    assert [verdicts[code] for code in refused] == ["unsure"] * 13


def own(tmp_path, steps):
    course = load_course(write_course(tmp_path, steps))
    problem = course.problem("p")
    return course, solve(problem, problem.rows["1"])


def judged(scripts, course, solution, *forms, **options):
    page = page_of(course, [solution], **options)
    coded = [{f"p.{name}": text for name, text in form.items()} for form in forms]
    return [" ".join(each.values()) for each in said(scripts, page, coded)]


def test_later_answers_must_follow_the_option_that_was_typed(scripts, tmp_path):
    steps = step("d", 'choose = [2, 4, 6, 12]\nfirst = "h < 3.5"\nallowed = "1.5 < h < 3.5"')
    made = own(tmp_path, steps + step("h", 'formula = "a * b / d"'))
    forms = [{"d": d, "h": h} for d, h in (("4", "3"), ("6", "2"), ("4", "2"), ("12", "1"))]
    assert judged(scripts, *made, *forms) == [
        "correct correct", "correct correct", "correct wrong", "wrong wrong",
    ]  # fmt: skip


def test_a_small_difference_follows_the_rounding_of_its_terms(scripts, tmp_path):
    # x = 1.7320, and y = 0.0320; from x = 1.73 it is 0.03.
    made = own(tmp_path, step("x", 'formula = "sqrt(a)"') + step("y", 'formula = "x - 1.7"'))
    forms = [{"x": x, "y": y} for x, y in (("1,73", "0,03"), ("1,732", "0,03"), ("1,73", "0,025"))]
    assert judged(scripts, *made, *forms) == ["correct correct", "correct unsure", "correct wrong"]


def test_the_instructors_tolerance_holds(scripts, tmp_path):
    # The key is 12, so the edge is at 13.2.
    made = own(tmp_path, step("x", 'formula = "a * b"'))
    forms = [{"x": x} for x in ("12,7", "13,21", "14,4")]
    verdicts = judged(scripts, *made, *forms, settings=Settings(tolerance=10))
    assert verdicts == ["correct", "unsure", "wrong"]


@pytest.mark.parametrize(
    ("rule", "unit", "right", "wrong"),
    [
        ('formula = "a + j * b"', "", ["3+j4", "5∠53,1°", "5e^(j53°)", "3,05+4i"], ["3-j4", "5"]),
        ('formula = "-atan(b / a)"\nsigned = true', "°", ["-53,1", "306,9", "−53°08′"], ["53,1"]),
        ('formula = "a - 3"\nsigned = true\nfloor = 0.1', "", ["0", "-0,09"], ["0,2"]),
        ('formula = "a - 3"\nsigned = true', "", ["0"], ["0,001"]),
        (
            """cases = [{ when = "a < b", formula = "'сжатие'" }, { formula = "'растяжение'" }]""",
            "",
            ["сжатие", " Сжатие."],
            ["растяжение"],
        ),
    ],
)
def test_each_kind_of_answer(scripts, tmp_path, rule, unit, right, wrong):
    course, solution = own(tmp_path, step("x", rule, unit))
    expected = ["correct"] * len(right) + ["wrong"] * len(wrong)
    assert judged(scripts, course, solution, *({"x": x} for x in right + wrong)) == expected
    assert [graded(solution, {"p.x": x})["p.x"] for x in right + wrong] == expected
