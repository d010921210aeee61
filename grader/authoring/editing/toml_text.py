"""Changes the text of a TOML file to hold new data, and keeps its comments and its layout."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array, InlineTable, Table

Fields = dict[str, Any]

# A header at the start of a line, with the comments that stand right above it.
_HEADER = re.compile(r"(?m)^(?:#.*\n)*[ \t]*\[(\[?)[ \t]*([\w-]+)[ \t]*([].])")
_SECTION_LISTS = ("step", "plot", "remark", "question")
_LONGEST_LIST = 90


@dataclass
class _Section:
    """A stretch of the file: the fields above the first header, a `[table]` or one `[[item]]`."""

    text: str
    key: str = ""
    is_item: bool = False

    @property
    def fields(self) -> Any:
        fields = tomllib.loads(self.text)
        return fields[self.key][0] if self.is_item else fields


def rewritten(text: str, fields: Fields, donors: Sequence[str] = ()) -> str:
    """The text changed as little as it takes to hold `fields`.

    A `[[step]]` that the text lacks is taken from the `donors`, other files' texts.

    >>> print(rewritten('# Tank\\ntitle = "A"  # short\\n', {"title": "B"}), end="")
    # Tank
    title = "B"  # short
    """
    line_end = "\r\n" if "\r\n" in text else "\n"
    sections = list(_sections(text))
    spare = [each for donor in donors for each in _sections(donor) if each.is_item]
    head = sections[0].fields
    for key in dict.fromkeys((*tomllib.loads(text), *fields)):
        own = [each for each in sections if each.key == key]
        value = fields.get(key)
        if key in _SECTION_LISTS and key not in head:
            sections = _with_items(sections, key, value or [], spare)
        elif own or (key not in head and isinstance(value, dict) and key != "figure"):
            sections = _with_table(sections, own, key, value)
        elif head.get(key) != value:
            _change(sections[0], key, value)
    return "".join(section.text for section in sections).replace("\n", line_end)


def _sections(text: str) -> Iterator[_Section]:
    text = text.replace("\r\n", "\n")
    text += "\n" * (text[-1:] not in "\n")
    start, key, is_item = 0, "", False
    for header in _HEADER.finditer(text):
        if header[2] == key and header[3] == ".":
            continue
        # A line inside a long text or a list may look like a header.
        with suppress(tomllib.TOMLDecodeError):
            tomllib.loads(text[start : header.start()])
            yield _Section(text[start : header.start()], key, is_item)
            start, key, is_item = header.start(), header[2], bool(header[1]) and header[3] == "]"
    yield _Section(text[start:], key, is_item)


def _with_table(
    sections: list[_Section], own: list[_Section], key: str, value: Any
) -> list[_Section]:
    """The sections, with `value` in the table `key`, whose parts so far are `own`."""
    whole = _Section("".join(each.text for each in own), key)
    if repr(whole.fields.get(key)) == repr(value):
        return sections
    whole.text = whole.text or f"[{key}]\n"
    _change(whole, key, value)
    # The order of the givens is their order on the sheet, and tomlkit only adds at the end.
    if value and list(whole.fields[key]) != list(value):
        whole.text = f"[{key}]\n{_comments(whole)}"
        _change(whole, key, value)
        whole.text += "\n"
    firsts = (at for at, each in enumerate(sections) if each.key == (key if own else "step"))
    at = next(firsts, len(sections)) if own or key == "given" else len(sections)
    rest = [each for each in sections[at:] if each.key != key]
    return _spaced([*sections[:at], whole, *rest], [] if own else [whole])


def _with_items(
    sections: list[_Section], key: str, wanted: list[Fields], spare: list[_Section]
) -> list[_Section]:
    """The sections, with these `[[key]]` items in the places of the old ones."""
    places = [at for at, each in enumerate(sections) if each.key == key]
    if [sections[at].fields for at in places] == wanted:
        return sections
    pool = [(each, each.fields) for each in (*sections, *spare) if each.key == key]
    found: dict[int, _Section] = {}
    for mark in (None, "id", "title", "when"):
        for at, item in enumerate(wanted):
            for pair in pool if at not in found else ():
                if item == pair[1] or (mark in item and item[mark] == pair[1].get(mark)):
                    found[at] = pair[0]
                    pool = [each for each in pool if each is not pair]
                    break
    if key != "step" and len(places) == len(wanted):
        found = {at: sections[place] for at, place in enumerate(places)}
    items = [found.get(at) or _Section(f"[[{key}]]\n", key, True) for at in range(len(wanted))]
    for section, item in zip(items, wanted, strict=True):
        if section.fields != item:
            _change(section, key, [item])
    for at, place in enumerate(places):
        if items and any(each is sections[place] and "include" in own for each, own in pool):
            heir = items[min(at, len(items) - 1)]
            heir.text = _comments(sections[place]) + heir.text
    draws = [at for at, each in enumerate(sections) if each.key == "draw"]
    end = places[-1] + 1 if places else [*draws, len(sections)][0]
    slots = dict(zip(places, items, strict=False))
    before = (slots.get(at) if at in places else sections[at] for at in range(end))
    return _spaced([*filter(None, before), *items[len(places) :], *sections[end:]], items)


def _spaced(sections: list[_Section], placed: list[_Section]) -> list[_Section]:
    """The sections, with a blank line on each side of those that were just placed."""
    for one, other in zip(sections, sections[1:], strict=False):  # noqa: RUF007
        is_border = any(each is one or each is other for each in placed)
        if is_border and one.text and not one.text.endswith("\n\n"):
            one.text += "\n"
    return sections


def _change(section: _Section, key: str, value: Any) -> None:
    body = section.text.rstrip("\n")
    document, before = tomlkit.parse(body and f"{body}\n"), tomllib.loads(body)
    after = {name: each for name, each in (before | {key: value}).items() if each is not None}
    _update(document, before, after)
    text = document.as_string()
    # tomlkit can misplace a key among dotted ones. The data matters more than its layout.
    if tomllib.loads(text) != after:
        text = _comments(section) + tomlkit.dumps(after)
    section.text = text.rstrip("\n") + (section.text[len(body) :] or "\n")


def _comments(section: _Section) -> str:
    """The section's comments, each on a line of its own."""
    return "".join(re.findall(r"(?m)(?:^|(?<=  ))#.*\n", section.text))


