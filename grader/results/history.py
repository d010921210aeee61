"""An assignment's events as Russian sentences, and which of them can be undone."""

import re
from dataclasses import dataclass
from typing import Any

from grader.common.text import format_number
from grader.quantities.notation import prose_text
from grader.records import events
from grader.records.events import Entry, Place
from grader.records.ledger import File, Ledger
from grader.records.loaded import OpenAssignment
from grader.records.rosters import changes_text
from grader.settings import SHOWN

_CELLS = {"score": "балл", "grade": "оценка", "comment": "комментарий"}
_LONGEST_QUOTE = 80


@dataclass(frozen=True)
class HistoryLine:
    """One event as «История» and `rgr history` show it."""

    id: int
    time: float
    channel: events.Channel
    what: str
    file: events.Copy | None
    is_undone: bool
    may_undo: bool
    action: int


def may_undo(ledger: Ledger, entry: Entry) -> bool:
    """Whether this is the instructor's own upload or decision, and still holds."""
    event = entry.event
    is_fact = isinstance(event, events.Noted | events.SentToMoodle)
    return entry.channel in ("command", "page") and not is_fact and entry.id not in ledger.undone


def last_decision(ledger: Ledger) -> Entry | None:
    """The latest upload or decision still in force, which an undo with no id takes back.

    Undos themselves are skipped, so each further undo goes further back.
    """
    heads = (entry for entry in reversed(ledger.entries) if entry.action == entry.id)
    decisions = (entry for entry in heads if not isinstance(entry.event, events.Undone))
    return next((entry for entry in decisions if may_undo(ledger, entry)), None)


