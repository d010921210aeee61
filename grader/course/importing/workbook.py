"""An author's workbook: its values, its formulas as text, its names and its pictures."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from grader.errors import InputError
from grader.intake.files import zips
from grader.intake.files.cells import Position, address
from grader.intake.files.grid import refusing_damage, without_strays
from grader.intake.files.isolation import TimeBudget
from grader.intake.files.limits import MAX_FORM_ROWS, READING_SECONDS
from grader.intake.files.package import (
    Package,
    is_usual,
    links_of,
)
from grader.intake.files.workbooks import Sheet, isolated, read_sheets
from grader.intake.files.xlsx import XlsxBook
from grader.quantities.cells import Cell

_MOST_CELLS = 50_000
_PICTURE_SIDE, _PICTURE_BYTES = 2400, 2_500_000


class Place(NamedTuple):
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"лист «{self.sheet}», ячейка {address(self.row, self.column)}"


class Area(NamedTuple):
    """A range, from zero, both ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def places(self) -> list[Place]:
        rows, columns = range(self.top, self.bottom + 1), range(self.left, self.right + 1)
        return [Place(self.sheet, row, column) for row in rows for column in columns]

    def holds(self, place: Place) -> bool:
        in_rows = self.top <= place.row <= self.bottom
        return place.sheet == self.sheet and in_rows and self.left <= place.column <= self.right

    def row(self, index: int) -> "Area":
        return self._replace(top=self.top + index, bottom=self.top + index)

    def column(self, index: int) -> "Area":
        return self._replace(left=self.left + index, right=self.left + index)


@dataclass
class Details:
    """What a sheet holds beside its values."""

    formulas: dict[Position, str] = field(default_factory=dict)
    subscripted: dict[Position, str] = field(default_factory=dict)
    """Texts with lowered letters, which are written as `h_{w}`."""
    bold: set[Position] = field(default_factory=set)
    names: dict[str, str] = field(default_factory=dict)
    """The defined names that its formulas can use, in lower case, with what they stand for."""
    picture: tuple[str, bytes] | None = None
    """The suffix and the content."""
    has_other_drawings: bool = False


@dataclass(frozen=True)
class Workbook:
    sheets: dict[str, Sheet]
    details: dict[str, Details]

    def value(self, place: Place) -> Cell:
        rows = self.sheets[place.sheet].rows
        is_inside = place.row < len(rows) and place.column < len(rows[0])
        return rows[place.row][place.column] if is_inside else None

    def formula(self, place: Place) -> str:
        """With its `=`; empty for a constant."""
        return self.details[place.sheet].formulas.get((place.row, place.column), "")

    def extent(self, sheet: str) -> Area:
        rows = self.sheets[sheet].rows
        return Area(sheet, 0, 0, len(rows) - 1, len(rows[0]) - 1 if rows else -1)


def read_workbook(content: bytes) -> Workbook:
    """An .xlsx or .xlsm. Macros and links to other files are never looked at."""
    sheets = {sheet.name: sheet for sheet in read_sheets(content, MAX_FORM_ROWS)}
    if not (content.startswith(zips.SIGNATURES) and is_usual(Package(content))):
        raise InputError(
            "формулы читаются только из книги .xlsx",
            "Выберите «Файл → Сохранить как» и тип «Книга Excel (.xlsx)», без пароля.",
        )
    if sum(len(row) for sheet in sheets.values() for row in sheet.saved_rows) > _MOST_CELLS:
        raise InputError("книга слишком велика для задачи", "Оставьте в ней решение и таблицы.")
    found = dict(isolated(TimeBudget(READING_SECONDS), _details, content))
    return Workbook(sheets, {name: found.get(name, Details()) for name in sheets})


def _details(content: bytes) -> Iterator[tuple[str, Details]]:
    """Runs in the child process."""
    import openpyxl

    with refusing_damage():
        package = Package(content)
        parts = {entry.name: entry.part for entry in XlsxBook(package).sheets()}
        plain = io.BytesIO(without_strays(content) or package.repacked({}))
        book: Any = openpyxl.load_workbook(plain, read_only=True, keep_links=False, rich_text=True)
        for sheet in book.worksheets:
            names = {**book.defined_names, **sheet.defined_names}
            details = Details(names={key.casefold(): each.value for key, each in names.items()})
            sheet.reset_dimensions()
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                if cell.value is not None:
                    _note_cell(details, cell)
            _note_pictures(details, package, parts[sheet.title])
            yield sheet.title, details


def _note_cell(details: Details, cell: Any) -> None:
    position = cell.row - 1, cell.column - 1
    if cell.data_type == "f":
        is_plain = isinstance(cell.value, str)
        details.formulas[position] = cell.value if is_plain else _array_formula(cell)
    elif isinstance(cell.value, list):
        details.subscripted[position] = "".join(
            f"_{{{run}}}"
            if getattr(run, "font", None) and run.font.vertAlign == "subscript"
            else str(run)
            for run in cell.value
        )
    if cell.font and cell.font.b:
        details.bold.add(position)


def _array_formula(cell: Any) -> str:
    """One that fills several cells, or a data table, gets a function that nothing knows."""
    is_single = cell.value.ref in (cell.coordinate, f"{cell.coordinate}:{cell.coordinate}")
    text: str = getattr(cell.value, "text", "")
    return text if is_single and text else "=МАССИВ()"


def _note_pictures(details: Details, package: Package, part: str) -> None:
    """The largest picture is the figure."""
    drawings = [link.part for link in links_of(package, part) if link.kind == "drawing"]
    links = [link for drawing in drawings for link in links_of(package, drawing)]
    files = [package.read(link.part) for link in links if link.kind == "image"]
    pictures = list(filter(None, map(_picture, files)))
    details.picture = max(pictures)[1:] if pictures else None
    has_shapes = any(b"sp>" in package.read(drawing) for drawing in drawings)
    details.has_other_drawings = has_shapes or len(files) > bool(pictures)


def _picture(content: bytes) -> tuple[int, str, bytes] | None:
    """Its pixels, its suffix and a PNG or JPEG of a size fit for a sheet."""
    from PIL import Image

    try:
        image = Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF", "BMP", "TIFF"))
        pixels, is_photo = image.width * image.height, image.format == "JPEG"
        is_small = max(image.size) <= _PICTURE_SIDE and len(content) <= _PICTURE_BYTES
        if not (is_small and image.format in ("PNG", "JPEG")):
            image.thumbnail((_PICTURE_SIDE, _PICTURE_SIDE))
            page = Image.new("RGB", image.size, "white")
            page.paste(image, mask=image.convert("RGBA"))
            is_photo = is_photo or len(content) > _PICTURE_BYTES
            page.save(buffer := io.BytesIO(), "JPEG" if is_photo else "PNG")
            content = buffer.getvalue()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    return pixels, ".jpg" if is_photo else ".png", content
