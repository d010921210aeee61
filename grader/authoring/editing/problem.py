"""A problem's file as plain fields that can be changed and written back.

A key names one field by its path, such as `step/v/mistakes/0/hint`. Steps go by their ids.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any

from grader.authoring.editing.spelling import Spelling, alike
from grader.authoring.editing.toml_text import Fields, rewritten
from grader.authoring.problem_files import COURSE_FILE, Files, FilesInMemory, files_of_problem
from grader.common.text import decoded
from grader.common.toml_files import validate
from grader.course.schema import CourseSpec, GivenSpec, ProblemSpec, StepSpec
from grader.course.sharing import (
    ORIGIN,
    ProblemDocument,
    expanded,
    read_problem,
    read_shared,
    with_scheme_cases,
)
from grader.quantities.notation import default_symbol

_KEY = "@key"
_POINT_FIELDS = ("x", "y", "name")
_WITHOUT_FORMULAS = {
    "id", "name", "symbol", "unit", "title", "label", "hint", "heading", "each", "cell", "ask",
    "explain", "law", "other_case", "datum", "figure", "style", "role", "words", "file", "system",
    "columns", "note",
}  # fmt: skip


class EditedProblem:
    """One problem of the course in `root`, whose files are `files`. It need not be finished."""

    def __init__(self, root: Path, files: Mapping[str, bytes], problem_id: str) -> None:
        self.root, self.files, self.id = root, dict(files), problem_id
        self.file = f"{problem_id}.toml"
        self.course = validate(CourseSpec, self.folder.read_toml(COURSE_FILE), COURSE_FILE)
        self.fields = self._shared_fields(self.files)
        """The problem's own fields, joined with those of the files that it shares."""
        self._written = deepcopy(self.fields)
        self._check_shape()

    @property
    def folder(self) -> FilesInMemory:
        return FilesInMemory.of(self.root, self.files)

    @cached_property
    def steps(self) -> dict[str, Fields]:
        """The steps by id. A second step with the same id goes by `id~2`."""
        return _by_id(self.fields.get("step", []))

    @property
    def givens(self) -> dict[str, Fields]:
        """The problem's own givens, and then the course's constants that it uses."""
        own: dict[str, Fields] = self.fields.get("given", {})
        used = {name for _, names in self._reads() for name in names} - {*own, *self.steps}
        return own | {id: each for id, each in self.course.given.items() if id in used}

    @property
    def sections(self) -> dict[str, Fields]:
        """The givens and the steps, by their keys."""
        givens = {f"given/{id}": each for id, each in self.givens.items()}
        return givens | {f"step/{id}": each for id, each in self.steps.items()}

    @cached_property
    def instances(self) -> dict[str, list[Fields]]:
        """By a given's or a step's key: its fields for each row of its table, or just once."""
        keys = list(self.sections)
        marked = [
            each | {ORIGIN: self.file, _KEY: at} for at, each in enumerate(self.sections.values())
        ]
        givens = dict(zip(self.givens, marked, strict=False))
        lists = {"each": self.fields.get("each", {})}
        document = expanded(ProblemDocument(lists, givens, marked[len(givens) :]), self.file)
        found: dict[str, list[Fields]] = {key: [] for key in keys}
        for each in (*document.givens.values(), *document.steps):
            found[keys[each[_KEY]]].append(_unmarked(each))
        return found

    @cached_property
    def spelling(self) -> Spelling:
        """How formulas spell all that they may read. A handbook's column goes by its table."""
        quantities = {
            str(each.get("id")): (symbol_of(each), str(each.get("name", "")))
            for group in self.instances.values()
            for each in group
        }
        symbols = {alike(symbol) for symbol, _ in quantities.values()}
        for id, each in self.course.given.items():
            if (
                id not in quantities
                and alike(symbol := symbol_of(each | {"id": id})) not in symbols
            ):
                quantities[id] = symbol, str(each.get("name", ""))
        for id, handbook in self.fields.get("handbook", {}).items():
            for name, column in handbook.get("columns", {}).items():
                called = f"{handbook.get('title')}: {column.get('name') or name}"
                quantities[f"{id}.{name}"] = "", called
        own = (each for group in self.instances.values() for each in group)
        return Spelling(quantities, {each["id"]: each["unit"] for each in own if "unit" in each})

    def get(self, key: str) -> Any:
        """The field's value; None if it is not set. Raises KeyError if its owner is gone."""
        holder, name = self._place(key)
        if isinstance(holder, dict):
            return holder.get(name)
        return holder[name] if name < len(holder) else None

    def set(self, key: str, value: Any) -> None:
        """Give the field this value. None removes it."""
        group, id, *_ = *key.split("/"), ""
        if group == "given" and id in self.givens:
            self.fields.setdefault("given", {}).setdefault(id, deepcopy(self.givens[id]))
        holder, name = self._place(key, makes=True)
        if isinstance(holder, list):
            holder[name : name + 1] = [] if value is None else [value]
        elif value is None:
            holder.pop(name, None)
        else:
            holder[name] = value
        owner = key.rpartition("/")[0]
        if not holder and owner and owner.rpartition("/")[2] != "points":
            self.set(owner, None)
        self.forget()

    def append(self, key: str, item: Any) -> str:
        """Add an item to the end of a list, and return the item's key."""
        self.set(key, items := [*(self.get(key) or ()), item])
        return f"{key}/{item['id'] if key == 'step' else len(items) - 1}"

    def forget(self) -> None:
        """Drop what was worked out from the fields, since they have changed."""
        for name in ("steps", "instances", "spelling"):
            self.__dict__.pop(name, None)

    def readers_of(self, id: str) -> list[str]:
        """The keys of the other parts of the problem whose formulas or texts read this quantity."""
        pattern = re.sub(r"<\w+>", r"\\w+", id)
        return [
            key
            for key, names in self._reads()
            if key != f"step/{id}" and any(x == id or re.fullmatch(pattern, x) for x in names)
        ]

    def written(self) -> Files:
        """The course's files with the changes. Shared files stay as they are.

        If a change can't be said beside `extends` or `include`, the problem stops sharing, and
        takes the shared steps into its own file.
        """
        if repr(self.fields) == repr(self._written):
            return self.files
        text, own = decoded(self.files[self.file]), self.folder.read_toml(self.file)
        beside = _patched(own, self._written, self.fields)
        files = self.files | {self.file: rewritten(text, beside).encode()}
        shared = self._shared_fields(files)
        if shared != self.fields or [*shared.get("given", ())] != [*self.fields.get("given", ())]:
            names = [x for x in files_of_problem(self.files, self.id) if x.endswith(".toml")]
            donors = [decoded(self.files[name]) for name in names if name != self.file]
            files[self.file] = rewritten(text, self.fields, donors).encode()
        self.files, self._written = files, deepcopy(self.fields)
        return files

    def _check_shape(self) -> None:
        """Raises InputError for a misspelt field or a value of the wrong type, as from Notepad."""
        file, document = self.folder.label(self.file), read_problem(self.folder, self.file)
        spec = validate(ProblemSpec, document.fields, file)
        steps = [with_scheme_cases(step, spec, document.givens) for step in document.steps]
        for schema, sections in ((GivenSpec, document.givens.values()), (StepSpec, steps)):
            for each in sections:
                validate(schema, _unmarked(each), each[ORIGIN], f"«{each.get('id')}»")

    def _shared_fields(self, files: Files) -> Fields:
        document = read_shared(FilesInMemory.of(self.root, files), self.file)
        for section in (*document.givens.values(), *document.steps):
            del section[ORIGIN]
        parts = {"given": document.givens, "step": document.steps}
        return document.fields | {name: part for name, part in parts.items() if part}

    def _place(self, key: str, makes: bool = False) -> tuple[Any, Any]:
        """The table or list that holds a field, with the field's name or index in it."""
        *path, last = key.split("/")
        holder: Any = self.fields
        if path[:1] == ["given"] and path[1:] and path[1] not in holder.get("given", ()):
            holder, path = self.course.given[path[1]], path[2:]
        for name, inner in zip(path, [*path[1:], last], strict=False):
            if isinstance(holder, list):
                holder = holder[self._index(holder, name, must_exist=True)]
            else:
                empty: Any = [] if inner.isdecimal() else {}
                holder = holder.setdefault(name, empty) if makes else holder.get(name, empty)
        if not isinstance(holder, dict | list):
            raise KeyError(key)
        return holder, self._index(holder, last) if isinstance(holder, list) else last

    def _index(self, items: list[Any], name: str, must_exist: bool = False) -> int:
        names = list(self.steps) if items is self.fields.get("step") else _POINT_FIELDS
        at = names.index(name) if name in names else int(name) if name.isdecimal() else -1
        if not 0 <= at <= len(items) - must_exist:
            raise KeyError(name)
        return at

    def _reads(self) -> Iterator[tuple[str, frozenset[str]]]:
        """Each part of the problem that may read quantities, with the names that it reads."""
        for id, step in self.steps.items():
            yield f"step/{id}", frozenset(names_in(step))
        for name in ("plot", "remark", "require", "system", "handbook"):
            yield name, frozenset(names_in(self.fields.get(name)))
        drawn = [each.get("formula") for each in self.fields.get("draw", {}).values()]
        yield "draw", frozenset(names_in(drawn))
        texts = [str(self.fields.get(name, "")) for name in ("statement", "rules", "diagrams")]
        figure = self.fields.get("figure")
        if isinstance(figure, str) and figure.endswith(".svg"):
            texts.append(decoded(self.files.get(figure, b"")))
        by_scheme = [figure, *(step.get("formula") for step in self.steps.values())]
        if "schemes" in self.fields or any(isinstance(each, dict) for each in by_scheme):
            yield "scheme", frozenset([self.fields.get("scheme", "scheme")])
        yield "statement", frozenset(re.findall(r"{{\s*(\w+)", " ".join(texts)))


