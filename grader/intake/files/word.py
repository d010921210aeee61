"""The tables of a Word document, through python-docx."""

import io
from collections.abc import Iterator
from typing import Any

from grader.intake.files.cells import Run, Span, check_extent, joined
from grader.intake.files.grid import SparseSheet
from grader.intake.files.limits import check_sheet_count
from grader.intake.files.package import Package, elements

_CAPTION_PARAGRAPHS = 3
_RUNS_NOT_STRUCK = ".//w:r[w:t][not(w:rPr/w:strike[not(@w:val)])] | .//m:r"
# The font Symbol draws Greek letters in the places of Latin ones.
_SYMBOL_FONT = str.maketrans(
    "abcdefghjklmnpqrstuwxyzDFGLPQSWY´×°-", "αβχδεφγηϕκλμνπθρστυωξψζΔΦΓΛΠΘΣΩΨ×·°−"
)


class _Numbering:
    """The numbers that Word prints by itself in the empty cells of a numbered column."""

    def __init__(self, xml: bytes) -> None:
        starts: dict[str, int] = {}
        self._next: dict[str, int] = {}
        owner = ""
        tags = ("abstractNum", "start", "num", "abstractNumId", "startOverride")
        for tag, attributes in elements(xml, *tags):
            if tag in ("abstractNum", "num"):
                owner = attributes.get("numId", attributes.get("abstractNumId", ""))
            elif tag == "start":
                starts.setdefault(owner, int(attributes["val"]))
            elif tag == "abstractNumId":
                self._next[owner] = starts.get(attributes["val"], 0)
            elif owner:
                self._next[owner], owner = int(attributes["val"]), ""

    def next(self, list_id: str) -> int:
        number = self._next.get(list_id, 1)
        self._next[list_id] = number + 1
        return number


def read_docx(content: bytes, max_rows: int) -> Iterator[SparseSheet]:
    """Yield each table as a sheet named «Таблица N», captioned by the paragraphs above it."""
    import docx
    from docx.oxml.ns import qn

    # Repacking holds every part to the limits, which python-docx would not.
    package = Package(content)
    pictures = dict.fromkeys(
        (name for name in package.parts if not name.endswith((".xml", ".rels"))), b""
    )
    document = docx.Document(io.BytesIO(package.repacked(pictures)))
    numbering = _Numbering(package.read("word/numbering.xml"))
    above: list[str] = []
    number = 0
    for block in document.element.xpath("(.//w:p | .//w:tbl)[not(ancestor::w:tbl)]"):
        if block.tag == qn("w:p"):
            above += filter(None, [_text(block).strip()])
            continue
        check_sheet_count(number := number + 1)
        sheet = SparseSheet(f"Таблица {number}", caption="\n".join(above[-_CAPTION_PARAGRAPHS:]))
        _fill(sheet, block, numbering, max_rows)
        above = []
        yield sheet


def _fill(sheet: SparseSheet, table: Any, numbering: _Numbering, max_rows: int) -> None:
    spans: list[Span] = []
    open_spans: dict[int, int] = {}
    for row, line in enumerate(table.tr_lst):
        column = line.grid_before
        for cell in line.tc_lst:
            check_extent(row + 1, column + cell.grid_span, max_rows)
            if cell.vMerge == "continue" and column in open_spans:
                spans[open_spans[column]] = spans[open_spans[column]]._replace(bottom=row)
            else:
                open_spans[column] = len(spans)
                spans.append(Span(row, column, row, column + cell.grid_span - 1))
                if text := "\n".join(map(_text, cell.p_lst)).strip():
                    sheet.cells[row, column] = text
                    if not cell.xpath(_RUNS_NOT_STRUCK):
                        sheet.struck.add((row, column))
                elif lists := cell.xpath("w:p/w:pPr/w:numPr/w:numId[@w:val != 0]/@w:val"):
                    sheet.cells[row, column] = str(numbering.next(lists[0]))
            column += cell.grid_span
    sheet.merged = [span for span in spans if (span.top, span.left) != (span.bottom, span.right)]


def _text(paragraph: Any) -> str:
    return joined(map(_run, paragraph.xpath(".//w:r | .//m:r")))


def _run(run: Any) -> Run:
    from docx.oxml.ns import qn

    if run.tag == qn("m:r"):
        text = "".join(each.text or "" for each in run.iter(qn("m:t")))
        return text, run.getparent().tag == qn("m:sup")
    symbols = "".join(chr(int(code, 16)) for code in run.xpath("w:sym/@w:char"))
    text = run.text + symbols
    if run.xpath("w:sym[@w:font='Symbol'] | w:rPr/w:rFonts[@w:ascii='Symbol']"):
        plain = (chr(ord(sign) & 0xFF) if ord(sign) >> 8 == 0xF0 else sign for sign in text)
        text = "".join(plain).translate(_SYMBOL_FONT)
    return text, bool(run.xpath("w:rPr/w:vertAlign[@w:val='superscript']"))
