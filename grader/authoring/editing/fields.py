"""The editor's fields: the text that stands in each, and what typing into it changes."""

import ast
import math
import re
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from grader.authoring.editing import codecs
from grader.authoring.editing.angles import check_angles
from grader.authoring.editing.codecs import Codec, flag, number_within
from grader.authoring.editing.columns import (
    ROW_FIELD,
    ROW_MARK,
    column_spelling,
    hide_row_fields,
    restore_row_fields,
)
from grader.authoring.editing.formula_tokens import tokens_of
from grader.authoring.editing.problem import EditedProblem, symbol_of
from grader.authoring.editing.spelling import Spelling, alike
from grader.authoring.editing.toml_text import Fields
from grader.authoring.editing.variant_table import (
    NUMBERED,
    USUAL_ROWS,
    Strip,
    VariantTable,
    drawn_cells,
    labels_for,
    read_table,
    write_table,
)
from grader.course.formula import parse_formula
from grader.errors import InputError
from grader.tables.headers import DASHES

# A key's pattern, in which `*` stands for an id or an index, with the kind of that field.
_CODECS = {
    "title|(given|step)/*/name|step/*/mistakes/*/hint|plot/*/line/*/points/*/name": codecs.NAME,
    "statement|rules/*|remark/*/text|plot/*/title": codecs.STATEMENT,
    "diagrams|plot/*/line/*/label": codecs.TEMPLATE,
    "(given|step)/*/heading|grid/*/(title|heading)|plot/*/(datum|[xy]/name)": codecs.PROSE,
    "step/*/(explain|law|other_case|cases/*/name)": codecs.PROSE,
    "(given|step)/*/symbol|plot/*/[xy]/symbol": codecs.SYMBOL,
    "(given|step)/*/unit|plot/*/[xy]/unit": codecs.UNIT,
    "given/*/value": codecs.VALUE,
    "each/*/*/*": replace(codecs.VALUE, blank=0),
    "draw/*": codecs.RANGE,
    "given/*/also": codecs.NUMBERS,
    "step/*/choose": codecs.SERIES,
    "step/*/(formula|formula/*|also/*|(cases|mistakes)/*/formula)": codecs.FORMULA,
    "plot/*/line/*/(points/*/)?[xy]": codecs.FORMULA,
    "step/*/first|require/*|remark/*/when": codecs.CONDITION,
    "step/*/(allowed|cases/*/when)": codecs.OPTIONAL_CONDITION,
    "step/*/equation|system/*/*": codecs.EQUATION,
    "step/*/between|plot/*/line/*/t": codecs.BOUNDS,
    "step/*/mistakes/*/replace": codecs.SUBSTITUTIONS,
    "step/*/tolerance|plot/*/line/*/tolerance": number_within(0.001, 50),
    "step/*/floor": number_within(1e-30, 1e30),
    "step/*/digits": number_within(3, 8, is_whole=True),
    "step/*/(min|max)": codecs.NUMBER,
    "step/*/ask|given/*/listed": flag(True),
    "step/*/(main|print|signed|empirical|exact|graph)|given/*/optional": flag(False),
    "(given|step)/*/difference|plot/*/y/reverse|plot/*/line/*/fill": flag(False),
    "plot/*/line/*/ask": Codec(lambda name, _: "1" * bool(name), lambda *_: "line"),
}
_PATTERNS = [(re.compile(keys.replace("*", "[^/]+")), codec) for keys, codec in _CODECS.items()]
_IN_TABLE = ("cell", "label", "rule")
"""The first parts of the keys `cell/GIVEN/ROW`, `label/STRIP/ROW` and `rule/STRIP`."""
_TEXTS = (codecs.NAME, codecs.PROSE, codecs.SYMBOL)
_RUN_OF_SYMBOLS = re.compile(r"{{.*?}}|([^\W\d_](?:_\{[^{}]*\}|[\w′'″])*)")


