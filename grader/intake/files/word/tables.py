"""The tables of a Word document. A cell whose number is in doubt carries the reason."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from grader.intake.files.cells import Span, check_extent, joined, shown_number
from grader.intake.files.grid import SparseSheet
from grader.intake.files.limits import check_sheet_count
from grader.intake.files.package import Package
from grader.intake.files.word.arithmetic import value_of
from grader.intake.files.word.formats import Element, Numbering, Styles, is_on, setting
from grader.intake.files.word.text import RAISED, ParagraphReader, Piece, name_of, shown
from grader.quantities.cells import Cell, DoubtfulCell
from grader.quantities.numbers import parse_number

_CAPTION_PARAGRAPHS = 3
_IN_LIST = Piece("", doubt="ячейка оформлена как список, с маркером или номером")
_FULL_NAME = re.compile(r"[А-ЯЁ][а-яё-]+\s+[А-ЯЁ]")
_WORD = re.compile(r"[^\W\d]{2}")


def read_docx(content: bytes, max_rows: int) -> Iterator[SparseSheet]:
    """Yield each table as a sheet named «Таблица N», captioned by the paragraphs above it.

    Tables inside other tables come last.
    """
    import docx
    from docx.oxml import parse_xml

    # Repacking holds every part to the limits, which python-docx would not.
    package = Package(content)
    pictures = dict.fromkeys(
        (name for name in package.parts if not name.endswith((".xml", ".rels"))), b""
    )
    document = docx.Document(io.BytesIO(package.repacked(pictures)))
    parts = (package.read(f"word/{name}.xml") for name in ("styles", "numbering"))
    styles, numbering = (parse_xml(xml) if xml else None for xml in parts)
    reader = _TableReader(Styles(styles), Numbering(numbering), max_rows)
    tables = list(reader.tables(document.element.body))
    for number, sheet in enumerate((*tables, *reader.nested), 1):
        check_sheet_count(number)
        sheet.name = f"Таблица {number}"
        yield sheet


class _TableReader:
    def __init__(self, styles: Styles, numbering: Numbering, max_rows: int) -> None:
        self.nested: list[SparseSheet] = []
        self._styles, self._numbering, self._max_rows = styles, numbering, max_rows
        self._paragraphs = ParagraphReader(styles)

    def tables(self, body: Element) -> Iterator[SparseSheet]:
        """The tables of the document's text, and of the text boxes in it."""
        above: list[str] = []
        for block in shown(body, "p", "tbl"):
            if name_of(block) == "p":
                above += filter(None, [_text(self._paragraph(block)[1])])
                for box in shown(block, "txbxContent"):
                    yield from self.tables(box)
            elif sheet := self._table(block, "\n".join(above[-_CAPTION_PARAGRAPHS:])):
                above = []
                yield sheet

    def _table(self, table: Element, caption: str) -> SparseSheet | None:
        """None if all the table's rows are deleted."""
        sheet = SparseSheet("", caption=caption)
        lines = [x for x in shown(table, "tr") if not is_on(x, "trPr/del")]
        spans: list[Span] = []
        open_spans: dict[int, int] = {}
        for row, line in enumerate(lines):
            column = int(setting(line, "trPr/gridBefore") or 0)
            for cell in (x for x in shown(line, "tc") if not is_on(x, "tcPr/cellDel")):
                end = column + int(setting(cell, "tcPr/gridSpan") or 1)
                check_extent(row + 1, end, self._max_rows)
                if setting(cell, "tcPr/vMerge") in ("", "continue") and column in open_spans:
                    spans[open_spans[column]] = spans[open_spans[column]]._replace(bottom=row)
                elif setting(cell, "tcPr/hMerge") in ("", "continue") and spans:
                    spans[-1] = spans[-1]._replace(right=max(spans[-1].right, end - 1))
                else:
                    open_spans[column] = len(spans)
                    spans.append(Span(row, column, row, end - 1))
                    _put(sheet, (row, column), self._contents(cell, caption))
                column = end
        sheet.merged = [
            span for span in spans if (span.top, span.left) != (span.bottom, span.right)
        ]
        return sheet if lines else None

    def _contents(self, cell: Element, caption: str) -> list[Piece]:
        pieces: list[Piece] = []
        for block in shown(cell, "p", "tbl", "altChunk"):
            inner = [x for line in shown(block, "tr") for x in shown(line, "tc")]
            if name_of(block) == "p":
                marker, own = self._paragraph(block)
                if marker != "":
                    own.append(Piece(marker) if marker and not _text(own) else _IN_LIST)
                pieces += [*own, Piece("" if self._runs_on(block) else "\n")]
            elif len(inner) == 1:
                pieces += self._contents(inner[0], caption)
            else:
                # A caption keeps it from being taken for the rest of the table before it.
                own_caption = _text(pieces) or caption or "Вложенная таблица"
                self.nested += filter(None, [self._table(block, own_caption)])
                pieces.append(Piece("", doubt="в ячейку вложена таблица или документ"))
        return pieces

    def _paragraph(self, paragraph: Element) -> tuple[str | None, list[Piece]]:
        """The paragraph's number or bullet, as `Numbering.next` gives it, and its pieces."""
        list_id, level = self._styles.list_of(paragraph)
        is_listed = list_id and not self._runs_on(paragraph)
        marker = self._numbering.next(list_id, level) if is_listed else ""
        return marker, list(self._paragraphs.pieces(paragraph))

    def _runs_on(self, paragraph: Element) -> bool:
        """Whether the paragraph's mark is deleted or hidden, so that the next one continues it."""
        mark = paragraph.find("{*}pPr")
        is_deleted = is_on(mark, "rPr/del") or is_on(mark, "rPr/moveFrom")
        return is_deleted or self._styles.look(mark, paragraph).is_hidden


