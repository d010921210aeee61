"""Gives each point of a student's diagrams a verdict and a hint, and each line a score."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import tee

from grader.course.diagrams import LEAST_POINTS
from grader.intake.model import PointEntry
from grader.marking.diagrams import hints
from grader.marking.diagrams.hints import GAP, RISES, TOO_FEW, Flaw, shape_flaws
from grader.marking.diagrams.points import BlankDiagram, blank_diagrams
from grader.marking.diagrams.targets import Basis, Target, Targets, TypedLine, bases
from grader.marking.model import LineMarks, PointMark, StepMark, Verdict
from grader.settings import Settings
from grader.solving.solution import Solution

SPOILT_SHARE = 0.5
"""The largest share of its credit that a line can earn when its shape is wrong."""

_NO_ABSCISSA = "Впишите и абсциссу этой точки."
_NO_KEY = "Эту точку нельзя проверить: сначала исправьте измерения."

Judged = dict[int, tuple[Verdict, str]]
"""A verdict and a hint for each row that has a point."""


def mark_diagrams(
    solution: Solution,
    steps: Sequence[StepMark],
    points: Mapping[str, PointEntry],
    settings: Settings,
) -> tuple[LineMarks, ...]:
    """The marks of each asked line of one problem. `steps` are its marked answers."""
    return tuple(
        marks
        for blank in blank_diagrams(solution)
        for marks in _mark_diagram(solution, blank, steps, points, settings)
    )


def accepted_lines(
    lines: Sequence[LineMarks], codes: Collection[str], settings: Settings
) -> tuple[LineMarks, ...]:
    """The lines with these points, or whole lines, counted as correct by the instructor's word."""
    found = []
    for line in lines:
        marks = [
            mark._replace(verdict="correct", hint="")
            if mark.code in codes or line.code in codes
            else mark
            for mark in line.points
        ]
        is_mended = all(mark.verdict in ("correct", "carried") for mark in marks)
        found.append(
            _scored(line.code, line.title, marks, "" if is_mended else line.fault, settings)
        )
    return tuple(found)


def _mark_diagram(
    solution: Solution,
    blank: BlankDiagram,
    steps: Sequence[StepMark],
    points: Mapping[str, PointEntry],
    settings: Settings,
) -> Iterator[LineMarks]:
    def targets_of(drawing: TypedLine, grounds: Iterator[Basis]) -> Targets:
        setting = settings.tolerance / 100
        return Targets(Target(drawing, blank, basis, setting) for basis in grounds)

    read = frozenset[str]().union(*(each.line.steps for each in blank.lines))
    grounds = tee(bases(solution, read, steps), len(blank.lines))
    targets = {
        each.line: targets_of(TypedLine(each, blank.diagram, points), own)
        for each, own in zip(blank.lines, grounds, strict=True)
    }
    for each in blank.lines:
        if each.asked:
            own, partner = targets[each.line], blank.partner(each.line)
            siblings = [other for other in targets.values() if other is not own]
            judged, fault = _judge(solution, own, targets[partner] if partner else None, siblings)
            yield _line_marks(own.key.drawing, judged, fault, settings)


def _judge(
    solution: Solution, targets: Targets, partner: Targets | None, siblings: Sequence[Targets]
) -> tuple[Judged, str]:
    """Each point's verdict and hint, and the fault that spoils the whole line, if there is one."""
    key, drawing = targets.key, targets.key.drawing
    if not drawing.typed:
        return {}, ""
    is_unmeasured = any(math.isnan(solution.values[g.id]) for g in solution.problem.measured)
    unchecked = [row for row in drawing.typed if is_unmeasured and math.isnan(key.ys[row])]
    fitting = {row: next((t for t in targets if t.fits(row)), None) for row in drawing.typed}
    judged: Judged = {row: (target.verdict, "") for row, target in fitting.items() if target}
    wrong = [row for row in drawing.typed if row not in judged and row not in unchecked]
    flaws: dict[int, Flaw] = {}
    for flaw in shape_flaws(targets, partner, set(judged)):
        flaws.setdefault(flaw.row, flaw)
    slip = hints.line_hint(solution, targets, siblings, wrong) if wrong else ""
    for row in {*wrong, *flaws}:
        hint = _better_hint(flaws.get(row), slip, list(flaws.values()))
        judged[row] = "wrong", hint or hints.point_hint(solution, targets, row, wrong)
    judged |= dict.fromkeys(unchecked, ("unreadable", _NO_KEY))
    return judged, next((flaw.hint for flaw in flaws.values() if flaw.spoils_line), "")


def _better_hint(flaw: Flaw | None, slip: str, flaws: Sequence[Flaw]) -> str:
    """Picks a point's hint: a slip that explains the whole line wins over a flaw at this point.

    A mere shift is the exception: a lost step or a wrong gap is then its cause.
    """
    if flaw and flaw.spoils_line:
        return flaw.hint
    if slip in (hints.DATUM, hints.SHIFTED):
        if any(each.spoils_line for each in flaws):
            return ""
        if flaw and flaw.hint == GAP:
            return f"{slip} {GAP}"
    if flaw and slip and flaw.hint == RISES:
        return f"{slip} {RISES}"
    return slip or (flaw.hint if flaw else "")


def _line_marks(drawing: TypedLine, judged: Judged, fault: str, settings: Settings) -> LineMarks:
    blank, units = drawing.blank, (drawing.diagram.y_unit.spelling, drawing.diagram.x_unit.spelling)
    marks = []
    for index, row in enumerate(blank.rows):
        if row.code:
            verdict, hint = _verdict(drawing, index, judged)
            is_read = verdict != "unreadable"
            x, y = (_known(each[index]) for each in (drawing.xs, drawing.ys))
            raw, value = drawing.readings[index][1].raw, y if is_read else None
            marks.append(PointMark(row.code, row.title, verdict, raw, value, hint, x, *units))
    if drawing.line.curve:
        marks = _without_spare_rows(marks)
        if 0 < len(drawing.typed) < LEAST_POINTS:
            fault = TOO_FEW
    return _scored(blank.code, blank.plain_title, marks, fault, settings)


def _scored(
    code: str, title: str, marks: list[PointMark], fault: str, settings: Settings
) -> LineMarks:
    credit = {"correct": 1, "carried": settings.carried_credit}
    share = sum(credit.get(mark.verdict, 0) for mark in marks) / len(marks)
    return LineMarks(code, title, tuple(marks), min(share, SPOILT_SHARE) if fault else share, fault)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _verdict(drawing: TypedLine, row: int, judged: Judged) -> tuple[Verdict, str]:
    x, y = drawing.readings[row]
    # The number under a date format is what the student meant only if it is the right one.
    if row in judged and (judged[row][0] == "correct" or "date" not in (x.status, y.status)):
        return judged[row]
    for reading, prefix in ((y, ""), (x, "Абсцисса: ")):
        if reading.status not in ("number", "missing"):
            verdict: Verdict = "wrong" if reading.status == "alien_unit" else "unreadable"
            return verdict, prefix + reading.reason
    return ("missing", "") if y.status == "missing" else ("unreadable", _NO_ABSCISSA)


def _without_spare_rows(marks: list[PointMark]) -> list[PointMark]:
    """A curve's marks without its empty rows, except as many as it lacks points."""
    empty = [mark for mark in marks if mark.verdict == "missing"]
    spare = empty[max(LEAST_POINTS - (len(marks) - len(empty)), 0) :]
    return [mark for mark in marks if mark not in spare]
