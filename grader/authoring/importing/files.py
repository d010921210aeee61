"""A proposal → the files of its course."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from grader.authoring.editing.toml_text import rewritten
from grader.authoring.importing.model import Fields, Grid, ProblemDraft, Proposal, Quantity
from grader.authoring.problem_files import COURSE_FILE, Files
from grader.course.schema import COURSE_FORMAT

_SHOWN_FIRST = ("title", "statement", "workbook", "figure", "table", "skip", "rules")
_PLAIN_SHEET = re.compile(r"(?i)(лист|sheet|задача|решение|расч[её]т|ответы)\s*\d*")


def course_files(proposal: Proposal, name: str, workbook: str) -> Files:
    """All but the workbook itself. Its `name` is the title where the author wrote none."""
    drafts, files = proposal.problems, Files()
    for draft in drafts:
        title = draft.title or (name if _PLAIN_SHEET.fullmatch(draft.sheet) else draft.sheet)
        fields = _problem_fields(draft, title, workbook)
        files |= draft.files | {f"{draft.id}.toml": _as_toml(fields)}
    problems = [draft.id for draft in drafts]
    course = {"format": COURSE_FORMAT, "title": name if drafts[1:] else title, "problems": problems}
    return files | {COURSE_FILE: _as_toml(course)}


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
    trimmed: Fields = _tidied(whole | fields)
    return trimmed


def _as_toml(fields: Fields) -> bytes:
    """The fields laid out as an author would write them."""
    tables: list[str] = [key for key in ("each", "given") if key in fields]
    tables += [f"grid.{name}" for name in fields.get("grid", ())]
    tables += [f"handbook.{x}{y}" for x in fields.get("handbook", ()) for y in ("", ".columns")]
    return rewritten("\n" * bool(tables) + "".join(f"[{x}]\n\n" for x in tables), fields).encode()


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


def _tidied(value: Any, key: str = "") -> Any:
    """The value with plain numbers, and without the empty and false fields, which are defaults."""
    if isinstance(value, list):
        return list(map(_tidied, value))
    if type(value) is float:
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(f"{value:.15g}")
    if not isinstance(value, dict):
        return value
    return {
        name: _tidied(inner, name)
        for name, inner in value.items()
        if key == "grid"
        or name == "ask"
        or (inner is not False and inner not in ("", [], {}, None))
    }
