"""Questions on what the student drew: a stretch of a broken line, a curve, or a whole drawing."""

import math
from collections.abc import Collection, Iterator
from itertools import pairwise
from random import Random
from typing import NamedTuple

from grader.common.text import uncapitalised
from grader.course.diagrams import Diagram, DiagramLine, Station, applies, diagrams_of
from grader.course.formula import Values, parse_formula
from grader.course.model import Problem
from grader.course.schema import DotSpec, PlotSpec
from grader.course.step_model import Quantity
from grader.defence.own_design import Design
from grader.defence.question import DIGITS, Question, briefly, how_found, written
from grader.marking.diagrams.graph_reading import drawn_plots
from grader.marking.diagrams.points import ordinate, right_points
from grader.quantities.units import NO_UNIT

_NOISE = 1e-7
_ON_THE_CURVE = 1e-3


class Stretch(NamedTuple):
    """The part of a broken line between two adjacent stations."""

    start: Station
    end: Station
    rise: float
    is_jump: bool


def diagram_questions(design: Design, faulty: Collection[str], random: Random) -> list[Question]:
    """Every question on the diagrams, shuffled. Those on the `faulty` lines' codes come first."""
    problem = design.problem
    found = [
        (f"{problem.id}.{line.key}" not in faulty, random.random(), question)
        for diagram in diagrams_of(problem)
        for line in diagram.lines_for(design.values)
        for question in (_on_curve if line.curve else _on_stretches)(design, diagram, line)
    ]
    questions = [question for *_, question in sorted(found)]
    return questions or [_on_drawing(design, plot) for plot in drawn_plots(problem)]


def _on_stretches(design: Design, diagram: Diagram, line: DiagramLine) -> Iterator[Question]:
    """A question for each pair of adjacent stations of a broken line."""
    values = design.values
    noise = _NOISE * max(abs(station.y(values)) for station in line.stations)
    for start, end in pairwise(line.stations):
        if math.isnan(rise := end.y(values) - start.y(values)):
            continue
        is_jump = end.after_fitting or start.x(values) == end.x(values)
        stretch = Stretch(start, end, rise if abs(rise) > noise else 0, is_jump)
        cause = line.spec.explain or diagram.spec.explain or _cause(diagram, line, stretch, values)
        answer = (
            f"Ордината {_change(diagram, stretch)}. {cause}".strip(),
            *(_ordinate(design, diagram, station) for station in (start, end)),
            *_legend(design.problem, start.y.names | end.y.names),
        )
        text = f"Как и почему меняется ордината от точки «{start.name}» до точки «{end.name}»?"
        yield Question("diagram", f"{_heading(diagram, line)} {text}", answer, diagram.spec.title)


def _change(diagram: Diagram, stretch: Stretch) -> str:
    if not stretch.rise:
        return "не меняется"
    way = ("растёт" if stretch.rise > 0 else "убывает") + " скачком" * stretch.is_jump
    return f"{way} на {diagram.y_unit.format(abs(stretch.rise), DIGITS)}"


def _cause(diagram: Diagram, line: DiagramLine, stretch: Stretch, values: Values) -> str:
    """The physical reason for a stretch's rise or fall; empty if the line's role does not tell."""
    if line.role == "pressure" and stretch.rise:
        return "В покоящейся жидкости давление растёт с глубиной линейно."
    if line.role == "piezo":
        heads = _heads(diagram, stretch.start, stretch.end, values)
        return f"Пьезометрический напор — это полный без скоростного. {heads}"
    if line.role != "energy" or not stretch.rise:
        return ""
    if stretch.end.after_pump:
        return "Напор прибавляет насос."
    is_backwards = bool(line.spec.backwards) and applies(line.spec.backwards, values)
    if (stretch.rise > 0) != is_backwards:
        return "Без насоса полный напор расти не может: это погрешность измерений."
    where = "на местном сопротивлении" if stretch.is_jump else "по длине трубы"
    return f"По ходу потока напор теряется {where}{', а поток идёт навстречу оси' * is_backwards}."