def _put(sheet: SparseSheet, position: tuple[int, int], pieces: list[Piece]) -> None:
    """Fill a cell. What is struck out is dropped, unless nothing else is there."""
    kept = [each for each in pieces if not each.look.is_struck]
    struck, rest = _text([each for each in pieces if each.look.is_struck]), _text(kept)
    # A struck name with a remark beside it, such as «отчислен», has not been replaced.
    if (struck and not rest) or (_FULL_NAME.match(struck) and not _FULL_NAME.search(rest)):
        sheet.struck.add(position)
        sheet.cells[position] = DoubtfulCell(f"{struck} {rest}".strip(), "значение зачёркнуто")
    elif (cell := _cell(kept)) is not None:
        sheet.cells[position] = cell


def _cell(pieces: list[Piece]) -> Cell:
    text = _text(pieces)
    if not _WORD.search(text) and (doubt := next(_doubts(pieces, text), "")):
        return DoubtfulCell(text, doubt)
    if parse_number(text) is None and any(each.sign for each in pieces):
        # An index, or a power that is typed outside the equation, has no sign in the notation.
        notation = "".join(each.text if each.sign is None else each.sign for each in pieces)
        if not any(_is_shifted(pieces)) and (value := value_of(notation)) is not None:
            return shown_number(value, text)
    return text or None


def _doubts(pieces: Sequence[Piece], text: str) -> Iterator[str]:
    """The reasons why the text may not be the number that a reader sees."""
    yield from (each.doubt for each in pieces if each.doubt)
    written = [each for each in pieces if each.text.strip()]
    if re.search(r"\d *[\n\t]\s*\d", text) and parse_number(" ".join(text.split())) is not None:
        yield "число разорвано переносом строки или табуляцией"
    for one, other in pairwise(written):
        are_digits = one.text.rstrip()[-1].isdecimal() and other.text.lstrip()[0].isdecimal()
        line = min(one.look.position, written[0].look.position)
        if are_digits and other.look.position <= line - RAISED:
            yield "у числа нижний индекс"
    if len({each.look.is_white for each in written}) > 1:
        yield "часть текста набрана белым цветом"


def _is_shifted(pieces: Sequence[Piece]) -> Iterator[bool]:
    """For each piece outside an equation's powers, whether it is raised or lowered."""
    depth = 0
    for each in pieces:
        sign = each.sign or ""
        depth += sign.count("(") - sign.count(")") if depth or sign == "^(" else 0
        yield not depth and abs(each.look.position) >= RAISED


def _text(pieces: Sequence[Piece]) -> str:
    """The pieces joined, with what stands above the first of them written as a power."""
    line = next((each.look.position for each in pieces if each.text.strip()), 0)
    return joined((x.text, x.look.position - line >= RAISED) for x in pieces).strip()
