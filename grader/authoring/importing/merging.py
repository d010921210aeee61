"""Merges a new import into a course, taking the workbook's changes and keeping the author's edits.

Each file has three versions: as the last import proposed it, as it is now, and as proposed now.
"""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from grader.authoring.editing.toml_text import rewritten
from grader.authoring.importing.files import csv_bytes
from grader.authoring.importing.model import Fields, Markup
from grader.authoring.importing.moves import Moves
from grader.authoring.importing.record import as_recorded, cell_sections
from grader.authoring.problem_files import Files
from grader.common.toml_files import parse_toml

_WHOLE_LISTS = ("between", "points", "rows", "choose")
"""The lists that make one value, and are not merged item by item."""
_ADDRESSES = ("cell", "cells")
_ALWAYS_TAKEN = ("question", "workbook", "at")
"""The fields that only describe the workbook, so that an old value would be wrong."""


@dataclass
class Merger:
    moves: Moves | None = None
    decisive: Markup | None = None
    """What it says of a cell's name, symbol, unit or role outranks an edit of the files."""
    notes: list[str] = field(default_factory=list)

    def files(self, proposed: Mapping[str, str], own: Files, new: Files) -> Files:
        """The course's files after the update. One that the author deleted stays deleted."""
        merged = dict(own)
        for name in {*proposed, *new}:
            base, mine = proposed.get(name), as_recorded(name, own[name]) if name in own else None
            if name not in new:
                merged = {key: each for key, each in merged.items() if key != name or mine != base}
            elif mine == base or (mine is None and base is None):
                merged[name] = new[name]
            elif mine is not None and name.endswith(".toml"):
                merged[name] = self.toml(base or "", mine, new[name], name)
            elif mine is not None and as_recorded(name, new[name]) != base:
                merged |= self._other(name, base or "", own[name], new[name])
        return merged

    def toml(self, base: str, mine: str, new: bytes, name: str) -> bytes:
        """The text `mine`, with the changes that were made from `base` to `new`."""
        old, own = (self._moved(parse_toml(each.encode(), name)) for each in (base, mine))
        self._take_back_outranked(cell_sections(old), cell_sections(own))
        return rewritten(mine, self._merged(old, own, parse_toml(new, name))).encode()

    def _take_back_outranked(self, base: dict[str, Fields], mine: dict[str, Fields]) -> None:
        for cell, mark in self.decisive.cells.items() if self.decisive else ():
            said = mark.model_dump(exclude_defaults=True).keys()
            for key in (
                said & {"name", "symbol", "unit", "role"} if cell in base and cell in mine else ()
            ):
                mine[cell].pop(key := key.replace("role", "ask"), None)
                mine[cell] |= {key: base[cell][key]} if key in base[cell] else {}

    def _moved(self, value: Any, key: str = "") -> Any:
        """The value with each address following its cell, also in what the author added."""
        if isinstance(value, dict):
            return {name: self._moved(inner, name) for name, inner in value.items()}
        if isinstance(value, list):
            return list(map(self._moved, value))
        is_address = key in _ADDRESSES and isinstance(value, str) and "<" not in value
        if not (is_address and self.moves):
            return value
        return self.moves.reference(value) or f"{value} (удалена)"

    def _merged(self, base: Any, mine: Any, new: Any, key: str = "") -> Any:
        """One value from its three versions. None is a value that is absent."""
        if mine in (base, new) or key in _ALWAYS_TAKEN:
            return new
        if base == new:
            return mine
        if isinstance(mine, dict) and isinstance(new, dict):
            old = base if isinstance(base, dict) else {}
            keys = _merged_order([*mine], [*new])
            merged = {x: self._merged(old.get(x), mine.get(x), new.get(x), x) for x in keys}
            return {name: each for name, each in merged.items() if each is not None}
        if isinstance(mine or new, list) and key not in _WHOLE_LISTS:
            old, own, fresh = (_by_name(each or []) for each in (base, mine, new))
            return [*self._merged(old, own, fresh).values()] or None
        if isinstance(mine, dict) and base:
            name = mine.get("name") or mine.get("title") or key
            self.notes.append(f"«{name}» в книге больше нет, и ваши правки к этому удалены.")
            return None
        if mine is not None:
            self.notes.append(
                f"Оставлена ваша правка «{mine}», хотя из книги следует «{new or '—'}»."
            )
        return mine

    def _other(self, name: str, base: str, mine: bytes, new: bytes) -> Files:
        """A table or a picture that both sides changed. Tables of one shape merge cell by cell."""
        if name.endswith(".csv"):
            texts = (base, as_recorded(name, mine), as_recorded(name, new))
            tables = [list(csv.reader(io.StringIO(each), delimiter=";")) for each in texts]
            if len({tuple(map(len, each)) for each in tables}) == 1:
                rows = (zip(*each, strict=True) for each in zip(*tables, strict=True))
                return {
                    name: csv_bytes([[x if z == old else z for old, x, z in row] for row in rows])
                }
        stem, _, suffix = name.rpartition(".")
        copy = f"{stem}-до-обновления.{suffix}"
        self.notes.append(f"Файл {name} взят из книги заново; ваша версия сохранена как {copy}.")
        return {name: new, copy: mine}


def _merged_order(mine: list[Any], new: list[Any]) -> list[Any]:
    """The author's order, with each new key after the one that it follows."""
    order, position = list(mine), 0
    for key in new:
        if key not in order:
            order.insert(position, key)
        position = order.index(key) + 1
    return order


def _by_name(items: list[Any]) -> dict[Any, Any]:
    """A list's items by their `id` or `n`, with a count: a column's parts share their id."""
    names = [str(x.get("id") or x.get("n") or x) if isinstance(x, dict) else repr(x) for x in items]
    return {(name, names[:at].count(name)): items[at] for at, name in enumerate(names)}
