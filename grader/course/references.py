"""Every name that a problem's formulas read must exist."""

from collections.abc import Collection, Iterable, Iterator

from grader.course.formula import parse_formula
from grader.course.model import Problem
from grader.course.plot_schema import PlotSpec
from grader.course.schema import ProblemSpec
from grader.course.step_model import Step
from grader.errors import InputError, suggest


def step_names(step: Step) -> set[str]:
    """All that a step reads, its other routes and its mistakes included."""
    formulas = list(step.also)
    names = set(step.names)
    for mistake in step.mistakes:
        formulas += filter(None, (mistake.formula, *mistake.replace.values()))
        names |= mistake.replace.keys()
    return names.union(*(formula.names for formula in formulas))


def loose_formulas(spec: ProblemSpec) -> Iterator[tuple[str, str, Collection[str]]]:
    """Each formula outside the steps, with its place and the names local to it."""
    for name, handbook in spec.handbook.items():
        yield from ((text, f"справочник «{name}»", ()) for text in handbook.where.values())
    yield from ((remark.when, "remark", ()) for remark in spec.remark)
    yield from ((text, "require", ()) for text in spec.require)
    for name, draw in spec.draw.items():
        if draw.formula:
            yield draw.formula, f"draw.{name}", spec.draw
    for plot in spec.plot:
        place = f"график «{plot.title}»"
        yield from ((text, place, ()) for text in _plot_formulas(plot) if text)
        yield from ((text, place, ("t",)) for c in plot.line if c.t for text in (c.x, c.y))


def _plot_formulas(plot: PlotSpec) -> Iterator[str]:
    if not plot.figure and not (plot.x and plot.y):
        raise InputError("у графика нет осей", "Задайте x и y или figure.", "", f"«{plot.title}»")
    if plot.y:
        yield from (plot.y.min, plot.y.max)
    for line in plot.line:
        yield from (line.when, *(line.t or ()), *(text for point in line.points for text in point))
    for dot in plot.dot:
        yield from (dot.when, *dot.at)


def check_references(problem: Problem) -> None:
    known = {*problem.quantities, "pi"}
    for step in problem.steps.values():
        _require(step_names(step), known, step.file, f"шаг «{step.id}»")
    for text, place, local in loose_formulas(problem.spec):
        try:
            names = parse_formula(text).names
        except InputError as error:
            raise error.at(problem.file, place) from None
        _require(names, {*known, *local}, problem.file, place)
    for name, handbook in problem.handbooks.items():
        for formula in handbook.where.values():
            _require(formula.names, problem.givens, problem.file, f"справочник «{name}»")
    for name, draw in problem.spec.draw.items():
        kinds = sum(map(bool, (draw.range, draw.one_of, draw.formula)))
        if kinds != 1 or (draw.range and (not draw.step or draw.range[0] > draw.range[1])):
            raise InputError(
                "не ясно, как выбирать значение",
                "Задайте range = [от, до] и step, или one_of, или formula.",
                problem.file,
                f"draw.{name}",
            )
        if not any(
            name in parse_formula(d.formula or "0").names for d in problem.spec.draw.values()
        ):
            _require([name], problem.givens, problem.file, "раздел [draw]")


def _require(names: Iterable[str], known: Collection[str], file: str, place: str) -> None:
    for name in sorted(names):
        if name not in known:
            raise InputError(
                f"нет такого имени: «{name}»", suggest(name, sorted(known)), file, place
            )
