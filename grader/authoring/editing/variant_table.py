"""A problem's variant table as texts that can be typed over, pasted and drawn from ranges.

It is written back as one CSV whose headers are the givens' ids, so that a given may be renamed.
"""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice, takewhile, zip_longest
from random import Random

from grader.authoring.editing.formula_showing import show_number
from grader.authoring.editing.problem import EditedProblem
from grader.authoring.editing.toml_text import Fields
from grader.authoring.problem_files import FilesInMemory
from grader.common.text import decoded
from grader.common.toml_files import validate
from grader.course.givens import build_given, build_parts, givens_with_kinds
from grader.course.model import Given
from grader.course.problems import table_sources
from grader.course.schema import GivenSpec, ProblemSpec, TableSpec
from grader.course.variant_tables import VariantTables
from grader.errors import InputError
from grader.intake.files.text import records, split_declaration
from grader.quantities.cells import Value
from grader.quantities.notation import default_symbol
from grader.quantities.numbers import parse_number
from grader.tables.headers import as_unit, unit_text
from grader.tables.selectors import VARIANT, parse_selector, speaks_of_picking
from grader.tables.subtables import VARIANT_WORD

USUAL_ROWS = 30
NUMBERED = "Вариант"
RULES = {
    NUMBERED: "по номеру варианта",
    "Последняя цифра шифра": "по последней цифре зачётки",
    "Предпоследняя цифра шифра": "по предпоследней цифре зачётки",
    "Две последние цифры шифра": "по двум последним цифрам зачётки",
    "Номер по списку": "по номеру в списке группы",
    "Первая буква фамилии": "по первой букве фамилии",
}
"""The usual headers of the rows' labels, each with the rule that it states."""

_NO_QUANTITY = re.compile(
    r"(?i)\W*(№|номер\w*)?\W*(вар|п/п|$)|(величин|параметр|показател|наименован|исходные|данные)\w*"
    r"(\W+(величин|параметр|показател|данны|обозн|ед|изм|размерн)\w*)*\W*$"
)
_WITH_SIGN = re.compile(r"([-−]?[\d.,]+) ?([°º%])")
_RAISED_ZERO = re.compile("(?<![⁰¹²³⁴-⁹])(?<![·⋅×*]10)⁰(?![⁰¹²³⁴-⁹])")
"""The degree sign, as it is typed in Word."""
_SOURCE_FIELDS = ("table", "sheet", "by", "skip")


@dataclass
class Strip:
    """The givens whose row is picked by one rule."""

    header: str
    """The header of the rows' labels, which states the rule."""
    labels: list[str]
    columns: dict[str, list[str]] = field(default_factory=dict)
    """The cells of each given, by its id."""

    def take_rule(self, header: str) -> None:
        """Pick the rows by another rule. Labels that the old rule gave are given anew."""
        rows, own = len(self.labels), set(self.labels)
        labels = labels_for(header, rows)
        if own == {*labels_for(self.header, rows)} and own != {*labels}:
            self.labels = labels if len(labels) == rows else labels_for(NUMBERED, rows)
        self.header = header


@dataclass
class VariantTable:
    strips: list[Strip]
    units: dict[str, str]
    """The units that the table's headers state, by the givens' ids."""
    is_plain: bool = True
    """Whether its file already has the form in which it would be written."""

    def strip_of(self, given: str) -> Strip | None:
        return next((strip for strip in self.strips if given in strip.columns), None)

    def drop(self, given: str) -> None:
        for strip in self.strips:
            strip.columns.pop(given, None)


def read_table(problem: EditedProblem) -> VariantTable:
    """The problem's table, also with blank or wrong cells. Raises InputError if it has no shape."""
    givens = _givens(problem)
    stated = {name: problem.fields[name] for name in _SOURCE_FIELDS if name in problem.fields}
    spec = validate(ProblemSpec, {"title": "", "statement": "", **stated}, problem.file)
    sources = table_sources(problem.folder, problem.id, spec)
    if not problem.folder.has(sources[0].file):
        return VariantTable([], {})
    is_own = sources == [TableSpec(file=f"{problem.id}.csv")]
    plain = is_own and _plain_table(decoded(problem.files[sources[0].file]), givens)
    return plain or _loaded_table(problem, problem.folder, sources)


