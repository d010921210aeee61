"""A workbook's calculation: which cells a formula reads, and what it gives when some are set."""

import cmath
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from typing import Self

from grader.course.cells.addresses import Area, Place
from grader.course.cells.contents import Contents, ErrorValue, Saved, read_contents
from grader.course.cells.engine import LARGEST_ARRAY, Input, Program, Writer
from grader.course.cells.syntax import Call, Node, UnsavedLink, call, parse, searched, walk
from grader.errors import InputError
from grader.quantities.cells import number_text

MOST_FORMULAS = 5000
"""How many formulas may lie between a value and the cells that are set for it."""
MOST_READINGS = 1_000_000
"""How many cells all the needed formulas of a workbook may read, counting each time."""

_NOISE, _LOOP_GAP = 1e-9, 0.01


class Calculation:
    """Only the formulas that are asked about are parsed, so no other cell can be refused."""

    def __init__(self, contents: Contents, lines: Collection[Area] = ()) -> None:
        """A look-up in one of the `lines` of a variant table reads that line's first cell."""
        self.contents, self._lines = contents, lines
        self.saved, self.formulas = contents.saved, contents.formulas
        self.sheets = tuple(sheet for sheet in contents.extents if not sheet.startswith("["))
        self._trees: dict[Place, Node] = {}
        self._reads: dict[Place, tuple[Place, ...]] = {}
        self._readings = 0

    @classmethod
    def of(cls, content: bytes) -> Self:
        """The calculation of an .xlsx or .xlsm."""
        return cls(read_contents(content))

    def tree(self, place: Place) -> Node:
        """The formula of a cell. One that reads an unsaved link is replaced by its saved value."""
        if place not in self._trees:
            with _refusing_by(place):
                try:
                    self._trees[place] = _with_lines(parse(self.contents, place), self._lines)
                except UnsavedLink as link:
                    self._trees[place] = self._instead_of_link(place, str(link))
        return self._trees[place]

    def reads(self, place: Place) -> tuple[Place, ...]:
        """The cells that a cell's formula names, singly or in ranges; none for a constant."""
        if place not in self._reads and place in self.formulas:
            with _refusing_by(place):
                self._reads[place] = self._named_in(self.tree(place))
                self._readings += len(self._reads[place])
                check_readings(self._readings)
        return self._reads.get(place, ())

    def upstream(self, places: Iterable[Place], stop: Collection[Place] = ()) -> list[Place]:
        """These cells and all that they read, directly or not, going no further than `stop`."""
        found = list(dict.fromkeys(places))
        seen = set(found)
        for place in found:
            for read in () if place in stop else self.reads(place):
                if read not in seen:
                    seen.add(read)
                    found.append(read)
        return found

    def loop(self, place: Place, stop: Collection[Place] = ()) -> list[Place]:
        """The cells of the circular reference that this cell is in; none if there is none."""
        above = self.upstream(self.reads(place), stop)
        members, count = {place} & {*above}, 0
        while len(members) > count:
            count = len(members)
            members |= {x for x in above if x not in stop and not members.isdisjoint(self.reads(x))}
        return sorted(members)

    def links(self, places: Iterable[Place], stop: Collection[Place] = ()) -> list[Place]:
        """The cells among these and above them whose formulas read another file."""
        return [
            place
            for place in self.upstream(places, stop)
            if place not in stop and "]" in self.formulas.get(place, "") and self._is_linked(place)
        ]

    def value(self, place: Place, given: Mapping[Place, Input]) -> Saved:
        """What a cell's formula gives when the `given` cells hold these values."""
        program = self.program(place, given)
        return program(tuple(given[each] for each in program.inputs))

    def program(
        self,
        place: Place,
        inputs: Collection[Place],
        part: Node = None,
        givens: Collection[Place] = (),
        edge: float | None = None,
    ) -> Program:
        """A cell's formula, or a `part` of it, as a function of those `inputs` that it reads.

        The `givens` are known exactly, so a comparison of them alone is never on an `edge`.
        """
        tree = self.tree(place) if part is None else part
        with _refusing_by(place):
            cells = self.upstream(self._named_in(tree), inputs)
            between = [each for each in cells if each in self.formulas and each not in inputs]
            self._check_bounds(between)

        def is_computed(cell: Place) -> bool:
            return cell not in givens and (cell in self.formulas or cell in inputs)

        write = Writer(tuple(dict.fromkeys(cell.sheet for cell in cells)), is_computed, edge)
        texts = {}
        for each in between:
            with _refusing_by(each):
                texts[each] = write.formula(self.tree(each))
        fixed = (each for each in cells if each not in texts and each not in inputs)
        constants = {each: self.saved[each] for each in fixed if each in self.saved}
        taken = tuple(each for each in cells if each in inputs)
        with _refusing_by(place):
            return Program(write.formula(tree), constants, texts, taken, write.sheets)

    def check(self, places: Iterable[Place], stop: Collection[Place] = ()) -> None:
        """Refuses, by its cell, a needed formula that does not give the value saved with it.

        Each is computed from the saved values of what it reads, so the fault is the cell's own.
        """
        for place in reversed(self.upstream(places, stop)):
            if place in stop or place not in self.formulas or place not in self.saved:
                continue
            saved, found = self.saved[place], self.value(place, self.saved)
            if not self._agree(place, saved, found):
                raise InputError(
                    f"в книге сохранено {_shown(saved)}, а формула даёт {_shown(found)}",
                    "Пересчитайте книгу (F9), отключите «точность как на экране» и сохраните её. "
                    "Если это не помогло, запишите формулу другими функциями.",
                    place=str(place),
                )

    def _agree(self, place: Place, saved: Saved, found: Saved) -> bool:
        if isinstance(saved, ErrorValue) or isinstance(found, ErrorValue):
            return type(saved) is type(found)
        if (one := _as_complex(saved)) and (other := _as_complex(found)):
            return cmath.isclose(one, other, rel_tol=_NOISE)
        if isinstance(saved, str) or isinstance(found, str):
            # A number that is joined into a text has a comma in Russian Excel.
            return str(saved).replace(",", ".") == str(found).replace(",", ".")
        read = (self.saved.get(each) for each in self.reads(place))
        size = max((abs(each) for each in read if isinstance(each, float)), default=0)
        if math.isclose(saved, found, rel_tol=_NOISE, abs_tol=1e-14 * size):
            return True
        # Excel stops iterating before a circular reference has quite settled.
        return math.isclose(saved, found, rel_tol=_LOOP_GAP) and bool(self.loop(place))

    def _named_in(self, tree: Node) -> tuple[Place, ...]:
        places: list[Place] = []
        for node in walk(tree):
            if isinstance(node, Area):
                filled = self.contents.extents[node.sheet]
                bottom, right = min(node.bottom, filled.bottom), min(node.right, filled.right)
                area = node._replace(bottom=bottom, right=right)
                if len(places) + max(area.height, 0) * area.width > LARGEST_ARRAY:
                    raise _too_large()
                places += area.places
            elif isinstance(node, Place):
                places.append(node)
        return tuple(dict.fromkeys(places))

    def _check_bounds(self, between: list[Place]) -> None:
        if len(between) > MOST_FORMULAS:
            raise _too_large()
        among = set(between)
        try:
            TopologicalSorter({each: among & {*self.reads(each)} for each in between}).prepare()
        except CycleError as cycle:
            raise InputError(
                "в книге циклическая ссылка",
                "Сделайте эту ячейку шагом задачи, и она найдётся последовательными приближениями.",
                place=str(cycle.args[1][0]),
            ) from None

    def _is_linked(self, place: Place) -> bool:
        is_replaced = self.tree(place) == self.saved.get(place)
        return is_replaced or any(each.sheet not in self.sheets for each in self.reads(place))

    def _instead_of_link(self, place: Place, link: str) -> Saved:
        """The cell's saved value, if its formula is nothing but the link."""
        if place in self.saved and self.formulas[place].lstrip("=+ ") == link:
            return self.saved[place]
        raise InputError(
            f"ссылка {link} ведёт в другую книгу, а её значение здесь не сохранено",
            "Перенесите нужные числа в эту книгу.",
        )


