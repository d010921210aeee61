"""The instructor's decisions on a student's work: typed into the gradebook, or set by a call."""

import hashlib
from dataclasses import replace
from datetime import date

from grader.assignment.folder import AssignmentFolder
from grader.assignment.ledger import Defence
from grader.assignment.loaded import OpenAssignment
from grader.assignment.overrides import Edits, Override
from grader.common.files import file_errors, write_whole
from grader.errors import InputError
from grader.settings import Settings
from grader.workbooks.edits import read_edits


@file_errors()
def set_override(opened: OpenAssignment, serial: int, override: Override) -> None:
    """It shows in the gradebook after the next `grade`."""
    if override.score and override.points is None:
        raise InputError(f"балл «{override.score}» не подходит", "Впишите число от 0 до 100.")
    edits, _ = typed_edits(opened, set_aside=False)
    with opened.folder.changing_ledger() as ledger:
        ledger.take_edits(edits)
        ledger.set_override(serial, override)


@file_errors()
def take_gradebook(opened: OpenAssignment, name: str, content: bytes) -> int:
    """Take what was typed into a downloaded gradebook. Returns how many students it changed."""
    uploaded = read_edits(content, name, opened.assignment.id)
    edits, _ = typed_edits(opened, set_aside=False)
    changed = 0
    with opened.folder.changing_ledger() as ledger:
        ledger.take_edits(edits)
        for serial, cells in uploaded.items():
            before = ledger.overrides.get(serial, Override())
            if (override := before.edited(cells)) != before:
                ledger.set_override(serial, override)
                changed += 1
    return changed


@file_errors()
def accept_answer(opened: OpenAssignment, serial: int, code: str, raw: str) -> None:
    """Count this answer as correct, in each attempt whose cell holds the same text `raw`."""
    with opened.folder.changing_ledger() as ledger:
        ledger.accepted.setdefault(serial, {})[code] = raw


@file_errors()
def withdraw_acceptance(opened: OpenAssignment, serial: int, code: str) -> None:
    with opened.folder.changing_ledger() as ledger:
        ledger.accepted.get(serial, {}).pop(code, None)


@file_errors()
def set_extension(opened: OpenAssignment, serial: int, day: date | None) -> None:
    """The student's own last day. None takes the extension back."""
    with opened.folder.changing_ledger() as ledger:
        ledger.extensions.pop(serial, None)
        if day:
            ledger.extensions[serial] = day


@file_errors()
def record_defence(opened: OpenAssignment, serial: int, defence: Defence | None) -> None:
    """None takes the record back."""
    with opened.folder.changing_ledger() as ledger:
        ledger.defences.pop(serial, None)
        if defence:
            ledger.defences[serial] = defence


@file_errors()
def release_marks(opened: OpenAssignment, is_released: bool = True) -> None:
    """Let students see the marks of all the work that has arrived so far, or hide them again."""
    with opened.folder.changing_ledger() as ledger:
        ledger.released_wave = ledger.last_wave if is_released else None


@file_errors()
def change_settings(opened: OpenAssignment, settings: Settings) -> None:
    """Store them. The marks follow at once; the sheets after a reprint."""
    replace(opened, settings=settings).check_weights()
    opened.folder.write_settings(settings)


def typed_edits(opened: OpenAssignment, set_aside: bool) -> tuple[Edits, list[str]]:
    """With notices. A gradebook that can't be read is copied aside, so no word in it is lost."""
    path = opened.folder.gradebook
    if not path.is_file():
        return {}, []
    content = path.read_bytes()
    digest = hashlib.sha256(content).hexdigest()
    if digest == opened.folder.read_ledger().gradebook_digest:
        return {}, []
    try:
        return read_edits(content, path.name, opened.assignment.id), []
    except InputError as error:
        notice = f"Новые записи из журнала не прочитаны. {error}"
    if set_aside:
        aside = path.with_stem(f"{path.stem}-unread-{digest[:8]}")
        write_whole(aside, content)
        notice += f" Прежний журнал сохранён как {aside.name}."
    return {}, [notice]


def check_gradebook_closed(folder: AssignmentFolder) -> None:
    """Office programs leave a lock file beside an open workbook; Windows also bars writing."""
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
