"""What a problem takes from its sheet apart from the calculation."""

import re
from collections.abc import Collection, Iterator

from grader.course.importing.drafts import GivenDraft, ProblemDraft, StepDraft
from grader.course.importing.survey import Survey
from grader.course.importing.workbook import Place
from grader.quantities.units import ANGLE

_LONGEST_TITLE = 90


def add_statement(survey: Survey, draft: ProblemDraft, first_row: int) -> None:
    """The title and the statement from the text above `first_row`, and the figure."""
    details = survey.book.details[draft.sheet]
    texts = [text for row, text in survey.layouts[draft.sheet].texts if text and row < first_row]
    # The statement is a template, and the author's braces are only text.
    texts = [re.sub(r"\{(?=[{%#])", "{ ", text) for text in texts]
    has_title = texts and len(texts[0]) <= _LONGEST_TITLE and "\n" not in texts[0]
    draft.title = (
        texts.pop(0).rstrip(".")
        if has_title and (texts[1:] or texts[0][-1] != ".")
        else draft.sheet
    )
    draft.statement = _paragraphs(texts) or "Рассчитайте перечисленные ниже величины."
    if details.picture:
        draft.fields["figure"] = figure = f"figures/{draft.id}{details.picture[0]}"
        draft.files[figure] = details.picture[1]


def add_rule_on_units(draft: ProblemDraft) -> None:
    """A printed formula holds in SI, while the data and the answers may be in other units."""
    printed = [step for step in draft.steps.values() if step.fields.get("print")]
    shown = {name for step in printed for name in (step.id, *step.names)}
    quantities: dict[str, GivenDraft | StepDraft] = {**draft.givens, **draft.steps}
    units = [each.row.unit for name, each in quantities.items() if name in shown]
    if any(unit.factor != 1 for unit in units):
        angles = ", углы в них — в радианах" * any(unit.dimension == ANGLE for unit in units)
        draft.fields["rules"] = [f"Приведённые формулы записаны для единиц СИ{angles}."]


def mark_main(survey: Survey, draft: ProblemDraft) -> None:
    """The values in bold; if they don't stand out, those that nothing else reads."""
    asked = [step for step in draft.steps.values() if step.fields.get("ask", True)]
    bold = survey.book.details[draft.sheet].bold
    read = {name for step in draft.steps.values() for name in step.names}
    main = [step for step in asked if step.row.place[1:] in bold]
    if not 0 < len(main) < len(asked):
        main = [step for step in asked if step.id not in read]
    for step in main:
        step.fields["main"] = True


def notes_on_what_is_left(survey: Survey, sheet: str, used: Collection[Place]) -> Iterator[str]:
    """Sentences on the units, formulas and drawings that did not carry over."""
    for place in used:
        if (row := survey.rows.get(place)) and row.unknown_unit:
            yield (
                f"{sentence_start(place)}: единица «{row.unknown_unit}» неизвестна и "
                "оставлена в названии."
            )
    places = (Place(sheet, *position) for position in survey.book.details[sheet].formulas)
    for place in places:
        if place not in used and place not in survey.rows and not survey.is_in_table(place):
            yield (
                f"{sentence_start(place)}: формула не вошла в курс: её ничто не использует, "
                "и своей строки у неё нет."
            )
    if survey.book.details[sheet].has_other_drawings:
        yield (
            f"Лист «{sheet}»: переносится один рисунок PNG или JPEG; "
            "фигуры, надписи и прочие рисунки пропущены."
        )


def _paragraphs(texts: list[str]) -> str:
    """A sentence that runs on in the next cell stays in one paragraph."""
    whole = ""
    for text in texts:
        whole += (
            (" " if text[0].islower() or whole[-1] not in ".!?:;" else "\n\n") + text
            if whole
            else text
        )
    return whole


def sentence_start(place: Place) -> str:
    return "Л" + str(place)[1:]