def symbol_of(quantity: Fields) -> str:
    """The symbol of a given or a step, as the loaded problem would have it."""
    is_word = quantity.get("text") or quantity.get("labels")
    return str(quantity.get("symbol") or ("" if is_word else default_symbol(str(quantity["id"]))))


def _unmarked(section: Fields) -> Fields:
    """A given or a step without the notes that the reader has added to it."""
    return {name: value for name, value in section.items() if name[:1] != "@"}


def _by_id(steps: list[Fields]) -> dict[str, Fields]:
    seen: Counter[str] = Counter()
    found = {}
    for step in steps:
        seen[id := str(step.get("id"))] += 1
        found[id + f"~{seen[id]}" * (seen[id] > 1)] = step
    return found


def names_in(value: Any) -> Iterator[str]:
    """The names in all the formulas within a field's value."""
    if isinstance(value, dict):
        yield from value.get("replace", ())
        yield from names_in([each for name, each in value.items() if name not in _WITHOUT_FORMULAS])
    elif isinstance(value, list):
        for each in value:
            yield from names_in(each)
    elif isinstance(value, str) and not re.search("[А-я]", re.sub("'.*?'", "", value)):
        yield from re.findall(r"(?<![\w.'])[A-Za-z](?:\w|<\w+>)*", value)


