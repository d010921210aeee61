"""Checks that the engine gives what Excel gave, in every formula that a problem needs."""

import math

from grader.authoring.importing.roles import Roles
from grader.authoring.importing.survey import Survey
from grader.authoring.importing.variant_tables import VariantLine
from grader.common.text import format_number
from grader.errors import InputError


def check_formulas(roles: Roles) -> None:
    """Refuses, by its cell, a formula that can't be computed or that belies its saved value."""
    draft, calculation, fixed = roles.draft, roles.survey.book.calculation, roles.fixed_cells
    needed = (*draft.steps, *(each for step in draft.steps for each in step.reads))
    computed = [
        x.cell
        for x in dict.fromkeys(needed)
        if x.cell in calculation.formulas and x.cell not in fixed
    ]
    for place in computed:
        calculation.program(place, draft.quantities)
        if roles.is_variant_per_row and (line := roles.survey.line_of(place)):
            _check_other_variants(roles.survey, line)
    calculation.check(computed, fixed)


def _check_other_variants(survey: Survey, line: VariantLine) -> None:
    """Refuses a variant whose own cell is not what the first variant's formula gives."""
    book, lines = survey.book, survey.variant_lines[line.table]
    variants = zip(*(each.values.places for each in lines), strict=True)
    for place, cells in zip(line.values.places, variants, strict=True):
        given = {x.values.first: book.figure(cell) for x, cell in zip(lines, cells, strict=True)}
        found, saved = book.calculation.value(line.values.first, given), book.figure(place)
        if isinstance(found, float) and isinstance(saved, float) and not math.isclose(found, saved):
            shown = [format_number(each, 6) for each in (saved, found)]
            raise InputError(
                "здесь стоит {}, а формула первого варианта даёт {}".format(*shown),
                "Протяните одну формулу на все варианты; разные случаи задайте через ЕСЛИ.",
                place=str(place),
            )
