"""The ledger's files → each student's attempts → the report."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from grader.assignment.ledger import Ledger
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper
from grader.assignment.overrides import Override
from grader.common.parallel import Progress, no_progress
from grader.common.wording import count, format_number
from grader.intake.model import Rejection
from grader.marking.packing import unpacked
from grader.results.copying import copying_signs
from grader.results.file_marking import mark_files
from grader.results.model import Attempt, Move, Report, StudentResult
from grader.settings import Settings


@dataclass
class _Pile:
    """One student's files."""

    attempts: dict[str, Attempt] = field(default_factory=dict)
    """By digest, from the earliest to the latest."""
    flags: list[str] = field(default_factory=list)


def gather(
    opened: OpenAssignment,
    ledger: Ledger,
    progress: Progress = no_progress,
    elsewhere: Mapping[str, Path] | None = None,
) -> Report:
    """Mark every file anew. `elsewhere` has, by digest, the files that the folder doesn't hold."""
    files = sorted(ledger.files, key=lambda each: (each.wave, each.modified, each.name))
    stored = [
        (each, (elsewhere or {}).get(each.digest) or opened.folder.copy_of(each)) for each in files
    ]
    piles: dict[int, _Pile] = defaultdict(_Pile)
    rejected = list(ledger.refused)
    for handed, marked in zip(files, mark_files(opened, stored, progress), strict=True):
        if isinstance(marked, Rejection):
            rejected.append(marked)
            continue
        pile = piles[marked.serial]
        pile.flags += marked.flags
        if handed.sender or handed.digest not in pile.attempts:
            marks = unpacked(marked.marks, opened.papers[marked.serial - 1].solutions)
            pile.attempts.pop(handed.digest, None)
            attempt = Attempt(handed.name, handed.digest, handed.stored, handed.modified, marks)
            pile.attempts[handed.digest] = attempt
    return _report(opened, ledger, piles, tuple(dict.fromkeys(rejected)))


def _report(
    opened: OpenAssignment, ledger: Ledger, piles: dict[int, _Pile], rejected: tuple[Rejection, ...]
) -> Report:
    settings = opened.settings
    counted = {serial: _counted(pile, settings) for serial, pile in piles.items()}
    marks = {serial: attempt.marks for serial, attempt in counted.items()}
    for serial, sign in copying_signs(opened.papers, marks):
        piles[serial].flags.append(sign)
    results = tuple(
        _result(
            paper,
            piles[paper.student.serial],
            counted.get(paper.student.serial),
            ledger.overrides.get(paper.student.serial, Override()),
            settings,
        )
        for paper in opened.papers
    )
    moves = (Move(result, ledger.scores.get(result.paper.student.serial)) for result in results)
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
    return Report(
        opened.assignment.id,
        opened.course.spec.title,
        settings,
        results,
        rejected,
        tuple(move for move in moves if move.before != move.result.score),
        (*opened.notices, *notices),
    )


def _counted(pile: _Pile, settings: Settings) -> Attempt:
    latest_first = list(reversed(pile.attempts.values()))
    if settings.attempt == "best":
        return max(latest_first, key=lambda attempt: attempt.marks.score)
    return latest_first[0]


def _result(
    paper: Paper, pile: _Pile, counted: Attempt | None, override: Override, settings: Settings
) -> StudentResult:
    flags = list(dict.fromkeys(pile.flags))
    if counted and len(pile.attempts) > 1:
        which = "лучший" if settings.attempt == "best" else "последний"
        handed = count(len(pile.attempts), "файл", "файла", "файлов")
        flags.insert(0, f"Сдано {handed}; в зачёт идёт {which}: «{counted.file}».")
    score = override.points
    if score is None and counted:
        score = counted.marks.score
    grade = override.grade or ("" if score is None else settings.grade(score))
    return StudentResult(
        paper, tuple(pile.attempts.values()), counted, tuple(flags), override, grade
    )
