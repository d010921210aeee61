"""What the instructor types into a gradebook: read, taken into the record, and never lost."""

import hashlib
from dataclasses import dataclass

from grader.common.files import file_errors, write_whole
from grader.errors import InputError
from grader.records.events import Channel, Graded
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.records.ledger import Ledger
from grader.records.loaded import OpenAssignment
from grader.results.history import History
from grader.results.identity import is_name_of
from grader.workbooks.edits import Edits, read_edits


@dataclass(frozen=True)
class FolderGradebook:
    """The gradebook in the assignment's folder, if it was changed after the program wrote it."""

    content: bytes = b""
    """The file's bytes; empty if it is unchanged or missing."""
    edits: Edits | None = None
    fault: str = ""
    """Why its edits can't be read."""

    def typed(self, ledger: Ledger) -> list[Graded]:
        """The gradebook's edits that are not in the record yet, as events."""
        return _new_events(self.edits, ledger) if self.edits else []


@file_errors()
def folder_gradebook(opened: OpenAssignment) -> FolderGradebook:
    folder = opened.folder
    content = folder.gradebook.read_bytes() if folder.gradebook.is_file() else b""
    if not content or _digest(content) == folder.record.outputs().gradebook_digest:
        return FolderGradebook()
    try:
        edits = _read(opened, folder.gradebook.name, content)
    except InputError as error:
        return FolderGradebook(content, fault=f"Новые записи из журнала не прочитаны. {error}")
    return FolderGradebook(content, edits)


def take_edits(opened: OpenAssignment, edits: Edits | None, channel: Channel) -> list[str]:
    """Record the edits that are new, and return a sentence on each student whom they change."""
    if not edits:
        return []
    with opened.folder.record.action(channel) as action:
        for event in _new_events(edits, action.ledger):
            action.add(event)
    return [History(opened, action.ledger).line(entry).what for entry in action.entries]


@file_errors()
def take_gradebook(
    opened: OpenAssignment, name: str, content: bytes
) -> tuple[list[str], list[str]]:
    """Record what was typed into a gradebook that was downloaded and is now uploaded.

    Returns two lists of sentences: on the students who changed, and on the students whose cells
    were recorded earlier and have been decided otherwise since.
    """
    uploaded = _read(opened, name, content)
    take_edits(opened, folder_gradebook(opened).edits, "page")
    changed = take_edits(opened, uploaded, "page")
    keep_snapshot(opened.folder)
    ledger, students = opened.folder.record.ledger(), opened.assignment.students
    outdated = [
        f"{students[serial - 1].name}: запись из этого журнала уже была учтена, а потом изменена. "
        "Оставлено ваше последнее решение."
        for serial, cells in uploaded.cells.items()
        if (override := ledger.work(serial).override) != override.edited(cells)
    ]
    return changed, outdated


def keep_touched(folder: AssignmentFolder, gradebook: FolderGradebook) -> list[str]:
    """Save a copy of a changed gradebook before it is overwritten. Returns notices.

    The copy goes among the snapshots. If it holds more than the program could take, it lies beside
    the new gradebook instead.
    """
    copies = (each.read_bytes() for each in folder.root.glob("gradebook-before-*.xlsx"))
    if not gradebook.content or (gradebook.content in copies and not gradebook.fault):
        return []
    is_taken_whole = gradebook.edits and not gradebook.edits.has_own_sheets
    place = folder.snapshots / "gradebooks" if is_taken_whole else folder.root
    place.mkdir(parents=True, exist_ok=True)
    kind = "unread" if gradebook.fault else "edited"
    copy = place / f"gradebook-{kind}-{_digest(gradebook.content)[:8]}.xlsx"
    write_whole(copy, gradebook.content)
    lead = gradebook.fault or "В новый журнал переходят только записи из жёлтых столбцов."
    return [f"{lead} Прежний журнал сохранён как {copy.relative_to(folder.root)}."]


def check_gradebook_closed(folder: AssignmentFolder) -> None:
    """Raises InputError if the gradebook is open in Excel or another program.

    Office programs leave a lock file beside an open workbook; Windows also bars writing to it.
    """
    path = folder.gradebook
    mend = "Сохраните и закройте его, затем повторите команду: вписанные оценки не пропадут."
    for lock in (f"~${path.name}", f"~${path.name[2:]}", f".~lock.{path.name}#"):
        if path.with_name(lock).exists():
            mend += f" Если он уже закрыт, удалите из папки скрытый файл {lock}."
            raise InputError("журнал открыт в Excel или другой программе", mend, path)
    try:
        if path.exists():
            path.open("r+b").close()
    except PermissionError:
        raise InputError("журнал открыт в Excel или защищён от записи", mend, path) from None


def _read(opened: OpenAssignment, name: str, content: bytes) -> Edits:
    """A gradebook's edits. It may be newer than a restored folder, and so list other students."""
    edits = read_edits(content, name, opened.assignment.id)
    students = {student.serial: student for student in opened.assignment.students}
    for serial in edits.cells:
        if serial not in students or not is_name_of(edits.names[serial], students[serial]):
            mend = "Перенесите свои баллы, оценки и комментарии в новый журнал."
            raise InputError(f"в этой работе нет студента № {serial} из журнала", mend, name)
    return edits


def _new_events(edits: Edits, ledger: Ledger) -> list[Graded]:
    """Events for the cells not yet recorded.

    So reading a gradebook again undoes no later decision.
    """
    events = []
    for serial, cells in edits.cells.items():
        new = {
            field: text
            for field, text in cells.items()
            if (edits.seen, serial, field, text) not in ledger.typed_cells
        }
        if new:
            events.append(Graded(serial, new, edits.seen, from_gradebook=True))
    return events


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
