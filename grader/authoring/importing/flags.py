"""The flags of `rgr import` → the author's markup."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from grader.authoring.importing.model import Mark, Markup
from grader.authoring.importing.proposal import worked_sheets
from grader.authoring.importing.survey import Survey
from grader.course.cells.addresses import Area, Place, parse_cells, sheet_named, split_sheet
from grader.errors import InputError
from grader.quantities.numbers import parse_number

_RULE = re.compile(r"((?:.+!)?[^:!]+):((?:.+!)?[^:=!]+)=(.+)")
_PATTERNS = {
    "seek": "C9:C14=C4, то есть C9 подбирается так, чтобы C14 равнялась C4 или числу",
    "round-up": "C9:C8=5, то есть C9 — это C8 с округлением вверх до кратного 5",
    "series": "C9:C8=50,56,63 или C9:C8=Ряд!A1:A20, то есть C9 — ближайшее к C8 большее из ряда",
    "tie": "C5=Варианты!C1, то есть C5 берётся из столбца или строки с заголовком в C1",
}


@dataclass(frozen=True)
class Flags:
    """What the author says on the command line. Each flag but `sheet` may be repeated."""

    sheet: str = ""
    given: Sequence[str] = ()
    ask: Sequence[str] = ()
    unused: Sequence[str] = ()
    seek: Sequence[str] = ()
    round_up: Sequence[str] = ()
    series: Sequence[str] = ()
    tie: Sequence[str] = ()


def with_flags(markup: Markup, flags: Flags, survey: Survey) -> Markup:
    """The markup with the flags applied. A new `ask` replaces the old one."""
    if flags.sheet:
        markup = markup.model_copy(update={"sheet": sheet_named(flags.sheet, survey.book.sheets)})
    if flags.ask:
        cells = {
            cell: mark.model_copy(update={"role": ""}) if mark.role == "asked" else mark
            for cell, mark in markup.cells.items()
        }
        markup = markup.model_copy(update={"cells": cells, "only_asked": True})
    for place, mark in _Reader(survey, markup.sheet).marks(flags):
        markup = markup.marked(place.reference, mark)
    return markup


@dataclass
class _Reader:
    survey: Survey
    sheet: str

    def marks(self, flags: Flags) -> Iterator[tuple[Place, Mark]]:
        given = dict.fromkeys(self._values(flags.given, "given"), Mark(role="given"))
        yield from given.items()
        yield from ((x, Mark(role="unused")) for x in self._values(flags.unused, "unused"))
        yield from (
            (x, Mark(role="asked")) for x in self._values(flags.ask, "ask") if x not in given
        )
        for text in flags.seek:
            place, other, goal = self._rule(text, "seek")
            number = parse_number(goal)
            yield (
                place,
                Mark(seek=other, equals=self._cell(goal).reference if number is None else number),
            )
        for text in flags.round_up:
            place, other, step = self._rule(text, "round-up")
            if (size := parse_number(step) or 0) <= 0:
                raise _misspelt(text, "round-up")
            yield place, Mark(at_least=other, step=size)
        for text in flags.series:
            place, other, series = self._rule(text, "series")
            if not (numbers := self._series(series)):
                raise _misspelt(text, "series")
            yield place, Mark(at_least=other, series=numbers)
        for text in flags.tie:
            cell, sign, header = text.partition("=")
            if not sign:
                raise _misspelt(text, "tie")
            yield self._cell(cell), Mark(line=self._cell(header).reference)

    def _values(self, lists: Sequence[str], flag: str) -> Iterator[Place]:
        """The listed cells. Of a range, only those that can take the role."""
        survey, book = self.survey, self.survey.book
        for area in (area for text in lists for area in self._areas(text)):
            places = book.filled_part(area).places
            if area.height * area.width > 1 and flag == "ask":
                places = [x for x in places if book.has_formula(x) and survey.is_answer(x)]
            elif area.height * area.width > 1:
                values = survey.pages[area.sheet].values
                places = [x for x in places if x in values or survey.line_of(x)]
            if not any(book.text(x) or book.has_formula(x) or survey.is_read(x) for x in places):
                fault = f"в {area.reference} нет {'формул' if flag == 'ask' else 'значений'}"
                raise InputError(fault, f"Проверьте адрес после --{flag}.")
            yield from places

    def _rule(self, text: str, flag: str) -> tuple[Place, str, str]:
        if not (parts := _RULE.fullmatch(text.strip())):
            raise _misspelt(text, flag)
        place = self._cell(parts[1])
        return place, self._cell(parts[2], place.sheet).reference, self._on(parts[3], place.sheet)

    def _on(self, text: str, sheet: str) -> str:
        """A cell or a range with this sheet, unless it has its own. Numbers stay as they are."""
        is_address = re.match(r"\$?[^\W\d]", text.strip()) and "!" not in text
        return f"'{sheet}'!{text.strip()}" if is_address else text

    def _series(self, text: str) -> tuple[float, ...]:
        """Numbers parted by commas, or by `;` or spaces if they have decimal commas; or a range."""
        book = self.survey.book
        if "!" in text:
            figures = [
                book.figure(x) for area in self._areas(text) for x in book.filled_part(area).places
            ]
            return tuple(each for each in figures if isinstance(each, float))
        numbers = [
            parse_number(x.strip(","))
            for x in re.split("[; ]+" if re.search("[; ]", text) else ",", text)
        ]
        return () if None in numbers else tuple(each for each in numbers if each is not None)

    def _cell(self, text: str, sheet: str = "") -> Place:
        match self._areas(text, sheet):
            case [area] if area.height * area.width == 1:
                return area.first
        raise InputError(f"«{text}» — не одна ячейка", "Пишите так: C9 или Задача!C9.")

    def _areas(self, text: str, sheet: str = "") -> list[Area]:
        """A list such as `Лист2!C4,C5`. With several problems, a cell with no sheet is refused."""
        sheets = self.survey.book.sheets
        if own := sheet or self.sheet:
            return parse_cells(text, own, sheets)
        worked = worked_sheets(self.survey, {}) or [
            *dict.fromkeys(x.sheet for x in self.survey.trees)
        ]
        if worked[1:] and not all(split_sheet(each)[0] for each in text.split(",")):
            raise InputError(
                f"не ясно, на каком листе {text}: расчёт есть на листах «{'», «'.join(worked)}»",
                f"Назовите лист: '{worked[0]}'!C4, или оставьте одну задачу флагом --sheet.",
            )
        return parse_cells(text, next(iter(worked or sheets)), sheets)


def _misspelt(text: str, flag: str) -> InputError:
    return InputError(f"не удаётся прочитать --{flag} {text}", f"Пишите так: {_PATTERNS[flag]}.")
