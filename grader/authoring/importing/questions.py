"""The importer's doubts about cells whose values could go stale when the data changes."""

import math
import re
from collections.abc import Iterator
from itertools import combinations

from grader.authoring.importing.found_values import upstream
from grader.authoring.importing.model import Answer, Mark, Quantity, Question
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.survey import Survey
from grader.authoring.importing.variant_tables import VariantLine
from grader.authoring.importing.workbook import as_area
from grader.course.cells.addresses import Place
from grader.quantities.notation import prose_text
from grader.quantities.units import parse_unit

_CHOSEN = re.compile(r"подб[ои]р|подобран|приним|принят|goal ?seek|solver", re.IGNORECASE)
_OPENING = re.compile("дано|исходные данные", re.IGNORECASE)
_KNOWN_NUMBERS = (9.8, 9.81, 9.80665, 3.14, math.pi, math.e, 101_325, 273.15)
_MANY_DIGITS = 7


def why_like_a_result(roles: Roles, given: Quantity, varying: set[Place]) -> str:
    """Why a typed number may be a result that was found by hand; empty if it is a plain given."""
    survey, book, cell, value = roles.survey, roles.survey.book, given.cell, given.value
    if not isinstance(value, float) or cell in roles.lines or cell.sheet not in book.sheets:
        return ""
    if any(math.isclose(value, each, rel_tol=1e-6) for each in _KNOWN_NUMBERS):
        return ""
    line = given.table.line_through(cell) if given.table else [cell]
    if cell != line[0] and not any(map(book.has_formula, line)):
        return ""  # A typed column is asked about once, at its first cell.
    asides = map(book.text, survey.layouts[cell.sheet].asides.get(cell, {}).values())
    comment = book.details[cell.sheet].comments.get(cell[1:], "")
    if _CHOSEN.search(" ".join([given.name, comment, *asides])):
        return "по подписи оно подобрано или принято"
    digits = f"{abs(value):.11e}".partition("e")[0].replace(".", "").rstrip("0")
    if len(digits) >= _MANY_DIGITS and not book.has_formula(cell):
        return "в нём много знаков, как после «Подбора параметра»"
    is_aside = not survey.is_read(cell) and all(step.cell < cell for step in roles.draft.steps)
    is_among = not is_aside and _reads_any(survey, _formulas_before(roles, given), varying)
    return "оно стоит среди формул" * is_among


def about_result(roles: Roles, given: Quantity, why: str) -> Question:
    cell = given.cell.reference
    answers = [
        *(_seeks(roles, given)),
        *(_roundings(roles, given)),
    ]
    patterns = [
        Answer(
            "Оно подбирается так, чтобы формула дала цель",
            f"--seek {cell}:ФОРМУЛА=ЦЕЛЬ",
            cell,
            None,
        ),
        Answer("Это другая ячейка, округлённая вверх", f"--round-up {cell}:ЯЧЕЙКА=ШАГ", cell, None),
        Answer("Это ближайшее большее из ряда", f"--series {cell}:ЯЧЕЙКА=РЯД", cell, None),
    ]
    offered = {each.flag.split()[0] for each in answers}
    answers += [each for each in patterns if each.flag.split()[0] not in offered]
    answers.append(_role(cell, "given", "Это исходное данное, одно для всех вариантов"))
    if not roles.survey.is_read(given.cell):
        answers.append(_role(cell, "unused", "Оно не нужно в задаче"))
    text = f"{_quoted(given)} вписано числом, но похоже на результат: {why}"
    return Question(cell, f"{text}. Не ясно, как его находить в других вариантах", tuple(answers))


def about_unread(given: Quantity) -> Question:
    cell = given.cell.reference
    return Question(
        cell,
        f"{_quoted(given)} меняется по вариантам, но ни одна формула эту ячейку не "
        "читает. Если что-то взято по ней вручную, замените то число формулой, например ВПР",
        (
            _role(cell, "given", "Печатать её в задании, хотя ответы от неё не зависят"),
            _role(cell, "unused", "Она не нужна в задаче"),
        ),
    )


def about_line(roles: Roles, line: VariantLine) -> Question:
    header = line.headers[-1].reference
    dimension = parse_unit(line.label.unit).dimension
    fixed = [x for x in roles.draft.givens if not x.varies and not x.table]
    alike = [x for x in fixed if parse_unit(x.unit).dimension == dimension] or fixed
    alike.sort(key=lambda given: given.symbol.casefold() != line.label.symbol.casefold())
    ties = [
        Answer(
            f"Это {_quoted(given)}",
            f"--tie {given.cell.reference}={header}",
            given.cell.reference,
            Mark(line=header),
        )
        for given in alike[:6]
    ]
    shown = ", ".join(map(roles.survey.book.text, line.headers))
    return Question(
        header,
        f"«{shown}» из таблицы вариантов не совпадает ни с одной величиной решения",
        (
            *ties,
            _role(header, "given", "Печатать это в задании, хотя ответы от этого не зависят"),
            _role(header, "unused", "Это не нужно в задаче"),
        ),
    )


