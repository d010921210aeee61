"""Finds the typed numbers that were worked out by hand for one variant, and don't suit others."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from grader.authoring.importing.found_values import upstream
from grader.authoring.importing.model import Quantity
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.survey import is_rounded
from grader.authoring.importing.workbook import as_area
from grader.common.text import label_key
from grader.course.cells.addresses import Place
from grader.course.cells.syntax import Call, walk
from grader.errors import InputError
from grader.quantities.cells import number_text
from grader.quantities.notation import prose_text
from grader.quantities.units import parse_unit

NEAR = 0.01
"""How closely a value that was sought by hand satisfies its equation."""

_CHOSEN = re.compile(
    r"подб[ои]р|подобран|приним|принят|назнача|выбира|зада[её]мся|goal ?seek|solver", re.IGNORECASE
)
_READ_OFF = re.compile(
    r"\b(по|из) (табл|график|номограмм|диаграмм|сортамент)(?!.*(вариант|задани|исходн))",
    re.IGNORECASE,
)
_OPENING = re.compile("дано|исходные данные", re.IGNORECASE)
_KNOWN_NUMBERS = (9.8, 9.81, 9.80665, 3.14, math.pi, math.e, 101_325, 273.15)
_MANY_DIGITS = 7
_EXACT = 1e-9
"""Round data often give equalities this close by chance."""


@dataclass
class TypedResults:
    """The signs that a given of one problem is a result."""

    roles: Roles
    varying: list[Quantity]
    """The givens that differ between variants."""

    def why(self, given: Quantity) -> str:
        """Why a typed number may be a result; empty if it is a plain given."""
        survey, book, cell = self.roles.survey, self.roles.survey.book, given.cell
        if not self._is_typed(given):
            return ""
        line = given.table.line_through(cell) if given.table else [cell]
        if cell != line[0] and not any(map(book.has_formula, line)):
            return ""  # A typed column is asked about once, at its first cell.
        wording = self._wording(given)
        if _CHOSEN.search(wording):
            return "по подписи оно подобрано или принято"
        if _digits(given) >= _MANY_DIGITS and not book.has_formula(cell):
            return "в нём много знаков, как после «Подбора параметра»"
        if not self._is_aside(given) and self._reads_varying(self._formulas_before(given)):
            return "оно стоит среди формул"
        if not survey.is_read(cell):
            return ""
        if _READ_OFF.search(wording) or any(_is_taken_at(wording, x) for x in self.varying):
            return "по подписи оно взято из справочника, и его лучше искать формулой, например ВПР"
        if first := next((x for x in self._changing if self._repeats(given, x)), None):
            return f"оно повторяет {quoted(first)}, и его лучше заменить на ={first.cell.reference}"
        if least := next((x for x in self._loose_ends if self._rounds(given, x)), None):
            return f"оно близко к {quoted(least)}, а ту ячейку формулы не читают"
        return "при нём сходится равенство, как после «Подбора параметра»" * (given in self._sought)

    def _is_typed(self, given: Quantity) -> bool:
        """Whether it is a number that no table gives and that is no well-known constant."""
        value, roles = given.value, self.roles
        return (
            isinstance(value, float)
            and not (given.varies or given.cell in roles.lines)
            and given.cell.sheet in roles.survey.book.sheets
            and not any(math.isclose(value, each, rel_tol=1e-6) for each in _KNOWN_NUMBERS)
        )

    def _is_aside(self, given: Quantity) -> bool:
        """Whether it stands unread after the solution, as a textbook's answer may."""
        is_last = all(step.cell < given.cell for step in self.roles.draft.steps)
        return is_last and not self.roles.survey.is_read(given.cell)

    def _wording(self, given: Quantity) -> str:
        """Its name, its notes and its comment."""
        survey, cell = self.roles.survey, given.cell
        asides = map(survey.book.text, survey.layouts[cell.sheet].asides.get(cell, {}).values())
        comment = survey.book.details[cell.sheet].comments.get(cell[1:], "")
        return " ".join([given.name, comment, *asides])

    def _formulas_before(self, given: Quantity) -> list[Place]:
        """The results that stand before a given in its line, with no «Дано» between."""
        roles, cell = self.roles, given.cell
        if given.table:
            before = [each for each in given.table.line_through(cell) if each < cell]
        else:
            texts = roles.survey.pages[cell.sheet].texts.items()
            openings = (x.row for x, text in texts if x < cell and _OPENING.fullmatch(text))
            above = (cell._replace(row=row) for row in range(max(openings, default=0), cell.row))
            before = [each for each in above if each in roles.labels]
        return [x for x in before if not (roles.is_data(x) or roles.copied(x) or self._is_dealt(x))]

    def _is_dealt(self, place: Place) -> bool:
        """Whether a formula only shows a given again, or makes one of the variant's number."""
        roles, tree = self.roles, self.roles.survey.trees.get(place)
        if isinstance(tree, Place):
            return roles.is_data(tree)
        return all(
            isinstance(x, Place) and roles.is_picker(x) for x in roles.survey.references(tree)
        )

    def _reads_varying(self, formulas: list[Place]) -> bool:
        survey, found, seen = self.roles.survey, list(formulas), set(formulas)
        for place in found:
            areas = map(as_area, survey.references(survey.trees.get(place)))
            new = {x for area in areas for x in survey.book.filled_part(area).places} - seen
            if any(each.cell in new for each in self.varying):
                return True
            found += new
            seen |= new
        return False

    @cached_property
    def _changing(self) -> list[Quantity]:
        """The numbers that differ between variants: givens, and the steps that read them."""
        found = dict.fromkeys(self.varying)
        for step in self.roles.draft.steps:
            if not found.keys().isdisjoint(step.reads):
                found[step] = None
        return [each for each in found if isinstance(each.value, float)]

    @cached_property
    def _loose_ends(self) -> list[Quantity]:
        """Those of them from which no other number is computed."""
        steps = (x for x in self.roles.draft.steps if isinstance(x.value, float))
        read = {each for step in steps for each in step.reads}
        return [each for each in self._changing if each not in read]

    def _repeats(self, given: Quantity, first: Quantity) -> bool:
        """Whether a given is another quantity typed again, under the same label."""
        own, its = (self.roles.label(each.cell) for each in (given, first))
        is_same = own.symbol == its.symbol and (
            own.symbol or label_key(own.name) == label_key(its.name)
        )
        return (
            bool(is_same and not given.table and not first.table)
            and math.isclose(in_si(given), in_si(first), rel_tol=NEAR)
            and given not in upstream(first)
        )

    def _rounds(self, given: Quantity, least: Quantity) -> bool:
        """Whether a given is a computed size, rounded."""
        return (
            self._are_akin(given, least)
            and is_rounded(in_si(given), in_si(least))
            and not (least.is_given or given.table or given in upstream(least))
        )

    def _are_akin(self, one: Quantity, other: Quantity) -> bool:
        """Whether they have one letter, as d and d₀ do, and units of one kind."""
        own, its = (self.roles.label(each.cell).symbol.partition("_")[0] for each in (one, other))
        return bool(own) and own.rstrip("'′") == its.rstrip("'′") and is_alike(one, other)

    @cached_property
    def _sought(self) -> set[Quantity]:
        """For each equality that holds here, the given that was likeliest tuned for it."""
        found = set()
        for left in (each for each in self._changing if not (each.is_given or each.table)):
            above = upstream(left) if (goals := list(self._goals_met(left))) else []
            if not any(each.fields.keys() & {"equation", "between"} for each in above):
                typed = (x for x in above if x.is_given and not x.table and self._is_typed(x))
                tuned = [x for x in typed if any(self._spoils(x, left, *each) for each in goals)]
                found.update(sorted(tuned, key=lambda each: (_digits(each), each.cell))[-1:])
        return found

    def _goals_met(self, left: Quantity) -> Iterator[tuple[float, float]]:
        """The values that a step nearly has, each with the size against which it is near."""
        is_loose = left in self._loose_ends
        for goal in self.roles.draft.givens:
            if isinstance(goal.value, float) and not goal.table and is_alike(goal, left):
                gap, size = abs(in_si(left) - in_si(goal)), abs(in_si(goal))
                if self.roles.survey.is_read(goal.cell):
                    is_goal = is_loose and self._are_akin(goal, left) and gap > _EXACT * size
                else:
                    is_goal = goal.varies or not self._is_aside(goal)
                yield from [(in_si(goal), size)] * (is_goal and gap < NEAR * size)
        size = largest_term(self.roles, left) * is_loose
        yield from [(0, size)] * (_EXACT * size < abs(in_si(left)) < NEAR * size)

    def _spoils(self, given: Quantity, left: Quantity, goal: float, size: float) -> bool:
        """Whether a step misses its goal once the given is changed, as no identity would."""
        with suppress(InputError):
            changed = {given.cell: float(given.value or 0) * 1.3}
            moved = self.roles.survey.book.calculation.value(left.cell, changed)
            if isinstance(moved, float):
                return abs(parse_unit(left.unit).to_si(moved) - goal) > 3 * NEAR * size
        return False