def _heads(diagram: Diagram, start: Station, end: Station, values: Values) -> str:
    """A sentence on how the total and the velocity head change along a piezometric stretch."""
    lines = (line for line in diagram.lines_for(values) if line.role == "energy")
    totals = {station.name: station.y(values) for line in lines for station in line.stations}
    if not {start.name, end.name} <= totals.keys():
        return ""
    text = diagram.y_unit.format
    gaps = [round(totals[each.name] - each.y(values), 9) for each in (start, end)]
    first, last = (text(gap, DIGITS) for gap in gaps)
    velocity = f"не меняется ({first})" if first == last else f"был {first}, стал {last}"
    lost = round(abs(totals[start.name] - totals[end.name]), 9)
    return f"Полные напоры различаются на {text(lost, DIGITS)}, скоростной {velocity}."


def _ordinate(design: Design, diagram: Diagram, station: Station) -> str:
    formula = written(design.problem, station.y.tree, design.values)
    value = diagram.y_unit.format(round(station.y(design.values), 9), DIGITS + 1)
    return f"Точка «{station.name}»: {f'{formula} = ' if '$' in formula else ''}{value}."


def _on_curve(design: Design, diagram: Diagram, line: DiagramLine) -> Iterator[Question]:
    """A question for each dot on the curve that shows asked steps, or one on the curve alone."""
    problem, values = design.problem, design.values
    points = right_points(line, values, diagram.x_unit)[::2]
    if not all(math.isfinite(x + y) for x, y in points):
        return
    x, y = diagram.x_unit.format, diagram.y_unit.format
    listed = "; ".join(f"{y(round(b, 12), DIGITS)} при {x(a, DIGITS)}" for a, b in points)
    answer = (*_equation(design, diagram, line), f"Ординаты: {listed}.")
    text = f"{_heading(diagram, line)} Как построена эта линия и почему она идёт именно так?"
    dots = [dot for dot in diagram.spec.dot if _lies_on(line, dot, values)]
    shown = [[step for step in problem.asked if step.id in dot.at] for dot in dots]
    for steps in list(filter(None, shown)) or [[]]:
        show = f" Покажите на графике {' и '.join(map(briefly, steps))}." if steps else ""
        lines = (how_found(problem, step, values, with_law=step is steps[0]) for step in steps)
        yield Question("diagram", text + show, (*answer, *lines), diagram.spec.title)


def _lies_on(line: DiagramLine, dot: DotSpec, values: Values) -> bool:
    assert line.curve
    x, y = (parse_formula(text)(values) for text in dot.at)
    is_near = math.isclose(ordinate(line.curve, x, values), y, rel_tol=_ON_THE_CURVE)
    return is_near and applies(dot.when, values)


def _equation(design: Design, diagram: Diagram, line: DiagramLine) -> Iterator[str]:
    """The author's words on how the curve is built, and its equation where it has a plain one."""
    assert line.curve
    if words := line.spec.explain or diagram.spec.explain:
        yield words
    problem, y = design.problem, line.curve.y
    if line.curve.x.text != "t" or y.compares:
        return
    taken = {problem.quantities[name].symbol for name in y.names & problem.quantities.keys()}
    symbol = diagram.x.symbol + "′" * (diagram.x.symbol in taken)
    running = {"t": Quantity("t", "", symbol, NO_UNIT)}
    if formula := written(problem, y.tree, design.values, running):
        yield f"Уравнение: ${diagram.y.symbol}$ = {formula}, где ${symbol}$ — абсцисса."
        yield from _legend(problem, y.names)


def _on_drawing(design: Design, plot: PlotSpec) -> Question:
    problem = design.problem
    read = {name for text, _, _ in plot.formulas() for name in parse_formula(text).names}
    steps = [step for step in problem.asked if step.id in read] or problem.main_steps
    text = f"Чертёж «{plot.title}». Как он построен и как связан с расчётом?"
    lines = [how_found(problem, step, design.values, with_law=step is steps[0]) for step in steps]
    return Question("diagram", text, tuple(filter(None, (plot.explain, *lines))), plot.title)


def _heading(diagram: Diagram, line: DiagramLine) -> str:
    label = line.spec.label
    if not label or len(diagram.lines) == 1:
        return f"График «{diagram.spec.title}»."
    return f"График «{diagram.spec.title}», {label if 'лини' in label else f'линия «{label}»'}."


def _legend(problem: Problem, names: Collection[str]) -> list[str]:
    """A sentence that explains the symbols of unasked steps, which the sheet does not name."""
    hidden = [step for step in problem.steps.values() if step.id in names and not step.asked]
    listed = "; ".join(f"{briefly(step)} — {uncapitalised(step.name)}" for step in hidden)
    return [f"Здесь {listed}."] if hidden else []
