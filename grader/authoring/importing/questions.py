"""The importer's doubts about cells whose values could go stale when the data changes."""

import math
from collections.abc import Iterator
from itertools import combinations

from grader.authoring.importing.found_values import upstream
from grader.authoring.importing.model import Answer, Mark, Quantity, Question
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.typed_results import NEAR, in_si, is_alike, largest_term, quoted
from grader.authoring.importing.variant_tables import VariantLine
from grader.quantities.units import parse_unit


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
    text = f"{quoted(given)} вписано числом, но похоже на результат: {why}"
    return Question(cell, f"{text}. Не ясно, как его находить в других вариантах", tuple(answers))


def about_unread(given: Quantity) -> Question:
    cell = given.cell.reference
    return Question(
        cell,
        f"{quoted(given)} меняется по вариантам, но ни одна формула эту ячейку не "
        "читает. Если что-то взято по ней вручную, замените то число формулой, например ВПР",
        (
            _role(cell, "given", "Печатать её в задании, хотя ответы от неё не зависят"),
            _role(cell, "unused", "Она не нужна в задаче"),
        ),
    )


def about_line(roles: Roles, line: VariantLine) -> Question:
    header = line.headers[-1].reference
    dimension = parse_unit(line.label.unit).dimension
    numbers = set(map(roles.survey.book.figure, line.values.places))
    fixed = [x for x in roles.draft.givens if not x.varies and (not x.table or x.value in numbers)]
    alike = [x for x in fixed if parse_unit(x.unit).dimension == dimension] or fixed
    alike.sort(
        key=lambda x: (x.symbol.casefold() != line.label.symbol.casefold(), x.value not in numbers)
    )
    ties = [
        Answer(
            f"Это {quoted(given)}",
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


def _seeks(roles: Roles, given: Quantity) -> Iterator[Answer]:
    """The equations that the workbook's present numbers satisfy."""
    numbers = [x for x in roles.draft.quantities.values() if isinstance(x.value, float)]
    numbers = [each for each in numbers if _is_beside(each, given)]
    moved = [x for x in numbers if not x.is_given and given in upstream(x)][:60]
    fixed = [x for x in numbers if x not in moved]
    cell = given.cell.reference
    pairs = [*((left, right) for left in moved for right in fixed), *combinations(moved, 2)]
    for left, right in pairs:
        is_copy = left.reads == [right] or right.reads == [left]
        if (
            left.unit == right.unit
            and not is_copy
            and math.isclose(in_si(left), in_si(right), rel_tol=NEAR)
        ):
            yield Answer(
                f"Оно подбирается, пока {quoted(left)} не станет равно {quoted(right)}",
                f"--seek {cell}:{left.cell.reference}={right.cell.reference}",
                cell,
                Mark(seek=left.cell.reference, equals=right.cell.reference),
            )
    for left in moved:
        if (
            abs(in_si(left)) < NEAR * largest_term(roles, left)
            or abs(float(left.value or 0)) < 1e-6
        ):
            yield Answer(
                f"Оно подбирается, пока {quoted(left)} не станет нулём",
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
        if is_alike(step, given) and 0 < in_si(step) <= in_si(given)
    ]
    least = max(smaller, key=in_si, default=None)
    if least is None:
        return
    typed, needed = float(given.value or 0), own.from_si(in_si(least))
    steps = (size * 10.0**power for power in range(3, -4, -1) for size in (5, 1))
    fitting = [x for x in steps if 2 * x < typed and math.isclose(math.ceil(needed / x) * x, typed)]
    for step in fitting[:2]:
        yield Answer(
            f"Это {quoted(least)} с округлением вверх до {own.format(own.to_si(step))}",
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
