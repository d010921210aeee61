"""Excel 97–2003 workbooks, and those that Excel locks with its built-in password."""

import io
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from grader.errors import InputError
from grader.intake.files import signatures, zips
from grader.intake.files.cells import (
    BUILT_IN_FORMATS,
    Run,
    Span,
    error_cell,
    formatted,
    joined,
    telling_format,
    truth_cell,
)
from grader.intake.files.grid import SparseSheet, read_values
from grader.intake.files.limits import check_sheet_count

ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")
_BUILT_IN_PASSWORD = "VelvetSweatshop"

_SUPERSCRIPT = 1
_UNICODE_VERSION, _CODE_PAGE_RECORD = b"\x00\x06", b"\x42\x00\x02\x00"


def unlock(content: bytes) -> Iterator[bytes]:
    """Yield the file decrypted with Excel's built-in password, or else raise InputError."""
    import msoffcrypto

    plain = io.BytesIO()
    try:
        locked = msoffcrypto.OfficeFile(io.BytesIO(content))
        locked.load_key(password=_BUILT_IN_PASSWORD)
        locked.decrypt(plain)
    except Exception:
        raise zips.encrypted() from None
    yield plain.getvalue()


def read_xls(content: bytes, max_rows: int) -> Iterator[SparseSheet]:
    """Yield each worksheet of an .xls file. Charts and macros are left out."""
    try:
        book = _open(content)
    except (InputError, MemoryError):
        raise
    except Exception:
        # Some programs export a file whose counts are wrong. xlrd refuses it; calamine does not.
        yield from read_values(content, max_rows)
        return
    check_sheet_count(book.nsheets)
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    codes |= {key: code for key, code in BUILT_IN_FORMATS.items() if not codes.get(key)}
    styles = {
        index: (telling_format(codes.get(style.format_key, "")), _font(book, style.font_index))
        for index, style in enumerate(book.xf_list)
    }
    for index in range(book.nsheets):
        yield _sheet(book, book.sheet_by_index(index), styles)
        book.unload_sheet(index)


def _open(content: bytes) -> Any:
    import xlrd

    stream = _workbook_stream(content)
    states_code_page = stream[4:6] == _UNICODE_VERSION or _CODE_PAGE_RECORD in stream[:300]
    try:
        return xlrd.open_workbook(
            file_contents=stream,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            encoding_override=None if states_code_page else "cp1251",
            logfile=io.StringIO(),
        )
    except xlrd.biffh.XLRDError as error:
        if "encrypted" not in str(error):
            raise
    return _open(next(unlock(content)))


def _font(book: Any, index: int) -> Any:
    return book.font_list[index if index < len(book.font_list) else 0]


def _sheet(book: Any, source: Any, styles: dict[int, tuple[str, Any]]) -> SparseSheet:
    import xlrd

    sheet = SparseSheet(source.name, bool(source.visibility))
    sheet.merged = [
        Span(top, left, low - 1, end - 1) for top, low, left, end in source.merged_cells
    ]
    sheet.hidden_rows = {row for row, info in source.rowinfo_map.items() if info.hidden}
    for row in range(source.nrows):
        cells = zip(source.row_types(row), source.row_values(row), strict=True)
        for column, (kind, value) in enumerate(cells):
            if value == "":
                continue
            telling, font = styles.get(source.cell_xf_index(row, column), ("", None))
            if kind == xlrd.XL_CELL_ERROR:
                value = error_cell(xlrd.error_text_from_code.get(value, "#"))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = truth_cell(bool(value))
            elif kind != xlrd.XL_CELL_TEXT:
                value = formatted(float(value), telling)
            elif runs := source.rich_text_runlist_map.get((row, column)):
                changes = [(at, _font(book, each).escapement == _SUPERSCRIPT) for at, each in runs]
                value = joined(_cut_into_runs(value, changes))
            sheet.cells[row, column] = value
            if font and font.struck_out:
                sheet.struck.add((row, column))
    return sheet


def _workbook_stream(content: bytes) -> bytes:
    import olefile

    with olefile.OleFileIO(io.BytesIO(content)) as container:
        for name in ("Workbook", "Book"):
            if container.exists(name):
                stream: bytes = container.openstream(name).read()
                if len(stream) < container.get_size(name):
                    raise zips.damaged()
                return stream
        if container.exists("WordDocument"):
            raise signatures.not_a_table("документ Word")
    raise zips.damaged()


def _cut_into_runs(text: str, changes: Sequence[tuple[int, bool]]) -> list[Run]:
    """Cut text into runs. Each change is an offset, and whether the text after it is raised."""
    bounds = pairwise([(0, False), *changes, (len(text), False)])
    return [(text[start:end], is_raised) for (start, is_raised), (end, _) in bounds]