class History:
    """Words the events of one assignment's ledger."""

    def __init__(self, opened: OpenAssignment, ledger: Ledger) -> None:
        self._opened, self._ledger = opened, ledger

    def lines(self, serial: int | None = None) -> list[HistoryLine]:
        """All events, or those about one student and their files, from the first to the last."""
        entries = list(self._ledger.entries)
        if serial:
            files = {self._file_id(each) for each in entries if serial in self._serials(each)}
            files.discard(None)
            entries = [
                e for e in entries if serial in self._serials(e) or self._file_id(e) in files
            ]
        return list(map(self.line, entries))

    def of_action(self, action: int) -> list[HistoryLine]:
        """The events of the upload or the decision with this id."""
        later = self._ledger.entries[max(action, 1) - 1 :]
        return [self.line(entry) for entry in later if entry.action == action]

    def line(self, entry: Entry) -> HistoryLine:
        ledger, file_id = self._ledger, self._file_id(entry)
        return HistoryLine(
            entry.id,
            entry.time,
            entry.channel,
            self._what(entry),
            self._arrival(file_id).copy if file_id else None,
            entry.id in ledger.undone,
            may_undo(ledger, entry),
            entry.action,
        )

    def file_of(self, event_id: int) -> File | None:
        """The file that an event is about, unless its arrival was undone."""
        is_known = 0 < event_id <= self._ledger.last_id
        file_id = self._file_id(self._ledger.entries[event_id - 1]) if is_known else None
        return self._ledger.files.get(file_id or 0)

    def _what(self, entry: Entry) -> str:
        match event := entry.event:
            case events.Uploaded():
                return f"Загрузка: {event.what}."
            case events.Arrived() if event.sender and event.place.owner:
                return f"{self._name(event.sender)} сдаёт по личной ссылке «{event.copy.name}»."
            case events.Arrived():
                return f"Файл «{event.copy.name}» {self._placed(event.place)}"
            case events.Resent():
                outcome = "снова идёт в зачёт" if event.is_newest else "уже был сдан"
                return f"Файл «{event.copy.name}» пришёл ещё раз и {outcome}."
            case events.Placed():
                return f"Файл «{self._arrival(event.file).copy.name}» {self._placed(event.place)}"
            case events.Dated():
                name = self._arrival(event.file).copy.name
                return f"Файл «{name}» считается сданным {event.day:%d.%m.%Y}."
            case events.Graded():
                said = (
                    f"{_CELLS[name]} {_quoted(text)}" if text else f"поле «{_CELLS[name]}» очищено"
                    for name, text in event.cells.items()
                )
                source = " (из журнала)" * event.from_gradebook
                return f"{self._name(event.serial)}: {', '.join(said)}{source}."
            case events.Accepted():
                outcome = "засчитан" if event.is_accepted else "больше не засчитан"
                answer = f"ответ {_quoted(event.raw)} ({self._step(event.serial, event.code)})"
                return f"{self._name(event.serial)}: {answer} {outcome}."
            case events.Extended():
                outcome = f"продлён до {event.day:%d.%m.%Y}" if event.day else "снова общий"
                return f"{self._name(event.serial)}: срок {outcome}."
            case events.Defended(defence=events.Defence() as defence):
                outcome = "защищена" if defence.passed else "не защищена"
                return f"{self._name(event.serial)}: работа {outcome} {defence.day:%d.%m.%Y}."
            case events.Defended():
                return f"{self._name(event.serial)}: запись о защите убрана."
            case events.Reviewed():
                outcome = {
                    "accepted": "записка принята",
                    "returned": f"записка возвращена с замечанием {_quoted(event.remark)}",
                    "": "решение о записке убрано",
                }[event.outcome]
                return f"{self._name(event.serial)}: {outcome}."
            case events.Released():
                return "Оценки скрыты." if event.up_to is None else "Оценки показаны студентам."
            case events.Tied():
                return self._tied(event)
            case events.SentToMoodle():
                return f"Заполнена ведомость для Moodle; строк с новым: {len(event.sent)}."
            case events.Corrected():
                return f"{event.before.name}: {changes_text(event.before, event.after)}."
            case events.SettingsChanged():
                said = (
                    _setting_change(name, event.before[name], x) for name, x in event.after.items()
                )
                return f"Изменены настройки. {'; '.join(said)}."
            case events.CourseChanged() if entry.channel == "program":
                return "Курс изменился, но оценок это не меняет, и изменение взято."
            case events.CourseChanged():
                title = prose_text(self._opened.courses[event.name].spec.title)
                return f"Изменение курса «{title}» {'принято' if event.is_taken else 'отклонено'}."
            case events.Noted():
                return event.text
            case events.Undone():
                first, rest = (
                    self._ledger.entries[event.event - 1],
                    self._ledger.entries[event.event : entry.id],
                )
                is_upload = isinstance(first.event, events.Uploaded)
                parts = [first, *(e for e in rest if e.action == first.id and not is_upload)]
                return f"Отменено № {first.id}: {' '.join(map(self._what, parts))}"

    def _placed(self, place: Place) -> str:
        if place.owner:
            how = "передан студенту" if place.by_hand else "принят, студент"
            return f"{how}: {self._name(place.owner)}. {place.reason}".strip()
        word = {"held": "ждёт решения", "refused": "не принят", "aside": "отложен"}[place.status]
        return f"{word}. {place.reason}".strip()

    def _tied(self, event: events.Tied) -> str:
        chosen = [
            f"№ {key} — {self._name(each.serial) if each.serial else 'не из списка'}"
            for key, each in event.accounts.items()
            if each.ground == "instructor"
        ]
        if len(chosen) == len(event.accounts):
            return f"Участники Moodle: {'; '.join(chosen)}."
        return f"Обновлены сведения об участниках Moodle: {len(event.accounts)}."

    def _serials(self, entry: Entry) -> set[int]:
        match event := entry.event:
            case events.Arrived() | events.Placed():
                serial = event.place.serial
            case events.Undone():
                return self._serials(self._ledger.entries[event.event - 1])
            case _:
                serial = getattr(event, "serial", None)
        return {serial} if serial else set()

    def _file_id(self, entry: Entry) -> int | None:
        event = entry.event
        return entry.id if isinstance(event, events.Arrived) else getattr(event, "file", None)

    def _arrival(self, file_id: int) -> events.Arrived:
        arrival = self._ledger.entries[file_id - 1].event
        assert isinstance(arrival, events.Arrived)
        return arrival

    def _name(self, serial: int) -> str:
        return self._opened.assignment.students[serial - 1].name

    def _step(self, serial: int, code: str) -> str:
        problems = (each.problem for each in self._opened.papers[serial - 1].solutions)
        named = (step.name for p in problems for step in p.asked if p.code(step) == code)
        return prose_text(next(named, "точка графика"))


def _setting_change(name: str, before: Any, after: Any) -> str:
    shown = SHOWN[name]
    old, new = (_quoted(shown.choices.get(str(value), value)) for value in (before, after))
    return f"{shown.label}: {old} → {new}"


def _quoted(value: object) -> str:
    if isinstance(value, bool):
        return "да" if value else "нет"
    text = format_number(value) if isinstance(value, float) else str("" if value is None else value)
    text = re.sub(r"^(\d{4})-(\d\d)-(\d\d)$", r"\3.\2.\1", text)
    return f"«{text[:_LONGEST_QUOTE]}{'…' * (len(text) > _LONGEST_QUOTE)}»" if text else "—"
