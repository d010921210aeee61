"""A problem stated once for all its variants.

The statement is filled in for each row of the table, with symbols in place of the values. What
comes out the same in all rows is printed once, and the rest under the words on whom it is for.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, compress, groupby
from typing import NamedTuple, TypeVar

from grader.common.text import NO_BREAK_SPACE, uncapitalised
from grader.course.grids import in_grids
from grader.course.model import Data, Given, Problem
from grader.documents.book.variants import Dealing, given_text, label_head, listed
from grader.documents.figures import Figure
from grader.documents.notes import formula_notes
from grader.documents.problem_blocks import arranged, data_tables, given_cells, two_columns
from grader.documents.prose import prose
from grader.documents.sheet import asked_blocks
from grader.documents.statement import (
    Statement,
    course_figure,
    givens_in_use,
    show,
    statement_showing,
)
from grader.documents.tree import (
    Block,
    Heading,
    Node,
    Panel,
    Paragraph,
    Styled,
    SvgImage,
    Text,
    joined,
)
from grader.errors import InputError
from grader.figures.shown import Shown
from grader.solving import Solution, solve
from grader.tables.variant_rows import Part

Item = TypeVar("Item", bound=Hashable)

_SENTENCE_END = re.compile(r"(?<=[.?!]) (?=[А-ЯЁ])")
_LABEL_OR_OUTLINE = re.compile(r'(?<=>)[^<>]+(?=</text>)|(?<= d=")[^"]*Z(?=")')
_NUMBERS = re.compile(r"[-\d., ]+")
_FILL = re.compile(r' fill="[^"]*"')
_MOST_CORNERS = 12
"""Outlines with more corners, such as gears, count as one shape."""
_SHORT_ENOUGH = 80
"""Up to so many letters, the words on whom a passage is for name a scheme sooner than rows."""
_MOST_WORDS_SPELT_OUT = 2
"""A given that takes more words than this is left to the table, and not named in the text."""
_ROW_WIDTH_MM, _FIGURE_GAP_MM = 180, 5


class _Trait(NamedTuple):
    """Something by which a reader knows their variant: a given's word, or a table's row."""

    name: str
    values: Sequence[str]
    """Its value in each of the problem's rows."""


