"""Answers that a student could read off their own graph, and how exactly.

Such an answer is a coordinate of a plot's `dot`. The student draws the plot across a sheet of A4,
and each pencil line may lie half a millimetre from its place. Where two lines meet at a sharp
angle, that moves their crossing a long way.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

from grader.course.diagrams import ParametricCurve, applies, diagrams_of
from grader.course.formula import Values, parse_formula
from grader.course.model import Problem
from grader.course.schema import DotSpec, LineSpec, PlotSpec
from grader.course.step_model import Step
from grader.marking.diagrams.points import Point, line_points, ordinate
from grader.solving.plan import plan

_PENCIL = 0.5 / 180
"""How far a line may be off, as a share of an axis: half a millimetre in 180."""
_CHORD = 0.01
"""A curve's direction is taken over this share of the axis, on each side of the dot."""
_GUIDES = ((1.0, 0.0), (0.0, 1.0))
"""The ruler's direction when reading an abscissa, and an ordinate, off a single curve."""


def drawn_plots(problem: Problem) -> list[PlotSpec]:
    """The plots that the student draws: those marked by points, or all if `diagrams` asks to
    draw."""
    asked = [diagram.spec for diagram in diagrams_of(problem)]
    return asked or list(problem.spec.plot if problem.spec.diagrams else ())


@lru_cache(maxsize=512)
def steps_on_graphs(problem: Problem) -> tuple[Step, ...]:
    """The asked steps that can be read off a plot whose curves do not depend on those steps."""
    return tuple(step for step in problem.asked if any(_dots_of(problem, step)))


def reading_error(problem: Problem, step: Step, values: Values) -> float:
    """How far, in SI, a fair reading of the step may be off; 0 where no graph shows it."""
    errors = (
        _error(plot, dot, axis, values)
        for plot, dot, axis in _dots_of(problem, step)
        if applies(dot.when, values)
    )
    return min((error for error in errors if error > 0), default=0)


def _dots_of(problem: Problem, step: Step) -> Iterator[tuple[PlotSpec, DotSpec, int]]:
    """Each dot that shows the step, with 0 where it is the abscissa and 1 for the ordinate."""
    for plot in drawn_plots(problem):
        if any(line.t and not _needs(problem, line, step) for line in plot.line):
            for dot in plot.dot:
                yield from ((plot, dot, n) for n in (0, 1) if dot.at[n].strip() == step.id)


def _needs(problem: Problem, curve: LineSpec, step: Step) -> bool:
    read = (parse_formula(curve.x).names | parse_formula(curve.y).names) & problem.steps.keys()
    return step.id in read | plan(problem, frozenset(read)).inputs


def _error(plot: PlotSpec, dot: DotSpec, axis: int, values: Values) -> float:
    curves = [line for line in plot.line if line.t and applies(line.when, values)]
    at = parse_formula(dot.at[0])(values), parse_formula(dot.at[1])(values)
    sizes = _axes(plot, curves, values)
    if not all(sizes):
        return 0
    directions = [way for line in curves if (way := _direction(line, at, sizes, values))]
    if not directions:
        return 0
    one, other, *_ = [*directions, _GUIDES[axis]]
    sine = abs(one[0] * other[1] - one[1] * other[0])
    # Moving either line across itself slides the crossing along the other one.
    slide = (abs(one[axis]) + abs(other[axis])) / sine if sine else math.inf
    return _PENCIL * sizes[axis] * max(slide, 1)


def _axes(plot: PlotSpec, curves: list[LineSpec], values: Values) -> Point:
    """The lengths of the two axes, which take in zero unless the plot gives its limits."""
    assert plot.y
    points = [p for line in curves for p in line_points(line, values) if math.isfinite(sum(p))]
    xs, ys = zip((0.0, 0.0), *points, strict=True)
    low = parse_formula(plot.y.min)(values) if plot.y.min else min(ys)
    high = parse_formula(plot.y.max)(values) if plot.y.max else max(ys)
    return max(xs) - min(xs), abs(high - low)


def _direction(line: LineSpec, at: Point, sizes: Point, values: Values) -> Point | None:
    """The unit vector along a curve at the dot, on paper; None if the curve does not pass it."""
    assert line.t
    start, end = map(parse_formula, line.t)
    curve = ParametricCurve(parse_formula(line.x), parse_formula(line.y), (start, end), None)
    xs = [at[0] + side * _CHORD * sizes[0] for side in (-1, 0, 1)]
    ys = [ordinate(curve, x, values) for x in xs]
    near = [(x, y) for x, y in zip(xs, ys, strict=True) if not math.isnan(y)]
    if not abs(ys[1] - at[1]) <= _PENCIL * sizes[1] / 10 or len(near) < 2:
        return None
    run, rise = ((near[-1][n] - near[0][n]) / sizes[n] for n in (0, 1))
    return run / math.hypot(run, rise), rise / math.hypot(run, rise)
