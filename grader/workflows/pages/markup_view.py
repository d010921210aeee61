"""A workbook as the markup page shows it: each cell with its role, and the selected cells."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from grader.authoring.importing.model import Mark, Markup, Proposal, Quantity, Question
from grader.authoring.importing.survey import survey_of
from grader.authoring.importing.variants import no_variants_note
from grader.authoring.importing.workbook import Workbook
from grader.common.text import format_number
from grader.course.cells.addresses import Area, Place, parse_area
from grader.course.model import Problem
from grader.errors import InputError
from grader.intake.files.cells import address
from grader.quantities.cells import ShownNumber, cell_text
from grader.quantities.notation import prose_text
from grader.workflows.importing import propose
from grader.workflows.pages.markup_drafts import MarkupDraft

ROLES = {"given": "Дано", "asked": "Найти", "worked": "Промежуточная", "unused": "Не нужна"}
AREAS = {"table": "Таблица расчёта", "variants": "Таблица вариантов", "handbook": "Справочник"}

_ROWS, _COLUMNS = 150, 30
_NARROWEST, _WIDEST = 5, 32
_FOR_COMMANDS = re.compile(r"(?:(?<=\. )|^)(?:(?!\. ).)*?(?:--[a-z]|\brgr ).*")
_CELL_IN_MESSAGE = re.compile(r"[Лл]ист «(.+?)», ячейка ([A-Z]+\d+)")


class ShownCell(NamedTuple):
    address: str
    text: str
    kinds: list[str]
    """Its role, the kind of table that it is in, and how it looks, as the classes of its style."""
    told: str
    """Its role and its doubts in words, for those who do not see the colours."""
    room: int
    """How many characters wide its text may run, over the empty cells at its right."""


class Window(NamedTuple):
    """The part of a sheet that is shown at once."""

    columns: dict[str, int]
    """Each column's width in characters, by its letters."""
    rows: dict[int, list[ShownCell]]
    beyond: dict[str, str]
    """The first cell of each neighbouring part of the sheet, by the words that lead there."""


class Message(NamedTuple):
    """A refusal or a note, and the cell that it is about, if any."""

    text: str
    cell: Place | None


