"""An author's workbook as a person sees it: shown values, bold, comments, pictures and charts."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree import ElementTree

from grader.common.text import clean_text
from grader.course.cells.addresses import Area, Place, area_on
from grader.course.cells.calculation import Calculation
from grader.intake.files.cells import Position
from grader.intake.files.grid import refusing_damage, without_strays
from grader.intake.files.isolation import TimeBudget
from grader.intake.files.limits import MAX_FORM_ROWS, READING_SECONDS
from grader.intake.files.package import Package, links_of
from grader.intake.files.workbooks import Sheet, isolated, read_sheets
from grader.intake.files.xlsx import XlsxBook
from grader.quantities.cells import Cell, cell_text
from grader.quantities.numbers import parse_number

_PICTURE_SIDE, _PICTURE_BYTES = 2400, 2_500_000


class Chart(NamedTuple):
    title: str
    series: list[tuple[str, str]]
    """The ranges of each line's abscissas and ordinates, as Excel writes them."""


@dataclass
class Details:
    """What a sheet holds beside its values and formulas."""

    subscripted: dict[Position, str] = field(default_factory=dict)
    """Texts with lowered letters, which are written as `h_{w}`."""
    suffixes: dict[Position, str] = field(default_factory=dict)
    """The texts that number formats show after values, as `0.0" кН"` does."""
    bold: set[Position] = field(default_factory=set)
    comments: dict[Position, str] = field(default_factory=dict)
    text_boxes: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    picture: tuple[str, bytes] | None = None
    """The suffix and the content of the largest one."""
    has_other_drawings: bool = False


@dataclass(frozen=True)
class Workbook:
    calculation: Calculation
    sheets: dict[str, Sheet]
    details: dict[str, Details]

    def value(self, place: Place, is_spread: bool = False) -> Cell:
        """What a cell holds. With `is_spread`, each cell of a merged range holds its value."""
        sheet = self.sheets.get(place.sheet)
        rows = (sheet.unmerged_rows if is_spread else sheet.rows) if sheet else []
        is_inside = 0 <= place.row < len(rows) and 0 <= place.column < len(rows[0])
        return rows[place.row][place.column] if is_inside else None

    def text(self, place: Place) -> str:
        """The text that a person sees in a cell."""
        return cell_text(self.value(place))

    def figure(self, place: Place) -> float | str | None:
        """A cell's number, also one typed as text, or else its word; None for anything else."""
        cell = self.value(place)
        if isinstance(cell, str):
            return (cell_text(cell) or None) if (number := parse_number(cell)) is None else number
        return float(cell) if isinstance(cell, float) else None

    def has_formula(self, place: Place) -> bool:
        return place in self.calculation.formulas

    def extent(self, sheet: str) -> Area:
        rows = self.sheets[sheet].rows
        return Area(sheet, 0, 0, len(rows) - 1, len(rows[0]) - 1 if rows else -1)

    def filled_part(self, area: Area) -> Area:
        """The range without its rows and columns past the sheet's last filled cell."""
        filled = self.calculation.contents.extents[area.sheet]
        return area._replace(
            bottom=min(area.bottom, filled.bottom), right=min(area.right, filled.right)
        )

    def region(self, area: Area) -> Area:
        """The whole table around `area`, as far as the empty rows and columns that bound it."""

        def is_filled(line: Area) -> bool:
            return any(map(self.text, line.places))

        while True:
            grown = Area(
                area.sheet,
                area.top - is_filled(area.row(-1)),
                area.left - is_filled(area.column(-1)),
                area.bottom + is_filled(area.row(area.height)),
                area.right + is_filled(area.column(area.width)),
            )
            if grown == area:
                return area
            area = grown


def read_workbook(content: bytes) -> Workbook:
    """An .xlsx or .xlsm. Macros and linked files are never opened."""
    calculation = Calculation.of(content)
    sheets = {sheet.name: sheet for sheet in read_sheets(content, MAX_FORM_ROWS)}
    found = dict(isolated(TimeBudget(READING_SECONDS), _details, content))
    sheets = {name: sheet for name, sheet in sheets.items() if name in found}
    return Workbook(calculation, sheets, found)


