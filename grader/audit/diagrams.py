"""The audit of one variant's diagrams, by simulated drawings: careful ones and spoilt ones."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Literal

from grader.audit.model import Finding
from grader.common.text import round_to_digits
from grader.course.diagrams import applies
from grader.course.formula import Values, parse_formula
from grader.documents.statement import statement
from grader.intake.model import PointEntry
from grader.marking.diagrams.points import (
    BlankDiagram,
    BlankLine,
    Point,
    blank_diagrams,
    key_points,
)
from grader.marking.diagrams.targets import ASKED_DIGITS
from grader.marking.diagrams.verdicts import mark_diagrams
from grader.marking.form import mark_numbers
from grader.marking.model import LineMarks
from grader.quantities.cells import Entry, Value
from grader.quantities.units import Unit
from grader.settings import Settings
from grader.solving.careful import careful_answers, other_picks
from grader.solving.solution import Solution, work_out

Points = dict[str, Point]
"""The (x, y) of each point in SI, by the point's code."""
Spoil = Literal["flat", "mirrored", "reversed", "swapped", "shifted", "no_step"]

_SHIFT = 0.15
"""A "shifted" line moves by this share of its largest ordinate or its drop, whichever is more."""

_SPOILS: dict[Spoil, str] = {
    "flat": "горизонтальная",
    "mirrored": "отражённая",
    "swapped": "перепутанная с парной",
}


def diagram_faults(solution: Solution) -> list[Finding]:
    """The faults and warnings of one variant's diagrams; none if the problem asks no diagram."""
    return drawing_faults(solution) or [*_lenience(solution)]


def drawing_faults(solution: Solution) -> list[Finding]:
    """What would stop a careful student from getting full marks for this variant's diagrams."""
    lines = [line for blank in blank_diagrams(solution) for line in blank.lines]
    if not lines:
        return []
    faults = [*_key_faults(solution, lines), *_unprinted(solution, lines)]
    return faults or [*_careful_faults(solution)]


def drawn_points(
    solution: Solution,
    answers: Mapping[str, Value],
    start: Values | None = None,
    digits: int = ASKED_DIGITS,
) -> Points:
    """The points that a careful student draws from these answers, rounded as they are typed."""
    values = work_out(solution.problem, start or solution.conventions[0], answers)
    return {
        point.code: (_rounded(point.x, point.x_unit, 4), _rounded(point.y, point.y_unit, digits))
        for point in key_points(solution, values)
    }


def as_entries(solution: Solution, points: Points) -> dict[str, PointEntry]:
    """The points as the entries that reading a returned form would give."""
    cells = in_form_units(solution, points)
    return {code: PointEntry(Entry(x), Entry(y)) for code, (x, y) in cells.items()}


def in_form_units(solution: Solution, points: Points) -> dict[str, tuple[float, float]]:
    """The abscissa and the ordinate of each point that has both, as they are typed."""
    return {
        row.code: (blank.diagram.x_unit.from_si(point[0]), blank.y_unit.from_si(point[1]))
        for blank in blank_diagrams(solution)
        for line in blank.lines
        for row in line.asked
        if (point := points.get(row.code)) and math.isfinite(sum(point))
    }


def spoilt(solution: Solution, points: Points, how: Spoil) -> Points:
    """The points with each line made wrong in this way. A line that can't be stays as it is."""
    result = dict(points)
    for blank in blank_diagrams(solution):
        for line in (line for line in blank.lines if line.asked):
            ys = _spoilt_line(blank, line, points, how)
            rows = zip(line.rows, ys, strict=True)
            result |= {row.code: (points[row.code][0], y) for row, y in rows if row.code}
    return result


def marked(
    solution: Solution, answers: Mapping[str, Value], points: Points
) -> tuple[LineMarks, ...]:
    """The marks of a drawing that comes with these answers, under the usual settings."""
    steps = mark_numbers(solution, answers).steps
    return mark_diagrams(solution, steps, as_entries(solution, points), Settings())


def first_rise(solution: Solution, line: BlankLine) -> str:
    """The name of the first station where the key's head grows with no pump; empty if none."""
    values, spec = solution.values, line.line.spec
    along = -1 if spec.backwards and applies(spec.backwards, values) else 1
    heads = [(station, station.y(values)) for station in line.line.stations]
    noise = 1e-7 * max((abs(head) for _, head in heads), default=0)
    for (_, before), (station, head) in pairwise(heads):
        if along * (head - before) > noise and not station.after_pump:
            return station.name
    return ""


def _fault(solution: Solution, text: str, mend: str, is_fault: bool = True) -> Finding:
    return Finding(is_fault, solution.problem.file, "", text, mend)


