"""A course as it will be written: what the importer found, and the text of its files."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from grader.course.importing.layout import Row
from grader.course.importing.workbook import Area
from grader.course.schema import COURSE_FORMAT
from grader.intake.files.cells import address

Fields = dict[str, object]


@dataclass
class GivenDraft:
    id: str
    row: Row
    value: float | str | None
    """In the row's unit, as the sheet holds it now."""
    is_in_table: bool = False
    fields: Fields = field(default_factory=dict)


@dataclass
class StepDraft:
    id: str
    row: Row
    excel: str
    """The author's formula."""
    cases: list[tuple[str, str]]
    """Conditions with their formulas; a plain formula has an empty condition."""
    names: set[str]
    """All that it reads."""
    saved: float | str | None
    """The cell's value, in SI."""
    fields: Fields = field(default_factory=dict)


@dataclass
class ProblemDraft:
    id: str
    sheet: str
    title: str = ""
    statement: str = ""
    fields: Fields = field(default_factory=dict)
    givens: dict[str, GivenDraft] = field(default_factory=dict)
    steps: dict[str, StepDraft] = field(default_factory=dict)
    handbooks: dict[str, Fields] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    """Its tables and its figure."""
    unused_columns: dict[Area, list[str]] = field(default_factory=dict)
    """The headers that it skips in each of its variant tables."""
    notes: list[str] = field(default_factory=list)

    def as_toml(self) -> str:
        return "\n".join(self._lines()) + "\n"

    def _lines(self) -> Iterator[str]:
        yield from _assignments({"title": self.title, "statement": self.statement} | self.fields)
        yield "\n[given]"
        for given in self.givens.values():
            value = {} if given.is_in_table or "by" in given.fields else {"value": given.value}
            text = {"text": True} if isinstance(given.value, str) else {}
            fields = _described(given.id, given.row) | text | value | given.fields
            yield f"{given.id} = {_value(fields)}"
        for name, handbook in self.handbooks.items():
            yield f"\n[handbook.{name}]"
            yield from _assignments(handbook)
        for step in self.steps.values():
            cell = address(step.row.place.row, step.row.place.column)
            yield f"\n# {cell}: {' '.join(step.excel.split())}\n[[step]]"
            yield from _assignments({"id": step.id} | _described(step.id, step.row))
            if step.cases[0][0]:
                cases = (
                    ({"when": when} if when else {}) | {"formula": formula}
                    for when, formula in step.cases
                )
                yield "cases = [\n" + "".join(f"    {_value(case)},\n" for case in cases) + "]"
            else:
                yield from _assignments({"formula": step.cases[0][1]})
            yield from _assignments(step.fields)


def course_toml(title: str, problems: list[ProblemDraft]) -> str:
    fields = {"format": COURSE_FORMAT, "title": title, "problems": [each.id for each in problems]}
    return "\n".join(_assignments(fields)) + "\n"


def csv_bytes(rows: list[list[str]]) -> bytes:
    """A file that Russian Excel opens as it is, with no text taken for a formula."""

    def quoted(text: str) -> str:
        text = f'="{text.replace(chr(34), "")}"' if re.match(r"[=+@]|-[^\d]+\(", text) else text
        return '"' + text.replace('"', '""') + '"' if re.search('[;"\n]', text) else text

    return "".join(";".join(map(quoted, row)) + "\n" for row in rows).encode("utf-8-sig")


def _described(name: str, row: Row) -> Fields:
    fields = {"name": row.name, "symbol": row.symbol * (row.symbol != name), "unit": row.unit.text}
    return {key: text for key, text in fields.items() if text}


def _assignments(fields: Mapping[str, object]) -> Iterator[str]:
    return (f"{key} = {_value(value)}" for key, value in fields.items())


def _value(value: object) -> str:
    """JSON's strings, numbers and truth values are TOML's too."""
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignments(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, float):
        return f"{value:.15g}"
    return json.dumps(value, ensure_ascii=False)
