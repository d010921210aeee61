"""A sheet as its filled cells: what the readers of .xls, .xlsb, .ods and .docx give."""

from dataclasses import dataclass, field

from grader.intake.cells import Looks, Overlay, Position, Rows, SavedSheet, Span, check_extent
from grader.intake.strays import find_strays


@dataclass
class SparseSheet:
    name: str
    hidden: bool = False
    caption: str = ""
    cells: Overlay = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)

    def laid_out(self, max_rows: int) -> SavedSheet:
        """The rectangle from A1, without stray cells. One over the limits is an InputError."""
        strays = find_strays(self.cells)
        kept = self.cells.keys() - strays if strays else self.cells
        height, width = (max(axis) + 1 for axis in zip((-1, -1), *kept, strict=True))
        check_extent(height, width, max_rows)
        rows: Rows = [[None] * width for _ in range(height)]
        for row, column in kept:
            rows[row][column] = self.cells[row, column]
        looks = Looks(tuple(self.merged), frozenset(self.hidden_rows), frozenset(self.struck))
        return SavedSheet(rows, {}, looks=looks, had_strays=bool(strays))
