"""The ledger's files → each student's attempts → the report."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from grader.assignment.ledger import Ledger
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper
from grader.common.parallel import Progress, no_progress
from grader.common.wording import format_number
from grader.intake.model import Rejection
from grader.marking.packing import unpacked
from grader.results.copying import copying_signs
from grader.results.file_marking import AttachedFile, MarkedFile, mark_files
from grader.results.grading import Pile
from grader.results.marks_cache import reusing_marks
from grader.results.model import Move, Report, StudentResult
from grader.results.moodle_uploaders import Uploaders, attachment_owners
from grader.results.reading_ahead import ReadSoFar
from grader.settings import Settings

_NOBODYS = (
    "Это рисунок, PDF или документ Word, а не бланк, и не понять, чей он. Положите его в папку "
    "с бланком студента или впишите в имя файла фамилию и номер зачётки."
)
_NO_ANSWERS = (
    "В бланке нет ни одного ответа, поэтому попыткой он не считается. "
    "Возможно, отправлен не тот файл или он не был сохранён."
)


def gather(
    opened: OpenAssignment,
    ledger: Ledger,
    progress: Progress = no_progress,
    elsewhere: Mapping[str, Path] | None = None,
    read_so_far: ReadSoFar = list,
) -> Report:
    """The whole group's report. `elsewhere` has, by digest, the files that the folder lacks."""
    piles, rejected = _piles(opened, ledger, opened.papers, progress, elsewhere or {}, read_so_far)
    counted = {serial: pile.counted() for serial, pile in piles.items()}
    marks = {serial: attempt.marks for serial, attempt in counted.items() if attempt}
    for serial, sign in copying_signs(opened.papers, marks):
        piles[serial].flags.append(sign)
    results = tuple(pile.result() for pile in piles.values())
    moves = (Move(result, ledger.scores.get(result.paper.student.serial)) for result in results)
    return Report(
        opened.assignment.id,
        opened.title,
        opened.settings,
        results,
        tuple(dict.fromkeys(rejected)),
        tuple(move for move in moves if move.before != move.result.score),
        (*opened.notices, *_notices(results, opened.settings)),
        is_released=ledger.released_wave is not None,
    )


def gather_one(opened: OpenAssignment, ledger: Ledger, serial: int) -> StudentResult:
    """One student's result as the report has it, but for the signs of copying."""
    piles, _ = _piles(opened, ledger, [opened.papers[serial - 1]], no_progress, {})
    return piles[serial].result()


def _piles(
    opened: OpenAssignment,
    ledger: Ledger,
    papers: Sequence[Paper],
    progress: Progress,
    elsewhere: Mapping[str, Path],
    read_so_far: ReadSoFar = list,
) -> tuple[dict[int, Pile], list[Rejection]]:
    """These students' files by serial, and the files that were not taken."""
    piles = {paper.student.serial: Pile(paper, opened.settings, ledger) for paper in papers}
    files = [each for each in ledger.files if each.sender is None or each.sender in piles]
    files.sort(key=lambda each: (each.wave, each.modified, each.name))
    stored = [(each, elsewhere.get(each.digest) or opened.folder.copy_of(each)) for each in files]
    uploaders = Uploaders(opened.assignment, ledger)
    mark = partial(
        mark_files,
        opened,
        progress=progress,
        tied=uploaders.tied,
        with_attachments=True,
        read_so_far=read_so_far,
    )
    found, marks_of = [], {}
    for at, each in enumerate(reusing_marks(opened, stored, mark, uploaders.serial_of)):
        found.append(each)
        if isinstance(each, MarkedFile) and each.serial in piles:
            marks_of[at] = unpacked(each.marks, piles[each.serial].paper.solutions)
    outcomes = uploaders.sift(files, found)
    for serial, flag in uploaders.flags:
        if serial in piles:
            piles[serial].flags.append(flag)
    by_file = list(zip(files, outcomes, strict=True))
    forms = [(handed.name, each.serial) for handed, each in by_file if isinstance(each, MarkedFile)]
    owner_of = attachment_owners(opened.assignment, uploaders, forms)
    rejected = list(ledger.refused)
    for at, (handed, outcome) in enumerate(by_file):
        if isinstance(outcome, Rejection):
            rejected.append(outcome)
        elif isinstance(outcome, AttachedFile):
            if (owner := owner_of(handed)) is None:
                rejected.append(Rejection(handed.name, _NOBODYS))
            elif owner in piles:
                piles[owner].attach(handed, outcome.media_type)
        elif pile := piles.get(outcome.serial):
            if marks_of[at].answered:
                pile.flags += outcome.flags
                pile.add(handed, marks_of[at])
            else:
                rejected.append(Rejection(handed.name, _NO_ANSWERS))
    return piles, rejected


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
