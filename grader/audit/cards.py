"""The audit of the defence cards that one set of givens leads to."""

from collections.abc import Iterator

from grader.audit.model import Finding
from grader.defence.card import card
from grader.defence.own_design import own_design
from grader.defence.what_if import can_move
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
        if "what_if" not in kinds and can_move(own_design(work[0])):
            text = "на карточке защиты не будет вопроса о том, что изменится при других данных"
            mend = (
                "Любое другое значение из таблицы, взятое отдельно, нарушает require или "
                "пределы шагов. Добавьте в таблицу строку с близкими данными."
            )
            yield Finding(False, problem.file, "", text, mend)
        if "diagram" not in kinds and drawn_plots(problem):
            text = "на карточке защиты не будет вопроса о графике"
            yield Finding(False, problem.file, "", text, "Проверьте условия when его линий.")
