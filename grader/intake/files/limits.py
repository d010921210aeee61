"""The limits on the size of input and on the time spent reading it, and their checks."""

from pathlib import Path

from grader.common.files import file_errors
from grader.common.text import format_number
from grader.errors import InputError, located

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_PART_BYTES = 50 * MEGABYTE
"""The largest unpacked size of one XML part of a workbook."""
MAX_ARCHIVE_DEPTH = 3
MAX_ARCHIVE_ENTRIES = 50_000
MAX_SHEETS = 200
MAX_SHEET_CELLS = 3_000_000
"""The most cells in the rectangle from A1 to a sheet's farthest filled cell."""
MAX_SHEET_ROWS = 300_000
MAX_FORM_ROWS = 20_000
MAX_ROSTER_ROWS = 50_000
MAX_PICTURE_PIXELS = 65_000_000
"""A phone's 64 Mp photo fits."""

CHILD_MEMORY_BYTES = 640 * MEGABYTE
FORM_READING_SECONDS = 1.3
READING_SECONDS = 8.0
FORMULA_SECONDS = 0.6
"""These three limits count processor time, and grow on a slow computer: marks stay the same."""


def reading_seconds(size: int) -> float:
    """The processor time allowed for reading a table of `size` bytes. A larger file gets more."""
    return min(max(FORM_READING_SECONDS, size / MEGABYTE * 12), READING_SECONDS)


def megabytes(size: int) -> str:
    return f"{format_number(-(-size * 10 // MEGABYTE) / 10)} МБ"


def check_file_size(size: int, mend: str = "Уберите лишнее или уменьшите рисунки.") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"файл слишком большой: {megabytes(size)} при пределе {megabytes(MAX_FILE_BYTES)}",
            mend,
        )


def too_large_unpacked(size: int, limit: int = MAX_UNPACKED_BYTES) -> InputError:
    return InputError(
        f"после распаковки слишком много данных: {megabytes(size)} при пределе {megabytes(limit)}",
        "Оставьте в файле только нужное.",
    )


def check_cells_so_far(count: int) -> None:
    """Stop searching a form after too many cells: the child's time limit does not cover that."""
    if count > MAX_SHEET_CELLS:
        raise InputError(
            f"в книге слишком много ячеек (предел — {format_number(MAX_SHEET_CELLS)})",
            "Удалите лишние листы и ячейки вдали от таблицы (их найдёт Ctrl+End).",
        )


def check_sheet_count(count: int) -> None:
    if count > MAX_SHEETS:
        raise InputError(
            f"в книге слишком много листов: {count} при пределе {MAX_SHEETS}", "Удалите лишние."
        )


def read_input(path: Path) -> bytes:
    """Read a file that the user named. A folder, or a file over the limit, is an InputError."""
    with file_errors():
        if path.is_dir():
            raise InputError("это папка, а нужен файл", "Укажите файл.", path)
        with located(path):
            check_file_size(path.stat().st_size)
        return path.read_bytes()
