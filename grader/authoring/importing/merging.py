"""Merges a new import into a course, taking the workbook's changes and keeping the author's edits.

Each file has three versions: as the last import proposed it, as it is now, and as proposed now.
"""

import csv
import io
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import tomlkit

from grader.authoring.importing.files import csv_bytes, is_section, toml_item
from grader.authoring.importing.model import Fields
from grader.authoring.importing.moves import Moves
from grader.authoring.importing.record import as_recorded
from grader.authoring.problem_files import Files
from grader.common.toml_files import parse_toml

_ADDRESSES = ("cell", "cells")
_ALWAYS_TAKEN = ("question", "workbook", "at")
"""The fields that only describe the workbook, so that an old value would be wrong."""


@dataclass
class Merger:
    moves: Moves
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
                parse_toml(own[name], name)
                merged[name] = self._toml(base or "", mine, new[name].decode())
            elif mine is not None and as_recorded(name, new[name]) != base:
                merged |= self._other(name, base or "", own[name], new[name])
        return merged

    def _toml(self, base: str, mine: str, new: str) -> bytes:
        document = tomlkit.parse(mine)
        old = tomllib.loads(base)
        self._move_addresses(document, old)
        self._table(old, document, tomllib.loads(new), depth=0)
        return tomlkit.dumps(document).encode()

    def _move_addresses(self, *documents: Any) -> None:
        """Makes the addresses follow their cells, also in the sections that the author added."""
        for section in (each for document in documents for each in _tables_in(document)):
            for key in _ADDRESSES:
                if isinstance(section.get(key), str) and "<" not in section[key]:
                    section[key] = self.moves.reference(section[key]) or f"{section[key]} (удалена)"

    def _table(self, base: Fields, mine: Any, new: Fields, depth: int) -> None:
        for key in dict.fromkeys((*new, *base)):
            old, fresh = base.get(key), new.get(key)
            own = mine[key].unwrap() if hasattr(mine.get(key), "unwrap") else mine.get(key)
            is_taken = own == old or key in _ALWAYS_TAKEN or (key == "cell" and "<" in str(fresh))
            if own == fresh or (old == fresh and not is_taken):
                continue
            if isinstance(own, dict) and isinstance(fresh, dict):
                self._table(old or {}, mine[key], fresh, depth + (key not in ("handbook", "grid")))
            elif key == "step" and own and fresh:
                self._steps(old or [], mine[key], fresh)
            elif fresh is None and (is_taken or isinstance(own, dict)):
                mine.pop(key, None)
            elif is_taken:
                mine[key] = toml_item(key, fresh, depth)
            elif (
                all(isinstance(each or [], list) for each in (old, own, fresh)) and key != "between"
            ):
                mine[key] = toml_item(key, _merged_list(old or [], own or [], fresh or []), depth)
            elif own is not None and not is_section(key, own):
                self.notes.append(
                    f"Оставлена ваша правка «{own}», хотя из книги следует «{fresh or '—'}»."
                )

    def _steps(self, base: list[Fields], mine: Any, new: list[Fields]) -> None:
        """Merges the sections `[[step]]`. A new one goes after the step that it follows."""
        old, fresh = (dict(zip(_keys(each), each, strict=True)) for each in (base, new))
        keys = _keys(mine)
        for index in reversed(range(len(keys))):
            if keys[index] in old and keys[index] not in fresh:
                del mine[index], keys[index]
        position = 0
        for key, section in fresh.items():
            if key in keys:
                position = keys.index(key) + 1
                self._table(old.get(key, {}), mine[position - 1], section, depth=1)
            elif key not in old:
                mine.insert(position, toml_item("", section, 0))
                keys.insert(position, key)
                position += 1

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


def _tables_in(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        yield value
    for inner in (
        [*value.values()] if isinstance(value, dict) else value if isinstance(value, list) else ()
    ):
        yield from _tables_in(inner)


def _keys(sections: list[Fields]) -> list[tuple[str, int]]:
    """Each step's id, with a count, since the parts of a table's column share their id."""
    ids = [str(section.get("id")) for section in sections]
    return [(name, ids[:index].count(name)) for index, name in enumerate(ids)]


def _merged_list(base: list[Any], mine: list[Any], new: list[Any]) -> list[Any]:
    """A list that both sides changed. A table's rows, told by `n`, and plots merge by field."""

    def name(item: Any) -> Any:
        return (
            item.get("n") or item.get("id") or repr(item) if isinstance(item, dict) else repr(item)
        )

    old, own = ({name(item): item for item in each} for each in (base, mine))
    merged = []
    for item in new:
        was, edited = old.get(name(item)), own.get(name(item))
        if isinstance(was, dict) and edited:
            merged.append(item | {key: x for key, x in edited.items() if x != was.get(key)})
        elif was is None or edited is not None:
            merged.append(item)
    return merged + [item for key, item in own.items() if key not in old and item not in merged]
