"""The report on a whole assignment: each student's result, flags, and held and refused files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from grader.common.parallel import Progress, no_progress
from grader.common.text import format_number
from grader.errors import InputError
from grader.records.events import Graded, Place
from grader.records.ledger import File, Ledger, Work
from grader.results.copying import copying_signs
from grader.results.file_marking import Marker
from grader.results.grading import student_result
from grader.results.identity import StudentIndex, is_name_of
from grader.results.model import HeldFile, RefusedFile, Report, StudentResult
from grader.results.moodle_uploaders import Uploaders
from grader.results.owners import ANOTHERS_WORK
from grader.results.placing import result_with
from grader.settings import Settings

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


def gather(
    marker: Marker, ledger: Ledger, typed: Sequence[Graded] = (), progress: Progress = no_progress
) -> Report:
    """The report on the ledger's state, with the gradebook's unrecorded edits (`typed`) applied."""
    opened, last_event, files = marker.opened, ledger.last_id, ledger.all_files()
    forms = (file for file in files if file.content.is_form)
    marker.prepare(((f.copy, f.place.owner) for f in forms if f.place.owner), progress)
    serials = [paper.student.serial for paper in opened.papers]
    results = {n: student_result(marker, ledger, n, with_typed(ledger, n, typed)) for n in serials}
    counted = {serial: each.counted for serial, each in results.items() if each.counted}
    marks = {serial: each.marks for serial, each in counted.items()}
    answered = {serial: ledger.files[each.id].content.problems for serial, each in counted.items()}
    flags, signs = defaultdict(list), copying_signs(opened.papers, marks, answered)
    for serial, flag in (*_flags(marker, ledger, files), *signs):
        flags[serial].append(flag)
    for serial, own in flags.items():
        all_flags = tuple(dict.fromkeys([*results[serial].flags, *own]))
        results[serial] = replace(results[serial], flags=all_flags, is_flagged=True)
    students = tuple(results.values())
    return Report(
        opened.assignment.id,
        opened.title,
        opened.settings,
        students,
        tuple(_refused(marker, files, results)),
        notices=(*ledger.warnings, *_notices(students, opened.settings)),
        is_released=ledger.released_up_to is not None,
        held=tuple(_held(marker, ledger, f, results) for f in files if f.place.status == "held"),
        last_event=last_event,
    )


def with_typed(ledger: Ledger, serial: int, typed: Sequence[Graded]) -> Work:
    """A student's work, with what was typed for them into the gradebook."""
    work = ledger.work(serial)
    for event in typed:
        work = work.graded(event) if event.serial == serial else work
    return work


def _held(
    marker: Marker, ledger: Ledger, file: File, results: Mapping[int, StudentResult]
) -> HeldFile:
    """A held file for the report, with the result that it would give its likeliest student."""
    likely = results.get(file.place.serial or 0)
    would = None
    if likely and file.content.is_form:
        trial = result_with(marker, ledger, file, Place("given", file.place.serial, by_hand=True))
        would = trial if trial.counted and trial.counted.id == file.id else None
    return HeldFile(file.id, file.copy, file.content, file.place.reason, likely, would)


def _refused(
    marker: Marker, files: Sequence[File], results: Mapping[int, StudentResult]
) -> Iterator[RefusedFile]:
    """The refused files that still need attention, and the forms whose stored copy is lost."""
    by_student: dict[int | None, int] = {}
    by_name: dict[str, list[File]] = defaultdict(list)
    for file in files:
        if owner := file.place.owner:
            by_name[_stem(file)].append(file)
            if file.content.is_form:
                by_student[owner] = max(by_student.get(owner, 0), file.upload)
    marked = {attempt.id for result in results.values() for attempt in result.attempts}
    for file in files:
        reason = ""
        if file.place.status == "refused":
            has_later_form = by_student.get(file.place.serial, 0) > file.upload
            is_over = has_later_form or _was_sent_anew(file, by_name[_stem(file)])
            reason = "" if is_over else file.place.reason
        elif file.place.owner and file.content.is_form and file.id not in marked:
            try:
                marker.marks(file.copy, file.place.owner)
            except InputError as error:
                reason = error.reason
        if reason:
            yield RefusedFile(
                file.copy.name, reason, file.id, file.copy.digest, not file.content.fault
            )


def _was_sent_anew(refused: File, namesakes: Sequence[File]) -> bool:
    """Whether a later upload brought a file of the refused one's name, from the same student.

    If the refused file has no known owner, the name must till then have been one student's alone.
    A photo never stands in for a workbook.
    """
    is_workbook = refused.copy.name.lower().endswith(_WORKBOOK_SUFFIXES)
    serial = refused.place.serial
    later = (
        each.upload
        for each in namesakes
        if each.upload > refused.upload and serial in (None, each.place.owner)
        if each.content.is_form or not is_workbook
    )
    if not (upload := min(later, default=0)):
        return False
    return bool(serial) or len({f.place.owner for f in namesakes if f.upload <= upload}) == 1


def _stem(file: File) -> str:
    return PurePosixPath(file.copy.name).stem.casefold()


def _flags(marker: Marker, ledger: Ledger, files: Sequence[File]) -> Iterator[tuple[int, str]]:
    """Remarks on forms with an odd name, stamp or uploader, each with its student's serial."""
    assignment = marker.opened.assignment
    students, index = assignment.students, StudentIndex(assignment)
    uploaders = Uploaders.of(assignment, ledger)
    for file in (each for each in files if each.content.is_form):
        content, place, name, who = file.content, file.place, file.copy.name, file.uploader
        named = content.named or content.issued_to
        if place.reason == ANOTHERS_WORK and who and named and place.serial:
            yield (
                named,
                f"Бланк этого студента загрузил в Moodle другой: {who.name}. Файл не зачтён.",
            )
            whose = f"({students[named - 1].name}): «{PurePosixPath(name).name}»"
            yield place.serial, f"В Moodle загружен бланк другого студента {whose}."
        if not (serial := place.owner):
            continue
        if place.reason:
            yield serial, place.reason
        if content.issued_to not in (None, serial):
            owner = students[(content.issued_to or 0) - 1]
            said = filter(None, (owner.name, owner.printed_record_book, f"вариант {owner.variant}"))
            yield (
                serial,
                f"Файл «{name}» — это бланк, выданный другому студенту ({', '.join(said)}).",
            )
        elif content.name and not is_name_of(content.name, students[serial - 1]):
            yield serial, f"В файле «{name}» стоит другое имя: {content.name}."
        if content.record_book and not index.with_number(content.record_book):
            yield serial, f"В файле «{name}» стоит другой номер зачётки: {content.record_book}."
        if who and who.id in uploaders.presumed and not (place.by_hand or uploaders.is_hidden(who)):
            doubt = f"Работа зачтена по бланку: кто такой {uploaders.title(who)}, не установлено."
            yield serial, f"{doubt} {uploaders.how_to_tie(who)}"


def _notices(results: Sequence[StudentResult], settings: Settings) -> list[str]:
    notices = [
        f"{result.paper.student.name}: балл преподавателя «{result.override.score}» — не число "
        "от 0 до 100. Запись сохранена, но в итог идёт вычисленный балл."
        for result in results
        if result.override.score and result.override.points is None
    ]
    if settings.tolerance < Settings().tolerance:
        notices.append(
            f"Допуск {format_number(settings.tolerance)} % строже того, при котором проверен курс: "
            "аккуратный студент может потерять баллы на округлении."
        )
    return notices
