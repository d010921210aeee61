"""The choice of page breaks, made from the heights of the pieces alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from grader.documents.tree import Block, Panel
from grader.pdf.model import MM, TEXT_HEIGHT, Page, Piece

LaidOut = Callable[[Block], Sequence[Piece]]
"""Gives a block's pieces: one, or one for each page of a tall block."""

# Pages break where the sum of these is least. A page's blank share costs its square, so a section
# is split sooner than a quarter of a page is left blank on a sheet, or half of a page in a book.
_PAGE_COST, _SHRINK_COST, _LONE_TAIL_COST = 0.05, 0.02, 0.4
SHEET_SPLIT_COST, BOOK_SPLIT_COST = 0.07, 0.4
_SMALLEST_SCALE = 0.95
_WIDEST_GAP = 5 * MM
_CONTINUATION_TOP = -8 * MM


class _Unit(NamedTuple):
    """Pieces that share a page, each with its distance from the top of the first."""

    pieces: Page
    height: float
    new_page: bool
    opens: str
    """The name of the section that starts with this unit, if one does."""
    continues: str
    """The name of the section that this unit lies in, if it opens none."""


def join_tall_runs(blocks: Sequence[Block], laid_out: LaidOut) -> list[Block]:
    """The blocks, with any that must stay together but overflow a page joined into one block.

    The engine then breaks that block over pages.
    """
    joined = []
    for run in _runs(blocks):
        if len(run) > 1 and _stacked(run, laid_out)[1] > TEXT_HEIGHT:
            content = tuple(Panel(block.content, "frame-content") for block in run)
            joined.append(replace(run[0], content=content, keep_with_next=False, aside=False))
        else:
            joined += run
    return joined


def paginate(
    blocks: Sequence[Block],
    laid_out: LaidOut,
    continuation: Callable[[str], Piece | None] = lambda section: None,
    split_cost: float = SHEET_SPLIT_COST,
) -> list[Page]:
    """The blocks' pieces dealt onto pages.

    A page that starts inside a section has that section's `continuation` in its top margin.
    """
    pages = []
    for units in _best_breaks(list(_units(blocks, laid_out)), split_cost):
        spare = TEXT_HEIGHT - sum(unit.height for unit in units)
        scale = min(1, TEXT_HEIGHT / (TEXT_HEIGHT - spare))
        openings = sum(bool(unit.opens) for unit in units[1:])
        gap = min(max(spare, 0) / max(openings, 1), _WIDEST_GAP)
        page: Page = []
        filled = 0.0
        for unit in units:
            filled += gap if page and unit.opens else 0
            for piece, top in unit.pieces:
                page.append(
                    (piece._replace(scale=scale) if scale < 1 else piece, filled + scale * top)
                )
            filled += scale * unit.height
        if units[0].continues and (head := continuation(units[0].continues)):
            page.append((head, _CONTINUATION_TOP))
        pages.append(page)
    return pages or [[]]


def _best_breaks(units: Sequence[_Unit], split_cost: float) -> Iterator[Sequence[_Unit]]:
    """The units of each page, for the breaks that cost least. Costs are summed from the end."""
    has_sections = any(unit.opens for unit in units)
    tallest = TEXT_HEIGHT / (_SMALLEST_SCALE if has_sections else 1)
    costs, ends = [0.0] * (len(units) + 1), [0] * len(units)
    for start in reversed(range(len(units))):
        options: list[tuple[float, int]] = []
        height, is_tail = 0.0, bool(units[start].continues)
        for end, unit in enumerate(units[start:], start + 1):
            height += unit.height
            if options and (height > tallest or unit.new_page):
                break
            is_tail = is_tail and not unit.opens
            blank = 1 - height / TEXT_HEIGHT
            if blank < 0:
                cost = _SHRINK_COST
            else:
                cost = blank**2 * (1 if end < len(units) else _LONE_TAIL_COST * is_tail)
            options.append((cost + costs[end], end))
        least, ends[start] = min(options)
        costs[start] = least + _PAGE_COST + split_cost * bool(units[start].continues)
    start = 0
    while start < len(units):
        yield units[start : ends[start]]
        start = ends[start]


def _units(blocks: Sequence[Block], laid_out: LaidOut) -> Iterator[_Unit]:
    section = ""
    for run in _runs(blocks):
        new_page, opens, (pieces, height) = run[0].new_page, run[0].section, _stacked(run, laid_out)
        section = opens or section
        parts = [(pieces, height)] if pieces else []
        if height > TEXT_HEIGHT:
            parts = [([(piece, 0)], piece.height) for piece, _ in pieces]
        for own, own_height in parts:
            yield _Unit(own, own_height, new_page, opens, "" if opens else section)
            new_page, opens = False, ""


def _runs(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """The stretches of blocks that no page break may part."""
    run: list[Block] = []
    for block in blocks:
        if run and (block.new_page or not run[-1].keep_with_next):
            yield run
            run = []
        run.append(block)
    if run:
        yield run


def _stacked(run: Sequence[Block], laid_out: LaidOut) -> tuple[Page, float]:
    """The run's pieces, each with its distance from the run's top, and the height of them all."""
    pieces: Page = []
    filled = lowest = 0.0
    for block in run:
        for piece in laid_out(block):
            pieces.append((piece, filled))
            lowest = max(lowest, filled + piece.height)
            filled += 0 if block.aside else piece.height
    return pieces, lowest
