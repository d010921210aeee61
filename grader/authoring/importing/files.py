"""A proposal → the files of its course."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Item

from grader.authoring.importing.model import Fields, Grid, ProblemDraft, Proposal, Quantity
from grader.authoring.problem_files import COURSE_FILE, Files
from grader.course.schema import COURSE_FORMAT

_SHOWN_FIRST = ("title", "statement", "workbook", "figure", "table", "skip", "rules")
_PLAIN_SHEET = re.compile(r"(?i)(лист|sheet|задача|решение|расч[её]т|ответы)\s*\d*")
_BY_LINE = ("rules", "answers", "line")
_LONGEST_LINE = 100


def course_files(proposal: Proposal, name: str, workbook: str) -> Files:
    """All but the workbook itself. Its `name` is the title where the author wrote none."""
    drafts, files = proposal.problems, Files()
    for draft in drafts:
        title = draft.title or (name if _PLAIN_SHEET.fullmatch(draft.sheet) else draft.sheet)
        text = tomlkit.dumps(_document(_problem_fields(draft, title, workbook)))
        files |= draft.files | {f"{draft.id}.toml": text.encode()}
    problems = [draft.id for draft in drafts]
    course = {"format": COURSE_FORMAT, "title": name if drafts[1:] else title, "problems": problems}
    return files | {COURSE_FILE: tomlkit.dumps(course).encode()}


def _problem_fields(draft: ProblemDraft, title: str, workbook: str) -> Fields:
    items = {grid.id: {at: dict(item) for at, item in grid.items.items()} for grid in draft.grids}
    givens: Fields = {}
    for section in _sections(draft, draft.givens, items):
        name = section.pop("id")
        givens[name] = section
    steps = list(_sections(draft, draft.steps, items))
    fields = {"title": title, "statement": draft.statement, "workbook": workbook} | draft.fields
    whole = {key: fields.pop(key) for key in _SHOWN_FIRST if key in fields} | {
        "question": [
            {
                "cell": x.cell,
                "text": x.text,
                "answers": [f"{y.flag} ({y.text[0].lower()}{y.text[1:]})" for y in x.answers],
            }
            for x in draft.questions
        ],
        "each": {name: list(own.values()) for name, own in items.items()},
        "grid": {x.id: {"title": x.table.title, "heading": x.table.heading} for x in draft.grids},
        "given": givens,
        "handbook": fields.pop("handbook", {}),
        "step": steps,
    }
    trimmed: Fields = _without_blanks(whole | fields)
    return trimmed


def _document(fields: Fields) -> tomlkit.TOMLDocument:
    """The fields laid out as an author would write them."""
    document = tomlkit.document()
    for key, value in sorted(fields.items(), key=lambda each: is_section(*each)):
        document[key] = toml_item(key, value, depth=0)
    return document


def toml_item(key: str, value: Any, depth: int) -> Item:
    """A value to put under this key. The depth of a file's own fields is 0."""
    if isinstance(value, dict):
        is_nested = key in ("handbook", "grid") and not depth
        table = (
            tomlkit.inline_table()
            if depth > 0 and key != "columns"
            else tomlkit.table(is_nested or None)
        )
        for name, inner in value.items():
            table[name] = toml_item(name, inner, 0 if is_nested else depth + 1)
        return table
    if isinstance(value, list) and not depth and is_section(key, value):
        sections = tomlkit.aot()
        for each in value:
            sections.append(toml_item("", each, 0))
        return sections
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(toml_item("", each, 1) for each in value)
        has_tables = any(isinstance(each, InlineTable) for each in array)
        return array.multiline(
            has_tables or (key in _BY_LINE and len(array.as_string()) > _LONGEST_LINE)
        )
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return tomlkit.item(
        int(value) if is_whole else float(f"{value:.15g}") if type(value) is float else value
    )


def is_section(key: str, value: Any) -> bool:
    return isinstance(value, dict) or key in ("step", "plot", "question")


def csv_bytes(rows: list[list[str]]) -> bytes:
    """A file that Russian Excel opens as it is, with no text taken for a formula."""

    def quoted(text: str) -> str:
        text = f'="{text.replace(chr(34), "")}"' if re.match(r"[=+@]|-[^\d]+\(", text) else text
        return '"' + text.replace('"', '""') + '"' if re.search('[;"\n]', text) else text

    return "".join(";".join(map(quoted, row)) + "\n" for row in rows).encode("utf-8-sig")


def _sections(
    draft: ProblemDraft, quantities: list[Quantity], items: Mapping[str, dict[int, Fields]]
) -> Iterator[Fields]:
    """A section for each quantity. Those of a grid are repeated ones, and stand together."""
    grids = {grid.table: grid for grid in draft.grids}
    for each in quantities:
        if each.table is None:
            symbol = each.symbol * (each.symbol != each.id)
            yield {"id": each.id, "name": each.name, "symbol": symbol} | _own_fields(each)
        elif grid := grids.pop(each.table, None):
            members = [x for x in quantities if x.table is grid.table]
            yield from _columns(grid, members, items[grid.id])


def _own_fields(quantity: Quantity) -> Fields:
    hidden = {"ask": False} if quantity.role == "worked" else {}
    return {"unit": quantity.unit, "cell": quantity.cell.reference} | hidden | quantity.fields


def _columns(grid: Grid, members: list[Quantity], items: dict[int, Fields]) -> Iterator[Fields]:
    """One section for the cells of a line that are alike. Givens' values go into the `items`."""
    table, places = grid.table, list(items)
    for line, column in sorted(grid.columns.items()):
        alike: list[tuple[Fields, list[int]]] = []
        for each in (x for x in members if table.line_of(x.cell) == line):
            item, own = table.item_of(each.cell), _own_fields(each)
            fields = column | own | {"cell": column["cell"]}
            if each.is_given:
                key = column["id"].removesuffix("<n>")
                key += "_" * (key in ("n", "at", "label"))
                items[item][key], fields["value"] = each.value, f"<{key}>"
            rows = next((rows for known, rows in alike if known == fields), None)
            if rows is None:
                alike.append((fields, rows := []))
            rows.append(places.index(item) + 1)
        for number, (fields, rows) in enumerate(alike):
            # Givens are keyed by their ids, so the further ones of a line are written one by one.
            some = {"rows": sorted(rows)} if len(rows) < len(places) else {}
            if number and members[0].is_given:
                for row in rows:
                    name = fields["id"].replace("<n>", items[places[row - 1]]["n"])
                    yield fields | {"id": name, "each": grid.id, "rows": [row]}
            else:
                yield {"id": fields["id"], "each": grid.id} | some | fields


def _without_blanks(value: Any, key: str = "") -> Any:
    """The value without the fields that only repeat a default: empty ones, and false ones."""
    if isinstance(value, list):
        return list(map(_without_blanks, value))
    if not isinstance(value, dict):
        return value
    return {
        name: _without_blanks(inner, name)
        for name, inner in value.items()
        if key == "grid"
        or name == "ask"
        or (inner is not False and inner not in ("", [], {}, None))
    }