@dataclass(frozen=True)
class GeneralProblem:
    """A problem with all the rows that students can get. `number` is its place in the course."""

    problem: Problem
    number: int
    dealing: Dealing

    @cached_property
    def solutions(self) -> list[Solution]:
        problem = self.problem
        issued = [
            data
            for data in problem.rows.values()
            if all(self._labels(part, data) for part in problem.parts)
        ]
        return [solve(problem, data) for data in issued or problem.rows.values()]

    def blocks(self, tolerance: float, handbooks: str) -> Iterator[Block]:
        """The statement, the figures, the data, what is asked, and the rules.

        `handbooks` are the numbers of the appendix's tables that the problem reads.
        """
        told = self._statements
        figures = self._figures()
        paragraphs = self._merged_texts([each.paragraphs for each in told])
        yield from arranged(paragraphs, figures[0][0] if len(figures) == 1 else None, [])
        yield from _figure_rows(figures) if figures[1:] else ()
        yield from self._data()
        to_draw = self._merged_texts([[each.diagrams] for each in told])
        words = told[0].diagrams if to_draw == [told[0].diagrams] else joined(" ", to_draw)
        yield from asked_blocks(self.problem, words, tolerance)
        notes: list[Node] = [
            Paragraph(rule, "note") for rule in self._merged_texts([each.rules for each in told])
        ]
        formulas = [formula_notes(self.problem, each.data) for each in self.solutions]
        for whom, nodes in self._merged(formulas):
            notes += [(Paragraph(whom, "whom"), tuple(nodes))] if whom else nodes
        if handbooks:
            notes.append(Paragraph(f"Справочные таблицы в приложении: {handbooks}.", "note"))
        if notes:
            yield Block(Heading(3, "Указания"), keep_with_next=True)
        yield from map(Block, notes)

    @cached_property
    def _varying(self) -> list[Given]:
        """The givens that the tables hold, but for those that no variant has."""
        used = {given for solution in self.solutions for given in givens_in_use(solution)}
        return [x for x in self.problem.givens.values() if x.value is None and x in used]

    @cached_property
    def _shown(self) -> list[dict[str, Shown]]:
        """Each row's givens for the templates. Those that vary print as their symbols."""
        stand_ins = {}
        for given in self._varying:
            count = len({each.data[given.id] for each in self.solutions})
            if count > (_MOST_WORDS_SPELT_OUT if given.is_text else 1):
                stand_ins[given.id] = "(см. таблицу)" if given.is_text else f"${given.symbol}$"
        rows = (show(self.problem.givens.values(), each.values) for each in self.solutions)
        return [{id: replace(x[id], stand_in=stand_ins.get(id, "")) for id in x} for x in rows]

    @cached_property
    def _statements(self) -> list[Statement]:
        return list(map(statement_showing, self.solutions, self._shown))

    def _data(self) -> Iterator[Block]:
        all_listed = dict.fromkeys(given for each in self._statements for given in each.listed)
        constants, sample = [x for x in all_listed if x.value is not None], self.solutions[0]
        single = (x for x in in_grids(self.problem.grids, constants) if isinstance(x, Given))
        cells = [given_cells(given, given.value) for given in single]
        blocks = [Block(self.dealing.table(part, own, name)) for name, part, own in self._tables]
        if blocks and constants:
            blocks.append(Block(Paragraph("Во всех вариантах", "table-title"), keep_with_next=True))
        blocks += [Block(two_columns(cells))] if cells else []
        blocks += data_tables(sample, constants, measured=False)
        if blocks:
            yield Block(Heading(3, "Исходные данные"), keep_with_next=True)
        yield from blocks

    @cached_property
    def _tables(self) -> list[tuple[str, Part, list[Given]]]:
        """Each variant table's name, its part and its columns."""
        held = [(x, [y for y in self._varying if y.id in x.givens]) for x in self.problem.parts]
        held = [(part, givens) for part, givens in held if givens]
        return [
            (f"Таблица{NO_BREAK_SPACE}{self.number}{f'.{at}' * (len(held) > 1)}", part, givens)
            for at, (part, givens) in enumerate(held, 1)
        ]

    def _figures(self) -> list[tuple[Figure, Text]]:
        """One figure for each scheme, with the words on whom it is for.

        Figures that are drawn to scale, and differ in nothing else, count as one.
        """
        samples: dict[Hashable, dict[str, Shown]] = {}
        first: dict[Hashable, Figure] = {}

        def of_scheme(data: Data, shown: dict[str, Shown], figure: Figure) -> Figure:
            file = self.problem.figure_for(data)
            signs = tuple(isinstance(value, float) and value < 0 for value in data.values())
            likeness = file, data.get(self.problem.spec.scheme), signs, _outline(figure)
            # Drawn with another row's numbers, the figure shows what its own words change in it.
            words = {id: each for id, each in shown.items() if isinstance(each.si, str)}
            mixed, redrawn = samples.setdefault(likeness, shown) | words, figure
            with suppress(InputError):
                redrawn = course_figure(self.problem, file, mixed)
            return first.setdefault((likeness, _FILL.sub("", redrawn.html)), figure)

        rows = zip(self.solutions, self._shown, self._statements, strict=True)
        versions = [[of_scheme(x.data, y, z.figure)] if z.figure else [] for x, y, z in rows]
        return [(figure, whom) for whom, own in self._merged(versions) for figure in own]

    def _merged_texts(self, versions: Sequence[Sequence[Text]]) -> list[Text]:
        """The paragraphs of all rows, with each sentence said once."""
        if all(each == versions[0] for each in versions):
            return list(filter(None, versions[0]))
        sentences = [
            [(at, sentence) for at, text in enumerate(each) for sentence in _sentences(text)]
            for each in versions
        ]
        return [
            joined(" ", (whom, *(sentence for _, sentence in paragraph)))
            for whom, own in self._merged(sentences, ":")
            for _, paragraph in groupby(own, lambda each: each[0])
        ]

    def _merged(
        self, versions: Sequence[Sequence[Item]], colon: str = ""
    ) -> Iterator[tuple[Text, list[Item]]]:
        """The items of all rows in their order, in runs, each with the words on whom it is for."""
        order: list[Item] = []
        for version in versions:
            at = len(order)
            for item in reversed(version):
                if item not in order:
                    order.insert(at, item)
                at = order.index(item)
        for has, run in groupby(order, lambda item: [item in each for each in versions]):
            yield ("" if all(has) else Styled((prose(self._whom(has)), colon), "i")), list(run)

    def _whom(self, has: Sequence[bool]) -> str:
        """The words that single out these rows by the fewest traits: «Схема I, III»."""
        found: list[str] = []
        for size in range(1, len(self._traits) + 1):
            for traits in combinations(self._traits, size):
                keys = list(zip(*(trait.values for trait in traits), strict=True))
                own = dict.fromkeys(" и ".join(key) for key in compress(keys, has))
                if [" и ".join(key) in own for key in keys] == list(has):
                    names = " и ".join(uncapitalised(trait.name) for trait in traits)
                    values = f"— {'; '.join(own)}" if any(map(str.islower, own)) else listed(own)
                    found.append(f"{names[0].upper()}{names[1:]} {values}")
            if found:
                return min(found, key=lambda words: max(len(words), _SHORT_ENOUGH))
        return ""

    @cached_property
    def _traits(self) -> list[_Trait]:
        """The scheme, the other givens that are words, and the row of each table."""
        scheme, rows = self.problem.spec.scheme, [each.data for each in self.solutions]
        words = [x for x in self._varying if x.is_text or x.id == scheme]
        words.sort(key=lambda given: given.id != scheme)
        traits = [_Trait(x.name, [given_text(x, data[x.id]) for data in rows]) for x in words]
        for name, part, _ in self._tables:
            where = f" ({name.lower()})" * (len(self._tables) > 1)
            head = label_head(self.dealing.selector_of(part)) + where
            traits.append(_Trait(head, [listed(self._labels(part, data)) for data in rows]))
        return traits

    def _labels(self, part: Part, data: Data) -> list[str]:
        """The labels of the part's rows that hold these givens."""
        labels = self.dealing.labels_of(part)
        return [text for row, text in labels.items() if part.rows[row].items() <= data.items()]


