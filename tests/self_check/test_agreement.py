"""The page's own scripts against `grade`, with one pepper so that many variants fit in a test."""

import os

import pytest

from grader import courses
from grader.course.course import load_course
from grader.documents import self_check
from grader.settings import Settings
from grader.solving import solve
from tests.support.courses import step, write_course
from tests.support.pdfs import needs_browser
from tests.support.self_check import careful_forms, data_of, far_misses, graded, page_of

pytestmark = needs_browser
COURSES = {course.name: course for course in courses()}
STRIDE = 1 if os.environ.get("RGR_EVERY_VARIANT") else 16
JUDGE = """([data, forms]) => {
    const judged = checker(data);
    return forms.map((texts) => Object.fromEntries(
        Object.keys(texts).filter((code) => data.fields[code])
            .map((code) => [code, judged(code, texts).verdict])
    ));
}"""


@pytest.fixture(autouse=True)
def one_pepper(monkeypatch):
    monkeypatch.setattr(self_check, "_MOST_PEPPERS", 1)


def disagreements(scripts, course, solution):
    careful, misses = list(careful_forms(solution)), list(far_misses(solution))
    forms = careful + [texts for texts, _ in misses]
    said = scripts.evaluate(JUDGE, [data_of(page_of(course, [solution])), forms])
    for texts, verdicts in zip(careful, said, strict=False):
        assert verdicts.keys() >= set(map(solution.problem.code, solution.problem.asked))
        if missed := [code for code, verdict in verdicts.items() if verdict != "correct"]:
            yield "no match", missed, texts
    for (texts, code), verdicts in zip(misses, said[len(careful) :], strict=True):
        if verdicts[code] == "correct" and graded(solution, texts)[code] != "correct":
            yield "a match", code, texts


@pytest.mark.parametrize("name", COURSES)
def test_the_bundled_variants(scripts, name):
    found = [
        (problem.id, row, *each)
        for problem in COURSES[name].problems
        for row, data in list(problem.rows.items())[::STRIDE]
        for each in disagreements(scripts, COURSES[name], solve(problem, data))
    ]
    assert found == []


def own(tmp_path, steps):
    course = load_course(write_course(tmp_path, steps))
    problem = course.problem("p")
    return course, solve(problem, problem.rows["1"])


def judged(scripts, course, solution, *forms, **options):
    data = data_of(page_of(course, [solution], **options))
    coded = [{f"p.{name}": text for name, text in form.items()} for form in forms]
    return [" ".join(each.values()) for each in scripts.evaluate(JUDGE, [data, coded])]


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
    made, forms = own(tmp_path, step("x", 'formula = "a * b"')), [{"x": "13"}, {"x": "14,4"}]
    assert judged(scripts, *made, *forms, settings=Settings(tolerance=10)) == ["correct", "wrong"]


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
