"""Making an assignment's folder fit for use: after an upgrade, or after a file of it was lost."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from grader.common.files import file_errors, free_path, move, write_whole
from grader.errors import InputError
from grader.migration import migrate_folder
from grader.records.copies import open_assignment, restore_courses
from grader.records.database import DamagedFile, copy_database
from grader.records.events import Arrived, Copy, Noted, Place
from grader.records.folder import (
    AssignmentFolder,
    are_settings_older,
    intact_content,
    is_assignment_older,
    keep_snapshot,
)
from grader.records.loaded import OpenAssignment, day_of
from grader.records.record import OlderRecord, Record
from grader.results.file_marking import Marker
from grader.results.model import receipt_of
from grader.settings import Settings

_UNLISTED = "Файл лежит в папке задания, но запись о его приходе пропала."
_LOST_FILES = (
    "Сданных файлов, которые пропали из папки submissions или испорчены: {}. Загрузите их ещё раз "
    "или восстановите резервную копию."
)
_CHECK = "Проверьте в «Истории», все ли ваши последние решения на месте."


@file_errors()
def ready_folder(out: str | Path | AssignmentFolder) -> AssignmentFolder:
    """The assignment's folder, migrated if need be. A rolled-back record is recovered."""
    folder = out if isinstance(out, AssignmentFolder) else AssignmentFolder(Path(out))
    folder.check_exists()
    migrate_folder(folder)
    try:
        folder.record.ledger()
    except OlderRecord:
        recover(folder.root)
    except DamagedFile:
        folder.read_assignment()  # If this one is damaged or newer, that is the cause.
        raise
    return folder


@file_errors()
def open_folder(out: str | Path | AssignmentFolder) -> OpenAssignment:
    """Open the assignment in this folder. Raises DamagedFile if it needs `recover` first."""
    return open_assignment(ready_folder(out))


@file_errors()
def recover(out: str | Path, spare: AssignmentFolder | None = None) -> list[str]:
    """Put back each lost, damaged or older file from the snapshots, and say what was done.

    What it replaces is kept aside, and stored files that the record lacks are held. `spare` is a
    copy of the folder from a backup, which serves as more snapshots.
    """
    folder = AssignmentFolder(Path(out))
    if not folder.was_issued:
        folder.check_exists()
    sources = [*folder.snapshot_folders(), *([spare, *spare.snapshot_folders()] if spare else ())]
    with folder.locked():
        said = _recover_assignment(folder, sources)
        add_missing_files(folder, spare)
    was_sound = _is_record_sound(folder)
    migrate_folder(folder, without_ledger=True)
    with folder.locked(), folder.record.locked():
        said += _recover_settings(folder, sources)
        said += [] if was_sound else _recover_record(folder, sources)
        if held := hold_unlisted(Marker(open_assignment(folder))):
            said.append(f"Файлов, которых не было в записях: {held}. Они ждут вашего решения.")
        if said:
            folder.record.add("program", Noted(" ".join(said), is_warning=True))
        keep_snapshot(folder)
        copies = (each.copy for each in folder.record.ledger().all_files() if each.place.owner)
        if lost := sum(intact_content(folder.path_of(x), x.digest) is None for x in copies):
            said.append(_LOST_FILES.format(lost))
    return said


def hold_unlisted(marker: Marker) -> int:
    """Hold each stored file that the record does not know. Returns how many there were.

    The caller holds the folder's lock, so that no upload is half way in.
    """
    folder = marker.opened.folder
    with folder.record.action("program") as action:
        known = {arrival.copy.digest for arrival in action.ledger.arrivals()}
        found = {path.stem: path for path in folder.stored_files() if path.stem not in known}
        copies = sorted(map(_nameless, found.values()), key=lambda copy: copy.saved)
        for copy, content in zip(copies, marker.examine(copies), strict=True):
            likely = content.named or content.issued_to
            place = Place(
                "refused" if content.fault else "held", likely, content.fault or _UNLISTED
            )
            action.add(Arrived(copy, content, place, day_of(copy.saved)))
    return len(copies)


