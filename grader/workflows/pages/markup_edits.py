"""What the buttons and fields of the markup page do to a workbook's markup."""

import re
from collections.abc import Iterable, Mapping

from grader.authoring.importing.model import Mark, Markup
from grader.course.cells.addresses import Area, Place
from grader.errors import InputError
from grader.quantities.numbers import parse_number
from grader.workflows.pages.markup_view import ROLES, MarkupView

Typed = Mapping[str, str]
"""The fields of the posted form. `was-name` is what the field `name` held when it was shown."""

_LONGEST = 200


def edited(view: MarkupView, selected: Area, typed: Typed) -> Markup:
    """The markup after the retyped name, symbol or unit, and then the pressed button."""
    markup, cell = view.draft.markup, selected.first
    retyped = {
        field: " ".join(typed[field].split())[:_LONGEST]
        for field in ("name", "symbol", "unit")
        if typed.get(field) != typed.get(f"was-{field}") and field in typed
    }
    if retyped:
        markup = _marked(markup, view.named_together(selected), Mark.model_validate(retyped))
    match typed.get("do", "").partition(" "):
        case role, _, _ if role in ROLES:
            return _marked(
                markup, _fit_for(view, selected, role), Mark.model_validate({"role": role})
            )
        case "seek", _, _:
            return markup.marked(cell.reference, _sought(view, cell, typed))
        case "round", _, _:
            return markup.marked(cell.reference, _rounded(view, cell, typed))
        case "line", _, _:
            return markup.marked(cell.reference, Mark(line=_other(view, cell, typed, "line")))
        case "clear", _, _:
            kept = {
                at: x for at, x in markup.cells.items() if not selected.holds(view.area(at).first)
            }
            return markup.model_copy(update={"cells": kept})
        case "answer", _, key:
            return _answered(view, markup, key)
        case "by-hand", _, _:
            return markup.model_copy(update={"only_asked": True})
        case "scope", _, _:
            scope = {"sheet": typed.get("problem_sheet", ""), "only_asked": "only_asked" in typed}
            return markup.model_copy(update=scope)
    return markup


def _marked(markup: Markup, places: Iterable[Place], mark: Mark) -> Markup:
    for place in places:
        markup = markup.marked(place.reference, mark)
    return markup


def _fit_for(view: MarkupView, selected: Area, role: str) -> list[Place]:
    """The selected cells that can have this role. A drag may pass over labels and empty cells."""
    book, is_result = view.book, role in ("asked", "worked")
    if selected.height == selected.width == 1 and not is_result:
        return [selected.first]
    places = [
        place
        for place in book.filled_part(selected).places
        if book.has_formula(place)
        or view.mark(place).is_found
        or (not is_result and (view.role(place) or isinstance(book.figure(place), float)))
    ]
    if places:
        return places
    if not is_result:
        raise InputError("в этих ячейках нет чисел", "Выделите ячейки со значениями.")
    mend = "Выделите ячейку с формулой. Если число подобрано или округлено, укажите это ниже."
    raise InputError("здесь нет формулы, и программа не узнает ответ в других вариантах", mend)


def _answered(view: MarkupView, markup: Markup, key: str) -> Markup:
    """The markup with the answer that `key` names. One from an outdated page changes nothing."""
    for question in view.questions:
        for answer in question.answers:
            if answer.mark and key == f"{question.cell} {answer.flag}":
                return markup.marked(answer.cell, answer.mark)
    return markup


def _sought(view: MarkupView, cell: Place, typed: Typed) -> Mark:
    seek = _other(view, cell, typed, "seek")
    if cell not in view.book.calculation.upstream([view.area(seek).first]):
        fault = f"ячейка {typed['seek']} не зависит от подбираемой"
        raise InputError(fault, "Укажите ячейку с формулой, которую вы подгоняли.")
    number = parse_number(typed.get("equals", ""))
    return Mark(seek=seek, equals=_other(view, cell, typed, "equals") if number is None else number)


def _rounded(view: MarkupView, cell: Place, typed: Typed) -> Mark:
    """One number is the step of rounding, and several are a series."""
    at_least = _other(view, cell, typed, "at_least")
    words = re.split(r"[,;]?\s+|;", typed.get("sizes", "").strip(" ,;"))
    sizes = [number for word in words if (number := parse_number(word)) and number > 0]
    if len(sizes) < len(words):
        mend = "Впишите шаг, например 5, или ряд через точку с запятой: 50; 56; 63."
        raise InputError("не ясно, до чего округлять", mend)
    if sizes[1:]:
        return Mark(at_least=at_least, series=tuple(sorted(set(sizes))))
    return Mark(at_least=at_least, step=sizes[0])


def _other(view: MarkupView, cell: Place, typed: Typed, field: str) -> str:
    """The other cell whose address is typed in this field."""
    if not (text := typed.get(field, "").strip().lstrip("=")):
        raise InputError(
            "не указана ячейка", "Впишите её адрес, например C14, или щёлкните по ней."
        )
    area = view.area(text, cell.sheet)
    if area.height * area.width > 1 or area.first == cell or not view.shown(area.first):
        raise InputError(f"«{text}» сюда не подходит", "Нужна одна другая ячейка, не пустая.")
    return area.first.reference