def _sentences(text: Text) -> Iterator[Text]:
    sentence: list[Text] = []
    for node in text if isinstance(text, tuple) else (text,):
        parts: list[Text] = [*_SENTENCE_END.split(node)] if isinstance(node, str) else [node]
        for part in parts[:-1]:
            yield (*sentence, part)
            sentence = []
        sentence += filter(None, parts[-1:])
    yield from [tuple(sentence)] if sentence else ()


def _outline(figure: Figure) -> Hashable:
    """What stays the same when a figure is drawn to another scale: its labels and its shapes."""
    if not isinstance(figure.image, SvgImage):
        return figure.image
    found = _LABEL_OR_OUTLINE.findall(figure.image.svg)
    return frozenset(
        _NUMBERS.sub("", each)[:_MOST_CORNERS] if each.endswith("Z") else each for each in found
    )


def _figure_rows(figures: Sequence[tuple[Figure, Text]]) -> Iterator[Block]:
    """The figures with their captions, as many side by side as fit."""
    widest = max(figure.width_mm for figure, _ in figures) + _FIGURE_GAP_MM
    across = max(1, int((_ROW_WIDTH_MM + _FIGURE_GAP_MM) // widest))
    cells = [Panel((x.image, Paragraph(whom, "figure-title")), "scheme") for x, whom in figures]
    for start in range(0, len(cells), across):
        yield Block(Panel(tuple(cells[start : start + across]), "schemes"))