def _key_faults(solution: Solution, lines: list[BlankLine]) -> Iterator[Finding]:
    for code, times in Counter(line.code for line in lines).items():
        if times > 1:
            mend = "Условия when линий с одним ask должны исключать друг друга."
            yield _fault(solution, f"линия «{code}» задана дважды", mend)
    for point in key_points(solution):
        if not math.isfinite(point.x + point.y):
            mend = "Проверьте её формулы, а у кривой — t и span."
            yield _fault(solution, f"у точки графика «{point.key}» нет значения", mend)
    # Measurements on a rig may well contradict the law, and a course has remarks for that.
    for line in () if solution.problem.measured else lines:
        if line.line.role == "energy" and (station := first_rise(solution, line)):
            mend = "Проверьте формулы точек. Точку за насосом отметьте: pump = true."
            yield _fault(solution, f"напорная линия поднимается к точке «{station}»", mend)


def _unprinted(solution: Solution, lines: list[BlankLine]) -> Iterator[Finding]:
    specs = [line.line.spec for line in lines]
    texts = [spec.y for spec in specs if spec.t]
    texts += [point.y for spec in specs for point in spec.named_points]
    read = {name for text in texts for name in parse_formula(text).names}
    printed = statement(solution).printed
    for name, given in solution.problem.givens.items():
        if name in read - printed and (solution.data[name] or not given.optional):
            text = f"величина «{name}» нужна для графика, но её нет на листе"
            yield _fault(solution, text, f"Вставьте {{{{ {name} }}}} в условие.")


def _careful_faults(solution: Solution) -> Iterator[Finding]:
    """A fault if a careful student loses points on a line, with any allowed choice."""
    conventions = solution.conventions
    for start in conventions[:: max(len(conventions) - 1, 1)]:
        for picks in [{}, *other_picks(solution)]:
            answers = careful_answers(solution, start, picks)
            for line in marked(solution, answers, drawn_points(solution, answers, start)):
                if line.share < 1:
                    text = f"аккуратный студент теряет баллы на линии «{line.code}»"
                    mend = "Увеличьте её tolerance или digits у шагов, из которых она строится."
                    yield _fault(solution, text, mend)
                    return


def _lenience(solution: Solution) -> Iterator[Finding]:
    """A warning for each deliberately wrong line (flat, mirrored, swapped) that marking accepts."""
    exact = {point.code: (point.x, point.y) for point in key_points(solution)}
    if not exact:
        return
    written = drawn_points(solution, solution.answers)
    for how, adjective in _SPOILS.items():
        changed = {code for code, at in spoilt(solution, exact, how).items() if at != exact[code]}
        points = spoilt(solution, written, how)
        for line in marked(solution, solution.answers, points) if changed else ():
            is_spoilt = any(mark.code in changed for mark in line.points)
            if is_spoilt and 100 * line.share >= Settings().least_diagram_score:
                text = f"{adjective} линия «{line.code}» получает зачёт"
                mend = "Уменьшите её tolerance или добавьте точки."
                yield _fault(solution, text, mend, is_fault=False)


def _rounded(value: float, unit: Unit, digits: int) -> float:
    return unit.to_si(round_to_digits(unit.from_si(value), digits))


def _ordinates(line: BlankLine, points: Points) -> list[float]:
    return [points[row.code][1] if row.y is None else row.y for row in line.rows]


def _spoilt_line(blank: BlankDiagram, line: BlankLine, points: Points, how: Spoil) -> list[float]:
    ys = _ordinates(line, points)
    asked = [points[row.code][1] for row in line.asked]
    match how:
        case "flat":
            return [asked[0]] * len(ys)
        case "mirrored":
            return [-y for y in ys]
        case "reversed":
            return [asked.pop() if row.code else y for row, y in zip(line.rows, ys, strict=True)]
        case "shifted":
            return [y + _SHIFT * max(max(ys) - min(ys), *map(abs, ys)) for y in ys]
        case "swapped":
            partner = blank.partner(line.line)
            twins = {
                row.name: y
                for each in blank.lines
                if each.line is partner
                for row, y in zip(each.rows, _ordinates(each, points), strict=True)
            }
            return [twins.get(row.name, y) for row, y in zip(line.rows, ys, strict=True)]
    return _without_first_step(line, ys)


def _without_first_step(line: BlankLine, ys: list[float]) -> list[float]:
    """The ordinates without the line's first vertical jump. All later points move with it."""
    for index, (before, row) in enumerate(pairwise(line.rows), 1):
        if row.code and row.x is not None and row.x == before.x and ys[index] != ys[index - 1]:
            return [*ys[:index], *(y + (ys[index - 1] - ys[index]) for y in ys[index:])]
    return ys