def write_table(problem: EditedProblem, table: VariantTable) -> None:
    """Make this the problem's table. Its cells are in the givens' units."""
    columns: list[list[str]] = []
    givens = _givens(problem)
    for strip in filter(lambda strip: strip.columns, table.strips):
        columns.append([strip.header, *strip.labels])
        for id, cells in strip.columns.items():
            unit = givens[id].get("unit", table.units.get(id, ""))
            columns.append([id + f"[{unit}]" * bool(as_unit(unit)), *cells])
            if "by" in problem.givens.get(id, ()):
                problem.set(f"given/{id}/by", None)
    text = io.StringIO()
    csv.writer(text, delimiter=";", lineterminator="\n").writerows(zip_longest(*columns))
    problem.files[f"{problem.id}.csv"] = text.getvalue().encode("utf-8-sig")
    for name in _SOURCE_FIELDS if not table.is_plain else ():
        problem.set(name, None)
    table.is_plain = True


def pasted_rows(text: str) -> list[list[str]]:
    """The cells of a table that was copied from Excel or Word."""
    _, delimiter, body = split_declaration(_RAISED_ZERO.sub("°", text.strip("\r\n")))
    rows = [
        [" ".join(x.split()) for x in row]
        for row in records(body, "\t" if "\t" in body else delimiter)
    ]
    width = max(map(len, rows), default=0)
    rows = [row + [""] * (width - len(row)) for row in rows if any(row)]
    columns = list(zip(*rows, strict=True))
    return [[_bare(x, (*row, *columns[at])) for at, x in enumerate(row)] for row in rows]


def _bare(cell: str, in_line: tuple[str, ...]) -> str:
    """The cell without its `°` or `%`, if a header in line with it states that unit."""
    if not (figure := _WITH_SIGN.fullmatch(cell)):
        return cell
    units = (as_unit(x) or as_unit(unit_text(x)) for x in in_line if not _WITH_SIGN.fullmatch(x))
    return figure[1] if as_unit(figure[2]) in units else cell


def pasted_columns(rows: list[list[str]]) -> Iterator[tuple[list[str], list[str]]]:
    """The header's lines and the cells of each quantity, whichever way the variants run."""
    rows = [row for row in rows if len({*row} - {""}) > 1 or parse_number(row[0]) is not None]
    down = [list(column) for column in zip(*rows, strict=True)]

    def head_of(lines: list[list[str]]) -> int:
        """How many cells at the start of these lines are words in all of them."""
        across = zip(*lines, strict=True)
        return len([*takewhile(lambda cells: all(parse_number(x) is None for x in cells), across)])

    def named_share(lines: list[list[str]]) -> float:
        head = head_of(lines)
        return len({tuple(line[:head]) for line in lines}) / len(lines) if head else 0

    lines = rows if named_share(rows) > named_share(down) else down
    head = head_of(lines)
    for line in lines:
        header = list(dict.fromkeys(filter(None, line[:head])))
        whole, cells = " ".join(header), line[head:]
        if any(cells) and not speaks_of_picking(whole) and not _NO_QUANTITY.match(whole):
            yield header, cells


