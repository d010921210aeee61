"""The audit of one variant's diagrams: a sound key, a closed sheet, and fair marking."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise

from grader.audit.diagram_students import Points, Spoil, as_entries, drawn_points, spoilt
from grader.audit.model import Finding
from grader.course.diagrams import applies
from grader.course.formula import parse_formula
from grader.documents.statement import statement
from grader.marking.diagram_model import LineMarks
from grader.marking.diagrams import mark_diagrams
from grader.marking.form import mark_numbers
from grader.quantities.cells import Value
from grader.settings import Settings
from grader.solving import Solution
from grader.solving.careful import careful_answers, other_picks
from grader.solving.diagrams import BlankLine, blank_diagrams, key_points

_SPOILS: dict[Spoil, str] = {
    "flat": "горизонтальная",
    "mirrored": "отражённая",
    "swapped": "перепутанная с парной",
}


def diagram_faults(solution: Solution) -> list[Finding]:
    """Empty for a problem that asks no diagram."""
    lines = [line for blank in blank_diagrams(solution) for line in blank.lines]
    if not lines:
        return []
    faults = [*_key_faults(solution, lines), *_unprinted(solution, lines)]
    return faults or [*_careful_faults(solution), *_lenience(solution)]


def marked(
    solution: Solution, answers: Mapping[str, Value], points: Points
) -> tuple[LineMarks, ...]:
    """The marks of a drawing that comes with these answers, under the usual settings."""
    steps = mark_numbers(solution, answers).steps
    return mark_diagrams(solution, steps, as_entries(solution, points), Settings())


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
    """Under the first and the last convention, with each allowed choice."""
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
    """Spoilt lines that pass, as they would be written down."""
    exact = {point.code: (point.x, point.y) for point in key_points(solution)}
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