class ProblemFields:
    """The fields of one problem. A key that names none raises LookupError."""

    def __init__(self, problem: EditedProblem) -> None:
        self.problem = problem

    @cached_property
    def table(self) -> VariantTable | None:
        """The variant table; None if its file can't be read as one."""
        with suppress(InputError):
            return read_table(self.problem)
        return None

    def text(self, key: str) -> str:
        group, *path = key.split("/")
        if group in _IN_TABLE:
            return self._cells(key)[int(path[1])] if path[1:] else self._strip(path[0]).header
        codec, value = codec_of(key), self._value(key)
        text = "" if value in (None, "") else codec.show(value, self.spelling(key))
        return text.replace(mark, ROW_MARK) if (mark := self._row_field(key)) else text

    def is_locked(self, key: str) -> bool:
        """Whether the field holds a rule of drawing, or what each row of a table fills in."""
        if key.startswith("draw/"):
            return "formula" in (self.problem.get(key) or ())
        may_repeat = key.startswith(("given/", "step/")) and codec_of(key) not in _TEXTS
        return may_repeat and bool(ROW_FIELD.search(repr(self._value(key))))

    def enter(self, key: str, text: str) -> None:
        """Store what was typed. Raises InputError, and changes nothing, if it can't be read."""
        text = text.replace("\r\n", "\n").strip()
        if text == self.text(key).strip():
            return
        if key.partition("/")[0] in _IN_TABLE:
            self._enter_in_table(key, text)
            return
        codec, old, spelling = codec_of(key), self._value(key), self.problem.spelling
        if codec is codecs.SYMBOL and not text:
            raise InputError("обозначение не может быть пустым", "Впишите его.")
        value = self._read(key, text) if text else codec.blank
        if codec.is_formula and old not in (None, "") and value and _is_same_formula(old, value):
            return
        group, *path = key.split("/")
        if group == "given" and path[1] in ("name", "symbol", "unit"):
            self._relabel(key, value)
        else:
            self.problem.set(
                key, restore_row_fields(value) if self._is_columns_formula(key) else value
            )
        if codec is codecs.SYMBOL and group != "plot" and old and value:
            self._rename_in_texts(old, value, spelling, path[0])
        if group == "draw":
            self._follow_range(path[0], old, value)

    def spelling(self, key: str) -> Spelling:
        """The spellings for this field. A curve also has its parameter, and a column its row."""
        spelling = self.problem.spelling
        if self._is_columns_formula(key):
            return column_spelling(self.problem, self.problem.steps[key.split("/")[1]])
        if not (curve := re.fullmatch(r"(plot/\d+)(/line/\d+)/[xy]", key)):
            return spelling
        is_along_x = self.problem.get(f"{curve[1]}{curve[2]}/x") in (None, "t")
        along_x = [self.problem.get(f"{curve[1]}/x/symbol") or "x", "x"] * is_along_x
        symbol = next((each for each in along_x if not spelling.ids_of(each)), "t")
        return Spelling({**spelling.quantities, "t": (symbol, "параметр")}, spelling.units)

    def check_symbol(self, symbol: str) -> None:
        """Raises InputError if a given or a step has this symbol already."""
        for group in self.problem.instances.values():
            for each in (x for x in group if alike(symbol_of(x)) == alike(symbol)):
                fault = f"так уже обозначена величина «{each.get('name')}»"
                raise InputError(fault, "Добавьте индекс или возьмите другую букву.")

    def save_table(self) -> None:
        if self.table:
            write_table(self.problem, self.table)

    def _is_columns_formula(self, key: str) -> bool:
        """Whether the field holds formulas of a step that repeats for each row of a table."""
        group, *path = key.split("/")
        if group != "step" or "each" not in self.problem.steps[path[0]]:
            return False
        return codec_of(key).is_formula or codec_of(key) in (codecs.BOUNDS, codecs.SUBSTITUTIONS)

    def _row_field(self, key: str) -> str:
        """For a text of a table's column: the `<field>` that each row fills in. Else empty."""
        owner = "/".join(key.split("/")[:2])
        if not re.match("given/|step/", key) or codec_of(key) not in _TEXTS:
            return ""
        if not self.problem.get(f"{owner}/each"):
            return ""
        texts = (
            self._value(key),
            *(self.problem.get(f"{owner}/{x}") for x in ("name", "symbol")),
        )
        return found[0] if (found := ROW_FIELD.search(f"{texts} {owner}")) else ""

    def _value(self, key: str) -> Any:
        """The field's value, or the one that the loaded problem takes where it is not set."""
        value = self.problem.get(key)
        if self._is_columns_formula(key):
            return hide_row_fields(value)
        match key.split("/") if value is None else ():
            case ["given", id, "symbol"]:
                return symbol_of({"id": id} | self.problem.givens[id])
            case ["step", id, "symbol"]:
                return symbol_of(self.problem.steps[id])
            case ["given", id, "unit"] if self.table:
                return self.table.units.get(id)
            case ["step", _, "ask"] | ["given", _, "listed"]:
                return True
            case ["plot", _, "line", _, "x"]:
                return "t"
        return value

    def _read(self, key: str, text: str) -> Any:
        codec, (group, *path) = codec_of(key), key.split("/")
        spelling = self.spelling(key)
        if codec is codecs.FORMULA and group == "step":
            subject, sign, rest = text.partition("=")
            text = rest if sign and spelling.ids_of(subject.strip()) == [path[0]] else text
        if codec is codecs.VALUE and self.problem.givens[path[0]].keys() & {"text", "labels"}:
            return text
        value = codec.read(text, spelling)
        if codec.is_formula:
            check_angles(value, spelling, self._units(), path[0] if group == "step" else "")
        for bound in value if codec is codecs.BOUNDS and group == "step" else ():
            if not isinstance(bound, str) and abs(bound) > math.tau and "<" not in path[0]:
                check_angles(f"{path[0]} < {bound}", spelling, self._units())
        if mark := self._row_field(key):
            value = value.replace(f"_{ROW_MARK}", f"_{{{mark}}}").replace(ROW_MARK, mark)
        if codec is codecs.SYMBOL and group != "plot" and value != self._value(key):
            self.check_symbol(value)
        if codec is codecs.UNIT:
            return codecs.read_unit(text, "workbook" in self.problem.fields)
        return f"line{int(path[2]) + 1}" if group == "plot" and path[-1] == "ask" else value

    def _units(self) -> dict[str, str]:
        """The unit of each given and step, by id."""
        ids = (each["id"] for group in self.problem.instances.values() for each in group)
        stated = self.table.units if self.table else {}
        return {**dict.fromkeys(ids, ""), **stated, **self.problem.spelling.units}

    def _relabel(self, key: str, value: Any) -> None:
        """Change a given's name, symbol or unit, by which the table may be finding its column.

        The table's figures stay as they are, also under a new unit.
        """
        table, (_, id, name) = self.table, key.split("/")
        self.problem.set(key, "" if name == "unit" and not value else value)
        if not table or (table.is_plain and name != "unit"):
            return
        has_column = any(
            table.strip_of(each["id"]) for each in self.problem.instances[f"given/{id}"]
        )
        with suppress(InputError):
            if not has_column or (name != "unit" and read_table(self.problem) == table):
                return
        self.save_table()

    def _follow_range(self, id: str, old: Fields | None, new: Fields | None) -> None:
        """Fill a column from its new range, unless it has several figures of the author's own.

        One such figure, as from a workbook, stays the first variant's. A table of one row grows.
        """
        if not (strip := self.table and self.table.strip_of(id)):
            return
        if new and (strip.header, strip.labels) == (NUMBERED, ["1"]):
            strip.labels = labels_for(NUMBERED, USUAL_ROWS)
            strip.columns = {name: cells * USUAL_ROWS for name, cells in strip.columns.items()}
        cells = strip.columns[id]
        before, after = (drawn_cells(each, len(cells), id) for each in (old, new))
        if cells == before or not any(cells):
            strip.columns[id] = after or cells
        elif len(set(cells)) == 1 or cells[1:] == before[1:]:
            strip.columns[id] = cells[:1] + (after or cells[:1] * len(cells))[1:]
        if strip.columns[id] is not cells:
            self.save_table()

    def _rename_in_texts(self, old: str, new: str, before: Spelling, id: str) -> None:
        """Put a quantity's new symbol into each `$…$`, also as a part of `$l/d$` or `$ρgH$`."""

        def in_run(run: re.Match[str]) -> str:
            text = run[0]
            with suppress(InputError):
                for token in reversed([*tokens_of(text, before)] if run[1] else []):
                    if (token.kind, token.value) == ("name", id):
                        text = text[: token.start] + new + text[token.end :]
            return text

        def in_symbols(text: str) -> str:
            return new if text == old else _RUN_OF_SYMBOLS.sub(in_run, text)

        def renamed(value: Any) -> Any:
            if isinstance(value, dict):
                return {name: renamed(each) for name, each in value.items()}
            if isinstance(value, list):
                return list(map(renamed, value))
            if not isinstance(value, str):
                return value
            parts = enumerate(value.split("$"))
            return "$".join(in_symbols(part) if at % 2 else part for at, part in parts)

        if not self.problem.spelling.ids_of(old):
            self.problem.fields = renamed(self.problem.fields)
            self.problem.forget()

    def _strip(self, number: str) -> Strip:
        return (self.table.strips if self.table else [])[int(number)]

    def _cells(self, key: str) -> list[str]:
        group, name, _ = key.split("/")
        if group == "label":
            return self._strip(name).labels
        if not (strip := self.table and self.table.strip_of(name)):
            raise KeyError(key)
        return strip.columns[name]

    def _enter_in_table(self, key: str, text: str) -> None:
        group, name, *row = key.split("/")
        text = " ".join(text.split())
        if group != "cell" and not text:
            raise InputError("строку нужно подписать")
        is_word = self.problem.givens.get(name, {"text": True}).keys() & {"text", "labels"}
        if group == "cell" and text and not is_word and text not in DASHES:
            codecs.VALUE.read(text, self.problem.spelling)
        if row:
            self._cells(key)[int(row[0])] = text
        else:
            self._strip(name).take_rule(text)
        self.save_table()


@lru_cache(maxsize=8192)
def codec_of(key: str) -> Codec:
    """The kind of the field with this key. Raises KeyError if the editor has no such field."""
    for pattern, codec in _PATTERNS:
        if pattern.fullmatch(key):
            return codec
    raise KeyError(key)


def _is_same_formula(old: Any, new: str) -> bool:
    with suppress(InputError):
        return ast.dump(parse_formula(str(old)).tree) == ast.dump(parse_formula(new).tree)
    return False
