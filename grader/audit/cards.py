"""The audit of the defence cards that one set of givens leads to."""

from collections.abc import Iterator

from grader.audit.model import Finding
from grader.defence.card import card
from grader.defence.what_if import changeable_givens
from grader.marking.form import mark_numbers
from grader.solving.careful import careful_answers, other_picks
from grader.solving.graph_reading import drawn_plots
from grader.solving.solution import Solution


def card_warnings(solution: Solution) -> Iterator[Finding]:
    """Makes the card of a student who has this problem alone, with each allowed choice.

    A card of several problems draws on all of them, so it lacks nothing that these have.
    """
    problem = solution.problem
    for picks in [{}, *other_picks(solution)]:
        work = [mark_numbers(solution, careful_answers(solution, picks=picks))]
        kinds = {question.kind for question in card(work, [work], "")}
        if "what_if" not in kinds and changeable_givens(problem):
            text = "на карточке защиты не будет вопроса о том, что изменится при других данных"
            mend = (
                "Другие значения из таблицы либо меняют ответы меньше чем на 5 %, "
                "либо нарушают require или пределы шагов."
            )
            yield Finding(False, problem.file, "", text, mend)
        if "diagram" not in kinds and drawn_plots(problem):
            text = "на карточке защиты не будет вопроса о графике"
            yield Finding(False, problem.file, "", text, "Проверьте условия when его линий.")
