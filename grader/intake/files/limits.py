"""How much input the program takes on before it refuses, and reading a file within that."""

from pathlib import Path

from grader.common.files import file_errors
from grader.common.text import format_number
from grader.errors import InputError

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_PART_BYTES = 50 * MEGABYTE
"""One XML part of a workbook, unpacked."""
MAX_ARCHIVE_DEPTH = 3
MAX_ARCHIVE_ENTRIES = 50_000
MAX_SHEETS = 200
MAX_SHEET_CELLS = 3_000_000
"""The rectangle from A1 to the farthest filled cell."""
MAX_SHEET_ROWS = 300_000
MAX_FORM_ROWS = 20_000
MAX_ROSTER_ROWS = 50_000
MAX_PICTURE_PIXELS = 65_000_000
"""A phone's 64 Mp photo fits."""

CHILD_MEMORY_BYTES = 640 * MEGABYTE
FORM_READING_SECONDS = 1.3
READING_SECONDS = 8.0
FORMULA_SECONDS = 0.6
"""Processor time, so that a busy machine gives the same marks as an idle one."""


def reading_seconds(size: int) -> float:
    """The time for a table of `size` bytes: a long roster is a large file, and gets more."""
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
    """Searching a form's sheets takes time that the child's limit does not count."""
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
    """Its bytes. A folder, or a file over the limit, is an InputError."""
    with file_errors():
        if path.is_dir():
            raise InputError("это папка, а нужен файл", "Укажите файл.", path)
        try:
            check_file_size(path.stat().st_size)
        except InputError as error:
            raise error.at(path) from None
        return path.read_bytes()