def _patched(own: Fields, before: Fields, after: Fields) -> Fields:
    """The problem's own fields, changed as its joined fields were from `before` to `after`."""
    patched = {name: value for name, value in own.items() if name in after or name not in before}
    for name, value in after.items():
        old, mine = before.get(name), own.get(name)
        if repr(old) == repr(value):
            continue
        if mine == old:
            patched[name] = value
        elif name == "step":
            patched[name] = _patched_steps(mine or [], _by_id(old or []), _by_id(value))
        elif name == "given" or (isinstance(value, dict) and isinstance(old, dict) and mine):
            patched[name] = _patched(mine or {}, old or {}, value)
        elif isinstance(value, list) and isinstance(old, list):
            patched[name] = [x for x in value if x in (mine or ()) or x not in old]
        else:
            patched[name] = value
    return patched


def _patched_steps(
    own: list[Fields], before: dict[str, Fields], after: dict[str, Fields]
) -> list[Fields]:
    ids = [str(step.get("id")) for step in own]
    kept = [
        _patched(step, before[id], after[id]) if id in before else step
        for id, step in zip(ids, own, strict=True)
        if id in after or id not in before
    ]
    changed = (id for id, step in after.items() if id not in ids and step != before.get(id))
    return kept + [_patched({"id": id}, before.get(id, {}), after[id]) for id in changed]
