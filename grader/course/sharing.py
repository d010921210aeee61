"""A problem file with all that it shares put in place: `extends`, `include` and `each`."""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from grader.course.folder import CourseFolder
from grader.errors import InputError, suggest

Section = dict[str, Any]
ORIGIN = "@file"
"""In a step or a given: the file that it was written in."""

_JOINED_LISTS = ("rules", "remark", "plot", "require")
_MOST_PARTS = 500


@dataclass
class ProblemDocument:
    fields: Section = field(default_factory=dict)
    givens: dict[str, Section] = field(default_factory=dict)
    steps: list[Section] = field(default_factory=list)


def read_problem(folder: CourseFolder, name: str) -> ProblemDocument:
    """The fields, givens and steps of the file `name`, not yet checked."""
    document = _Reader(folder).read(name, ())
    lists = document.fields.pop("each", {})
    givens = [{**given, "id": given_id} for given_id, given in document.givens.items()]
    document.givens = {given["id"]: given for given in _repeated(givens, lists)}
    document.steps = _repeated(document.steps, lists)
    return document


@dataclass
class _Reader:
    folder: CourseFolder
    files_read: int = 0

    def read(self, name: str, callers: tuple[str, ...]) -> ProblemDocument:
        self.files_read += 1
        if name in callers or self.files_read > 50:
            raise InputError(f"файл «{name}» включает сам себя", "Уберите extends или include.")
        own = self.folder.read_toml(name)
        try:
            return self._assemble(own, self.folder.label(name), (*callers, name))
        except InputError as error:
            raise error.at(self.folder.label(name)) from None

    def _assemble(self, own: Section, file: str, callers: tuple[str, ...]) -> ProblemDocument:
        base = _take(own, "extends", str)
        document = self.read(base, callers) if base else ProblemDocument()
        inherited = {str(step.get("id")): step for step in document.steps}
        for step in _take(own, "step", list):
            if not isinstance(step, dict):
                raise InputError("шаг записан не разделом", "Начните каждый шаг строкой [[step]].")
            if "include" in step:
                self._include(document, step, callers)
            elif str(step.get("id")) in inherited:
                inherited.pop(step["id"]).update(step | {ORIGIN: file})
            else:
                document.steps.append(step | {ORIGIN: file})
        for given_id, given in _take(own, "given", dict).items():
            if not isinstance(given, dict):
                raise InputError(
                    f"величина «{given_id}» записана не разделом",
                    f'Запишите так: {given_id} = {{ name = "…", value = …, unit = "…" }}.',
                )
            document.givens[given_id] = document.givens.get(given_id, {}) | given | {ORIGIN: file}
        document.fields = _merged(document.fields, own)
        return document

    def _include(self, document: ProblemDocument, step: Section, callers: tuple[str, ...]) -> None:
        """The other file's steps go here; the fields beside `include` apply to each of them."""
        part = self.read(_take(step, "include", str), callers)
        document.steps += [included | step for included in part.steps]
        document.givens = part.givens | document.givens
        document.fields = _merged(document.fields, part.fields)


def _take(section: Section, name: str, kind: type) -> Any:
    value = section.pop(name, kind())
    if not isinstance(value, kind):
        shapes: dict[type, str] = {str: '{} = "файл.toml"', list: "[[{}]]", dict: "[{}]"}
        example = shapes[kind].format(name)
        raise InputError(f"поле «{name}» записано не так", f"Ожидается {example}.")
    return value


def _merged(base: Section, own: Section) -> Section:
    merged = base | own
    for name in base.keys() & own.keys():
        if isinstance(base[name], dict) and isinstance(own[name], dict):
            merged[name] = base[name] | own[name]
        elif name in _JOINED_LISTS and isinstance(base[name], list) and isinstance(own[name], list):
            merged[name] = base[name] + [item for item in own[name] if item not in base[name]]
    return merged


def _repeated(sections: list[Section], lists: Any) -> list[Section]:
    """Neighbours with the same `each` repeat together: Q12, d12, then Q23, d23."""
    result: list[Section] = []
    for name, neighbours in groupby(sections, key=lambda section: section.pop("each", None)):
        group = list(neighbours)
        items = [{}] if name is None else _items(str(name), lists, group[0])
        if len(result) + len(items) * len(group) > _MOST_PARTS:
            raise InputError("в задаче слишком много величин", "Разделите её.", group[0][ORIGIN])
        result += [_filled(section, item) for item in items for section in group]
    return result


def _items(name: str, lists: Any, section: Section) -> list[Section]:
    items = lists.get(name) if isinstance(lists, dict) else None
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(
            f"в разделе [each] нет списка «{name}»",
            suggest(name, lists if isinstance(lists, dict) else ())
            or f'Добавьте: {name} = [{{ n = "1" }}, {{ n = "2" }}].',
            section[ORIGIN],
            f"«{section.get('id')}»",
        )
    return items


def _filled(value: Any, item: Section) -> Any:
    if isinstance(value, dict):
        return {_filled(key, item): _filled(inner, item) for key, inner in value.items()}
    if isinstance(value, list):
        return [_filled(inner, item) for inner in value]
    if isinstance(value, str):
        for name, text in item.items():
            value = value.replace(f"<{name}>", str(text))[:10_000]
    return value
