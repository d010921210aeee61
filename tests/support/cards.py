"""Defence questions as plain text, and the numbers in them."""

import re
from random import Random

from grader.defence.own_design import own_design
from grader.defence.what_if import what_ifs
from grader.marking import mark_numbers
from grader.quantities.notation import prose_text


def plain(*texts):
    return " ".join(prose_text(" ".join(texts)).split())


def numbers(text):
    found = re.findall(r"\d+(?:,\d+)?", text.replace("\u00a0", ""))
    return [float(each.replace(",", ".")) for each in found]


def all_what_ifs(solution, answers=None):
    marks = mark_numbers(solution, solution.answers if answers is None else answers)
    return list(what_ifs(own_design(marks), Random(0)))


def what_if(solution, given, result, answers=None):
    """The one question on these two quantities, by their ids."""
    quantities = solution.problem.quantities
    (found,) = (
        question
        for question in all_what_ifs(solution, answers)
        if question.text.startswith(quantities[given].name)
        and quantities[result].name[1:] in question.text.partition("почему")[2]
    )
    return found


def supposed(question):
    """The given's own value and its new one, in its unit."""
    return numbers(re.search(r" не ([\d,]*\d).*?, а ([\d,]*\d)", question.text).expand(r"\1 \2"))


def outcome(question):
    """The result before and after, in its unit."""
    found = re.search(r"было ([\d,\u00a0]+).*станет ([\d,\u00a0]+)", question.answer[0])
    return numbers(found.expand(r"\1; \2"))