def largest_term(roles: Roles, step: Quantity) -> float:
    """The size of what a step subtracts or adds, in SI; 0 if it can't be a residual."""
    calls = (x for x in walk(roles.survey.trees.get(step.cell)) if isinstance(x, Call))
    terms = [x for x in step.reads if isinstance(x.value, float) and is_alike(x, step)]
    is_sum = any(each.name in ("-", "+", "SUM") for each in calls)
    return max((abs(in_si(each)) for each in terms if is_sum), default=0)


def quoted(quantity: Quantity) -> str:
    return f"«{prose_text(quantity.name)}»"


def in_si(quantity: Quantity) -> float:
    return parse_unit(quantity.unit).to_si(float(quantity.value or 0))


def is_alike(one: Quantity, other: Quantity) -> bool:
    """Whether their units are of one kind."""
    return parse_unit(one.unit).dimension == parse_unit(other.unit).dimension


def _digits(given: Quantity) -> int:
    return len(
        f"{abs(float(given.value or 0)):.11e}".partition("e")[0].replace(".", "").rstrip("0")
    )


def _is_taken_at(wording: str, given: Quantity) -> bool:
    """Whether a text says «при t» or «при 40 °C» of this given."""
    spellings = [re.sub("[_{}]", "", given.symbol)]
    if isinstance(given.value, float) and given.unit:
        spellings.append(number_text(given.value) + parse_unit(given.unit).text)
    text = re.sub(r"[_{}$]|(?<=\d) ", "", wording).replace("°С", "°C")
    return any(re.search(rf"\bпри {re.escape(x)}(?![\w/])", text) for x in spellings if x)