@dataclass(frozen=True)
class MarkupView:
    draft: MarkupDraft
    saved: Mapping[str, Problem] = field(default_factory=dict)
    """The problems that were saved from this workbook, by their sheets."""

    @cached_property
    def book(self) -> Workbook:
        return survey_of(self.draft.content).book

    @property
    def proposal(self) -> Proposal | None:
        """None while the importer refuses the workbook as it is marked."""
        return self._outcome if isinstance(self._outcome, Proposal) else None

    @property
    def refusal(self) -> Message | None:
        return self.message(str(self._outcome)) if isinstance(self._outcome, InputError) else None

    @property
    def questions(self) -> list[Question]:
        return self.proposal.questions if self.proposal else []

    @property
    def notes(self) -> list[Message]:
        stale = {no_variants_note(sheet) for sheet, x in self.saved.items() if len(x.rows) > 1}
        notes = self.proposal.notes if self.proposal else ()
        return [self.message(note) for note in notes if note not in stale]

    @cached_property
    def quantities(self) -> dict[Place, Quantity]:
        problems = self.proposal.problems if self.proposal else ()
        return {place: each for problem in problems for place, each in problem.quantities.items()}

    def message(self, text: str) -> Message:
        cell = None
        with suppress(InputError):
            if found := _CELL_IN_MESSAGE.search(text):
                cell = self.area(found[2], found[1]).first
        return Message(for_page(text[:1].upper() + text[1:]), cell)

    def area(self, text: str, sheet: str = "") -> Area:
        """The cells at a typed address. One that names no sheet is on `sheet`."""
        return parse_area(text, sheet, self.book.sheets)

    def selection(self, text: str, sheet: str) -> Area:
        """The cells at this address; by default, the first cell that needs attention."""
        if text.strip():
            return self.area(text, sheet or next(iter(self.book.sheets)))
        wanted = [*self._doubts, *sorted(self.quantities, key=self._on_problem_sheet_first)]
        wanted += [*self.book.calculation.formulas, *(Place(x, 0, 0) for x in self.book.sheets)]
        shown = (x for x in wanted if x.sheet in self.book.sheets and sheet in ("", x.sheet))
        return self.area(next(shown, wanted[-1]).reference)

    def mark(self, place: Place) -> Mark:
        return self.draft.markup.cells.get(place.reference, Mark())

    def is_marked(self, area: Area) -> bool:
        """Whether the instructor has said anything of these cells."""
        return any(area.holds(self.area(cell).first) for cell in self.draft.markup.cells)

    @property
    def variant_lines(self) -> list[Place]:
        """The cells that head the lines of the variant tables."""
        tables = survey_of(self.draft.content).variant_lines.values()
        return [line.headers[-1] for lines in tables for line in lines[1:]]

    def role(self, place: Place) -> str:
        """What the cell is in the problem; failing that, what the instructor has said it is."""
        mark = self.mark(place)
        if place in self.quantities and mark.role != "unused":
            return self.quantities[place].role
        return mark.role or "asked" * mark.is_found

    def wording(self, place: Place) -> dict[str, str]:
        """A cell's name, symbol and unit. In a table of calculations they are its column's."""
        quantity, mark = self.quantities.get(place), self.mark(place)
        found = {key: getattr(quantity, key, "") for key in ("name", "symbol", "unit")}
        if quantity and quantity.table:
            label = quantity.table.lines[quantity.table.line_of(place)]
            found |= {"name": label.name, "symbol": label.symbol}
        found["unit"] = found["unit"].strip("«»")
        return {
            x: each if (said := getattr(mark, x)) is None else said for x, each in found.items()
        }

    def named_together(self, area: Area) -> list[Place]:
        """The cells that take one name with these: the cell itself, or its column of a table."""
        if (quantity := self.quantities.get(area.first)) and (table := quantity.table):
            line = [table.cell(item, table.line_of(area.first)) for item in table.items]
            return (
                line
                if area.first in line
                and area.height * area.width <= len(line)
                and {*area.places} <= {*line}
                else []
            )
        return [area.first] if area.height == area.width == 1 else []

    def shown(self, place: Place) -> str:
        """A cell's content, with a long number cut short."""
        cell = self.book.value(place)
        if isinstance(cell, ShownNumber):
            return cell.shown
        return format_number(cell, 6) if isinstance(cell, float) else cell_text(cell)

    def window(self, selected: Area) -> Window:
        """The part of the sheet in which the selection starts."""
        filled = self.book.extent(selected.sheet)
        bottom, right = max(filled.bottom, 9), max(filled.right, 9)
        top = min(selected.top, bottom) // _ROWS * _ROWS
        left = min(selected.left, right) // _COLUMNS * _COLUMNS
        rows = range(top, min(top + _ROWS, bottom + 1))
        columns = range(left, min(left + _COLUMNS, right + 1))
        texts = [[self.shown(Place(selected.sheet, y, x)) for x in columns] for y in rows]
        widths = [_width(texts, at) for at in range(len(columns))]
        cells = {
            y + 1: [
                self._cell(Place(selected.sheet, y, x), line[at], _room(line, widths, at))
                for at, x in enumerate(columns)
            ]
            for y, line in zip(rows, texts, strict=True)
        }
        steps = {
            "Выше": (-_ROWS, 0),
            "Ниже": (_ROWS, 0),
            "Левее": (0, -_COLUMNS),
            "Правее": (0, _COLUMNS),
        }
        beyond = {
            words: address(top + down, left + across)
            for words, (down, across) in steps.items()
            if 0 <= top + down <= bottom and 0 <= left + across <= right
        }
        letters = (address(0, x)[:-1] for x in columns)
        return Window(dict(zip(letters, widths, strict=True)), cells, beyond)

    def _cell(self, place: Place, text: str, room: int) -> ShownCell:
        role = self.role(place)
        area = next((kind for kind, each in self._areas if each.holds(place)), "")
        looks = {
            "doubt": place in self._doubts,
            "numeric": isinstance(self.book.value(place), float),
            "bold": place[1:] in self.book.details[place.sheet].bold,
        }
        kinds = [*filter(None, (role, area and f"in-{area}")), *(x for x in looks if looks[x])]
        name = prose_text(self.quantities[place].name) if place in self.quantities else ""
        told = (ROLES.get(role), name, AREAS.get(area), "Есть вопрос" * looks["doubt"])
        return ShownCell(address(*place[1:]), text, kinds, ". ".join(filter(None, told)), room)

    def _on_problem_sheet_first(self, place: Place) -> tuple[bool, Place]:
        return not self.proposal or place.sheet != self.proposal.problems[0].sheet, place

    @cached_property
    def _doubts(self) -> list[Place]:
        asked_of = [self.area(question.cell).first for question in self.questions]
        return [self.refusal.cell] if self.refusal and self.refusal.cell else asked_of

    @cached_property
    def _areas(self) -> list[tuple[str, Area]]:
        return [
            (kind, area)
            for each in (self.proposal.problems if self.proposal else ())
            for kind, areas in zip(
                AREAS, (each.tables, each.variant_areas, each.handbook_areas), strict=True
            )
            for area in areas
        ]

    @cached_property
    def _outcome(self) -> Proposal | InputError:
        return _proposed(self.draft.content, self.draft.markup.model_dump_json())


def for_page(message: str) -> str:
    """A message without its closing advice on the flags of commands."""
    return _FOR_COMMANDS.sub("", message).strip()


@lru_cache(maxsize=4)
def _proposed(content: bytes, markup: str) -> Proposal | InputError:
    try:
        return propose(content, Markup.model_validate_json(markup))
    except InputError as error:
        return error


def _width(texts: list[list[str]], column: int) -> int:
    """Enough for the column's texts, but for those that can run on over an empty cell."""
    hemmed = (
        line[column]
        for line in texts
        if any(line[column + 1 : column + 2]) or len(line[column]) < 14
    )
    return min(max((_NARROWEST, *map(len, hemmed))), _WIDEST) + 3


def _room(line: list[str], widths: list[int], column: int) -> int:
    end = next((at for at in range(column + 1, len(line)) if line[at]), len(line))
    return sum(widths[column:end])