def _role(cell: str, role: str, text: str) -> Answer:
    return Answer(text, f"--{role} {cell}", cell, Mark.model_validate({"role": role}))


def _formulas_before(roles: Roles, given: Quantity) -> list[Place]:
    """The results that stand before a given in its line, with no «Дано» between."""
    cell, page = given.cell, roles.survey.pages[given.cell.sheet]
    if given.table:
        before = [each for each in given.table.line_through(cell) if each < cell]
    else:
        openings = (
            x.row for x, text in page.texts.items() if x < cell and _OPENING.fullmatch(text)
        )
        above = (cell._replace(row=row) for row in range(max(openings, default=0), cell.row))
        before = [each for each in above if each in roles.labels]
    return [each for each in before if not roles.is_data(each) and not roles.copied(each)]


def _reads_any(survey: Survey, formulas: list[Place], cells: set[Place]) -> bool:
    found, seen = list(formulas), set(formulas)
    for place in found:
        areas = map(as_area, survey.references(survey.trees.get(place)))
        new = {x for area in areas for x in survey.book.filled_part(area).places} - seen
        if not new.isdisjoint(cells):
            return True
        found += new
        seen |= new
    return False


def _seeks(roles: Roles, given: Quantity) -> Iterator[Answer]:
    """The equations that the workbook's present numbers satisfy."""
    numbers = [x for x in roles.draft.quantities.values() if isinstance(x.value, float)]
    numbers = [each for each in numbers if _is_beside(each, given)]
    moved = [x for x in numbers if not x.is_given and given in upstream(x)][:60]
    fixed = [x for x in numbers if x is not given and x not in moved]
    cell = given.cell.reference
    pairs = [*((left, right) for left in moved for right in fixed), *combinations(moved, 2)]
    for left, right in pairs:
        is_copy = left.reads == [right] or right.reads == [left]
        if (
            left.unit == right.unit
            and not is_copy
            and math.isclose(_si(left), _si(right), rel_tol=2e-3)
        ):
            yield Answer(
                f"Оно подбирается, пока {_quoted(left)} не станет равно {_quoted(right)}",
                f"--seek {cell}:{left.cell.reference}={right.cell.reference}",
                cell,
                Mark(seek=left.cell.reference, equals=right.cell.reference),
            )
    for left in moved:
        terms = [abs(_si(x)) for x in left.reads if x in numbers and x.unit == left.unit]
        if abs(_si(left)) < 2e-3 * max(terms, default=0) or abs(float(left.value or 0)) < 1e-6:
            yield Answer(
                f"Оно подбирается, пока {_quoted(left)} не станет нулём",
                f"--seek {cell}:{left.cell.reference}=0",
                cell,
                Mark(seek=left.cell.reference),
            )


def _roundings(roles: Roles, given: Quantity) -> Iterator[Answer]:
    """The roundings of the nearest smaller result that give the typed number."""
    own, cell = parse_unit(given.unit), given.cell.reference
    smaller = [
        step
        for step in roles.draft.steps
        if isinstance(step.value, float) and given not in upstream(step) and _is_beside(step, given)
        if parse_unit(step.unit).dimension == own.dimension and 0 < _si(step) <= _si(given)
    ]
    least = max(smaller, key=_si, default=None)
    if least is None:
        return
    typed, needed = float(given.value or 0), own.from_si(_si(least))
    steps = (size * 10.0**power for power in range(3, -4, -1) for size in (5, 1))
    fitting = [x for x in steps if 2 * x < typed and math.isclose(math.ceil(needed / x) * x, typed)]
    for step in fitting[:2]:
        yield Answer(
            f"Это {_quoted(least)} с округлением вверх до {own.format(own.to_si(step))}",
            f"--round-up {cell}:{least.cell.reference}={step:g}",
            cell,
            Mark(at_least=least.cell.reference, step=step),
        )


def _is_beside(one: Quantity, other: Quantity) -> bool:
    """False for cells in different items of one table."""
    table = other.table
    return (
        not table or one.table is not table or table.item_of(one.cell) == table.item_of(other.cell)
    )


def _quoted(quantity: Quantity) -> str:
    return f"«{prose_text(quantity.name)}»"


def _si(quantity: Quantity) -> float:
    return parse_unit(quantity.unit).to_si(float(quantity.value or 0))