def _update(item: Any, before: Any, after: Any) -> None:
    """Change a table or a list of tomlkit's from `before` to `after`, in place."""
    if isinstance(after, list):
        matcher = SequenceMatcher(None, list(map(repr, before)), list(map(repr, after)), False)
        for _, start, end, new_start, new_end in reversed(matcher.get_opcodes()):
            kept = min(end - start, new_end - new_start)
            for at in reversed(range(start + kept, end)):
                del item[at]
            for shift in range(kept, new_end - new_start):
                value = after[new_start + shift]
                item.insert(start + shift, _table(value) if isinstance(item, AoT) else _item(value))
            for shift in range(kept):
                _set(item, start + shift, before[start + shift], after[new_start + shift])
        return
    for key in before.keys() - after.keys():
        del item[key]
    for key, value in after.items():
        if key in before:
            _set(item, key, before[key], value)
        else:
            item[key] = _item(value)


def _set(item: Any, key: str | int, before: Any, after: Any) -> None:
    if repr(before) == repr(after):
        return
    # What stands in one line has no comments inside, and is neater when it is written anew.
    is_one_line = isinstance(item[key], Array | InlineTable) and "\n" not in item[key].as_string()
    if type(before) is type(after) and isinstance(after, dict | list) and not is_one_line:
        _update(item[key], before, after)
    else:
        item[key] = _item(after)


def _table(fields: Fields) -> Table:
    table = tomlkit.table()
    table.update({key: _item(value) for key, value in fields.items()})
    return table.add(tomlkit.nl())


def _item(value: Any) -> Any:
    """A new value in the style of the bundled courses: tables inline, long lists by the line."""
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(k).as_string()} = {_item(v).as_string()}" for k, v in value.items())
        return tomlkit.value(f"{{ {', '.join(pairs)} }}")
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_item, value))
        return array.multiline(len(array.as_string()) > _LONGEST_LIST)
    if isinstance(value, str) and "\n" in value:
        return tomlkit.string(value, multiline=True)
    return tomlkit.item(value)