def check_readings(count: int) -> None:
    """Refuses a calculation that reads so many cells, if that is past the bound."""
    if count > MOST_READINGS:
        raise _too_large()


def _with_lines(node: Node, lines: Collection[Area]) -> Node:
    if not (lines and isinstance(node, Call)):
        return node
    results = searched(node)[1]
    if results and 1 in (results.height, results.width):
        for line in lines:
            if all(map(results.holds, line.places[:2])):
                return line.first
    return call(node.name, *(_with_lines(each, lines) for each in node.arguments))


@contextmanager
def _refusing_by(place: Place) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if error.place else error.at(place=str(place))) from None


def _too_large() -> InputError:
    return InputError(
        "расчёт слишком велик для задачи", "Сократите таблицы и диапазоны, которые он читает."
    )


def _as_complex(value: Saved) -> complex | None:
    """The number in a text such as «3,5+4i»; None for any other value."""
    try:
        return (
            complex(value.replace(",", ".").replace("i", "j")) if isinstance(value, str) else None
        )
    except ValueError:
        return None


def _shown(value: Saved) -> str:
    if isinstance(value, ErrorValue):
        return value.shown
    if isinstance(value, bool):
        return "ИСТИНА" if value else "ЛОЖЬ"
    return f"«{value}»" if isinstance(value, str) else number_text(float(f"{value:.11g}"))
