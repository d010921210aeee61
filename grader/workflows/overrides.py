"""The instructor's own score, grade and comment: typed into the gradebook, or set by a call."""

import hashlib

from grader.assignment.folder import AssignmentFolder
from grader.assignment.loaded import OpenAssignment
from grader.assignment.overrides import Edits, Override
from grader.common.files import file_errors, write_whole
from grader.errors import InputError
from grader.workbooks.edits import read_edits


@file_errors()
def set_override(opened: OpenAssignment, serial: int, override: Override) -> None:
    """It shows in the gradebook after the next `grade`."""
    if override.score and override.points is None:
        raise InputError(f"балл «{override.score}» не подходит", "Впишите число от 0 до 100.")
    edits, _ = typed_edits(opened, set_aside=False)
    with opened.folder.changing_ledger() as ledger:
        ledger.take_edits(edits)
        ledger.overrides[serial] = override


def typed_edits(opened: OpenAssignment, set_aside: bool) -> tuple[Edits, list[str]]:
    """With notices. A gradebook that can't be read is copied aside, so no word in it is lost."""
    path = opened.folder.gradebook
    if not path.is_file():
        return {}, []
    content = path.read_bytes()
    try:
        return read_edits(content, path.name, opened.assignment.id), []
    except InputError as error:
        notice = f"Новые записи из журнала не прочитаны. {error}"
    if set_aside:
        aside = path.with_stem(f"{path.stem}-unread-{hashlib.sha256(content).hexdigest()[:8]}")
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