def add_missing_files(folder: AssignmentFolder, spare: AssignmentFolder | None) -> None:
    """Move in from a backup's copy the handed-in files, courses and report files that it lacks."""
    if not spare:
        return
    for_reports = (*spare.blanks.glob("*"), *spare.root.glob(spare.title_page.name))
    for path in (*spare.stored_files(), *for_reports):
        own = folder.root / path.relative_to(spare.root)
        is_handed_in = own.parent == folder.submissions
        if intact_content(own, own.stem) is None if is_handed_in else not own.exists():
            own.parent.mkdir(exist_ok=True)
            move(path, own)
    restore_courses(folder, spare)


def _nameless(path: Path) -> Copy:
    """A stored file whose original name is lost, named after its receipt."""
    name = f"квитанция {receipt_of(path.stem)}{path.suffix}"
    return Copy(name, path.stem, f"submissions/{path.name}", path.stat().st_mtime)


def _recover_assignment(folder: AssignmentFolder, sources: Sequence[AssignmentFolder]) -> list[str]:
    with suppress(DamagedFile):
        folder.read_assignment()
        if not is_assignment_older(folder):
            return []
    for source in sources:
        with suppress(InputError):
            source.read_assignment()
            _set_aside(folder, folder.assignment_file)
            write_whole(folder.assignment_file, source.assignment_file.read_bytes())
            return ["Выданные данные (assignment.json) восстановлены из копии."]
    mend = "Верните его из резервной копии: без него выданные бланки не проверить."
    raise InputError("файла нет, и автоматической копии тоже", mend, folder.assignment_file)


def _recover_settings(folder: AssignmentFolder, sources: Sequence[AssignmentFolder]) -> list[str]:
    with suppress(InputError):
        folder.read_settings()
        if not are_settings_older(folder):
            return []
    settings, said = Settings(), "Настройки пропали, и копии у них нет: задайте их заново."
    for source in reversed(sources):
        with suppress(InputError):
            settings, said = source.read_settings(), "Настройки восстановлены из последней копии."
    _set_aside(folder, folder.settings_file)
    folder.write_settings(settings)
    return [said]


def _is_record_sound(folder: AssignmentFolder) -> bool:
    with suppress(DamagedFile):
        folder.record.check_belongs_to(folder.read_assignment().id)
        folder.record.verified_length()
        folder.record.ledger()
        return True
    return False


def _recover_record(folder: AssignmentFolder, sources: Sequence[AssignmentFolder]) -> list[str]:
    """Replace the folder's record by the longest undamaged copy, and return what to say of it."""
    lengths, assignment_id = {}, folder.read_assignment().id
    for source in (folder, *sources):
        with suppress(DamagedFile):
            (record := Record(source.record_file)).check_belongs_to(assignment_id)
            lengths[source] = record.verified_length()
    longest = max(lengths, key=lengths.__getitem__, default=None)
    if longest == folder and _is_record_sound(folder):
        return []
    said = ["Записи о сданных работах и решениях (record.sqlite) пропали, повреждены или устарели."]
    if longest != folder:
        _set_aside(folder, folder.record_file)
        if longest:
            copy_database(longest.record_file, folder.record_file)
        else:
            folder.record.create(assignment_id)
    said.append(f"Взята последняя уцелевшая копия. {_CHECK}" if longest else "Копии у них нет.")
    folder.witness_file.unlink(missing_ok=True)
    if folder.gradebook.is_file():
        kept = free_path(folder.root, "gradebook-before-recovery", suffix=".xlsx")
        shutil.copyfile(folder.gradebook, kept)
        said.append(f"Прежний журнал сохранён как {kept.name}.")
    return said


def _set_aside(folder: AssignmentFolder, file: Path) -> None:
    """Keep a copy of a file that is about to be replaced, in snapshots/replaced."""
    if file.is_file():
        (aside := folder.snapshots / "replaced").mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, free_path(aside, file.stem, suffix=file.suffix))