def around(*areas: Area) -> Area:
    """The smallest range that holds all these ranges of one sheet."""
    sheets, tops, lefts, bottoms, rights = zip(*areas, strict=True)
    return Area(sheets[0], min(tops), min(lefts), max(bottoms), max(rights))


def as_area(cells: Place | Area) -> Area:
    return cells if isinstance(cells, Area) else Area(*cells, cells.row, cells.column)


def overlap(one: Area, other: Area) -> bool:
    whole = around(one, other)
    is_near = whole.height < one.height + other.height and whole.width < one.width + other.width
    return one.sheet == other.sheet and is_near


def _details(content: bytes) -> Iterator[tuple[str, Details]]:
    """Runs in the child process."""
    import openpyxl

    with refusing_damage():
        package = Package(content)
        parts = {entry.name: entry.part for entry in XlsxBook(package).sheets()}
        plain = io.BytesIO(without_strays(content) or package.repacked({}))
        book: Any = openpyxl.load_workbook(plain, read_only=True, keep_links=False, rich_text=True)
        for sheet in book.worksheets:
            details = Details()
            sheet.reset_dimensions()
            for cell in (cell for row in sheet.iter_rows() for cell in row):
                if cell.value is not None:
                    _note_cell(details, cell)
            _note_comments(details, package, parts[sheet.title])
            _note_drawings(details, package, parts[sheet.title])
            yield sheet.title, details


def _note_cell(details: Details, cell: Any) -> None:
    position = cell.row - 1, cell.column - 1
    if isinstance(cell.value, list):
        details.subscripted[position] = "".join(
            f"_{{{run}}}"
            if getattr(run, "font", None) and run.font.vertAlign == "subscript"
            else str(run)
            for run in cell.value
        )
    if suffix := re.fullmatch(r'[^";]*[0#][^";]*"([^"]+)"', cell.number_format or ""):
        details.suffixes[position] = suffix[1].strip()
    if cell.font and cell.font.b:
        details.bold.add(position)


def _linked(package: Package, parts: list[str], kind: str) -> list[str]:
    return [link.part for part in parts for link in links_of(package, part) if link.kind == kind]


def _elements(package: Package, parts: list[str], tag: str) -> Iterator[ElementTree.Element]:
    for xml in filter(None, map(package.read, parts)):
        yield from ElementTree.fromstring(xml).iterfind(f".//{{*}}{tag}")


def _words(element: ElementTree.Element | None) -> str:
    """The text of a comment, or of a drawing with a line for each paragraph."""
    paragraphs = [] if element is None else element.findall(".//{*}p") or [element]
    lines = ("".join(run.text or "" for run in each.iterfind(".//{*}t")) for each in paragraphs)
    return "\n".join(lines).strip()


def _note_comments(details: Details, package: Package, part: str) -> None:
    """Excel starts a comment with a line that holds its author's name, which is left out."""
    for comment in _elements(package, _linked(package, [part], "comments"), "comment"):
        first, _, rest = (text := _words(comment)).partition("\n")
        if area := area_on("", comment.get("ref", "")):
            is_signed = rest and first.endswith(":")
            details.comments[area.top, area.left] = clean_text(rest if is_signed else text)


def _note_drawings(details: Details, package: Package, part: str) -> None:
    drawings = _linked(package, [part], "drawing")
    files = list(map(package.read, _linked(package, drawings, "image")))
    pictures = list(filter(None, map(_picture, files)))
    details.picture = max(pictures)[1:] if pictures else None
    shapes = list(map(_words, _elements(package, drawings, "sp")))
    details.text_boxes = list(dict.fromkeys(filter(None, shapes)))
    details.has_other_drawings = not all(shapes) or len(files) > bool(pictures)
    for chart in _elements(package, _linked(package, drawings, "chart"), "chart"):
        series = [
            (_range_of(each, "xVal", "cat"), _range_of(each, "yVal", "val"))
            for each in chart.iterfind(".//{*}ser")
        ]
        details.charts.append(Chart(clean_text(_words(chart.find("{*}title"))), series))


def _range_of(series: ElementTree.Element, *tags: str) -> str:
    return "".join(series.findtext(f"{{*}}{tag}//{{*}}f", "") for tag in tags)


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