def read_pasted(problem: EditedProblem, rows: list[list[str]]) -> VariantTable:
    """The pasted cells, read as a guide's table is."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(rows)
    folder = FilesInMemory.of(problem.root, {"pasted.csv": f"sep=\t\n{text.getvalue()}".encode()})
    names = pasted_names(problem)
    table = _loaded_table(problem, folder, [TableSpec(file="pasted.csv")], names)
    ids = {name: id for id, name in names.items()}
    for strip in table.strips:
        strip.columns = {ids[name]: cells for name, cells in strip.columns.items()}
    table.units = {ids[name]: unit for name, unit in table.units.items()}
    return table


def pasted_names(problem: EditedProblem) -> dict[str, str]:
    """What to call each quantity while a pasted table is read, by id.

    Once `d` is renamed to `D`, it goes by `D`, so that a column `d` does not overwrite it.
    """
    shown = problem.spelling.shown
    names = {
        id: id if symbol in ("", default_symbol(id)) else shown[id]
        for id, (symbol, _) in problem.spelling.quantities.items()
    }
    return names if len({*names.values()}) == len(names) else shown


def cell_of(given: Given, value: Value) -> str:
    """A value in SI as a table's cell, in the given's unit."""
    if given.optional and not value:
        return "—"
    cell = value if isinstance(value, str) else given.kind.cell(value)
    return cell if isinstance(cell, str) else f"{cell:.12g}".replace(".", ",")


def labels_for(header: str, rows: int) -> list[str]:
    """The labels of so many rows, or fewer, among which the header's digits or letters are dealt.

    >>> labels_for("Последняя цифра шифра", 4), labels_for("Вариант", 2)
    (['1, 5, 9', '2, 6, 0', '3, 7', '4, 8'], ['1', '2'])
    """
    values = []
    with suppress(InputError):
        values = (parse_selector(header, 0) or VARIANT).all_values
    if not values:
        return [str(number + 1) for number in range(rows)]
    values = values[1:] + values[:1] if values[0].isdecimal() else values
    return [", ".join(values[row::rows]) for row in range(min(rows, len(values)))]


def drawn_cells(draw: Fields | None, count: int, seed: str) -> list[str]:
    """Random values from a given's range or list, with no regard to the solution.

    None is taken again until all have been taken.
    """
    random, draw, values = Random(seed), draw or {}, []
    if "range" in draw:
        (low, high), step = draw["range"], draw.get("step", 1)
        stops = min(int((high - low) / step + 1e-9) + 1, 10**9)
        picked = random.sample(range(stops), max(0, min(stops, count)))
        values = [float(f"{low + step * stop:.12g}") for stop in picked]
    values = values or draw.get("one_of", [])
    rounds = (random.sample(values, len(values)) for _ in range(count))
    dealt = islice(chain.from_iterable(rounds), count)
    return [each if isinstance(each, str) else show_number(each) for each in dealt]


def rule_of(header: str) -> str:
    """The usual header that states the same rule; the header itself if there is none."""
    with suppress(InputError):
        selector = parse_selector(header, 0) or VARIANT
        return next((x for x in RULES if (parse_selector(x, 0) or VARIANT) == selector), header)
    return header


def _givens(problem: EditedProblem) -> dict[str, Fields]:
    groups = (group for key, group in problem.instances.items() if key.startswith("given/"))
    return {each["id"]: each for group in groups for each in group}


def _plain_table(text: str, givens: dict[str, Fields]) -> VariantTable | None:
    """A CSV in the form that `write_table` gives; None for any other."""
    _, delimiter, body = split_declaration(text)
    table = VariantTable([], {})
    for header, *cells in zip_longest(*filter(any, records(body, delimiter)), fillvalue=""):
        id, _, unit = header.removesuffix("]").partition("[")
        if id in givens and table.strips and not (table.strip_of(id) or givens[id].get("by")):
            strip, stated = table.strips[-1], as_unit(unit)
            if unit and stated != as_unit(givens[id].get("unit", unit)):
                return None
            strip.columns[id] = cells[: len(strip.labels)]
            table.units[id] = stated.text if stated else ""
        elif id not in givens and (VARIANT_WORD.search(header) or speaks_of_picking(header)):
            table.strips.append(Strip(header, list(takewhile(bool, cells))))
            if any(cells[len(table.strips[-1].labels) :]) or any(x in givens for x in cells):
                return None
        else:
            return None
    return table if all(strip.columns for strip in table.strips) else None


def _loaded_table(
    problem: EditedProblem,
    folder: FilesInMemory,
    sources: list[TableSpec],
    names: dict[str, str] | None = None,
) -> VariantTable:
    """The table as the course would load it. `names` has what to call the givens, by id."""
    specs = {id: validate(GivenSpec, each, problem.file) for id, each in _givens(problem).items()}
    if names:
        specs = {names[id]: x.model_copy(update={"id": names[id]}) for id, x in specs.items()}
    tables = VariantTables(folder, specs, problem.course.cipher_digits)
    tables.read(sources)
    held = {block.given: tables.with_dashes_read(specs[block.given]) for block in tables.blocks}
    givens = {id: build_given(held[id], tables.holding(id)) for id in specs if id in held}
    parts = build_parts(tables, givens, problem.course)
    givens = givens_with_kinds(givens, parts)
    if refusal := next((part.refusal for part in parts if part.refusal), None):
        raise refusal
    strips = [
        Strip(
            part.vague_header or rule_of(f"По {part.selector.wording}"),
            list(part.rows),
            {
                id: [cell_of(givens[id], row[id]) for row in part.rows.values()]
                for id in part.givens
            },
        )
        for part in parts
    ]
    return VariantTable(strips, {id: given.unit.text for id, given in givens.items()}, False)
