"""Every name that a problem's formulas read must exist."""

import re
from collections.abc import Collection, Iterable, Iterator

from grader.course.formula import parse_formula
from grader.course.model import Problem
from grader.course.schema import ProblemSpec
from grader.course.step_model import Step
from grader.errors import InputError, suggest
from grader.quantities.notation import symbol_text

_TO_LATIN = str.maketrans("АВСЕНКМОРТХУасекорху", "ABCEHKMOPTXYacekopxy")


def step_names(step: Step) -> set[str]:
    """All that a step reads, its other routes and its mistakes included."""
    names = set(step.names).union(*(formula.names for formula in step.also))
    for mistake in step.mistakes:
        names.update(mistake.names, mistake.replace)
    return names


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
        yield from plot.formulas()
    for name, equations in spec.system.items():
        yield from ((text, f"система «{name}»", ()) for text in equations)


def check_references(problem: Problem) -> None:
    """Raises InputError for the first name that a formula reads and the problem lacks."""
    known = {*problem.quantities, "pi", "j"}
    for step in problem.steps.values():
        _require(step_names(step), known, problem, step.file, f"шаг «{step.id}»")
    for text, place, local in loose_formulas(problem.spec):
        try:
            names = parse_formula(text).names
        except InputError as error:
            raise error.at(problem.file, place) from None
        _require(names, {*known, *local}, problem, problem.file, place)
    for name, handbook in problem.handbooks.items():
        for formula in handbook.where.values():
            _require(formula.names, problem.givens, problem, problem.file, f"справочник «{name}»")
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
            _require([name], problem.givens, problem, problem.file, "раздел [draw]")


def _require(
    names: Iterable[str], known: Collection[str], problem: Problem, file: str, place: str
) -> None:
    for name in sorted(names):
        if name not in known:
            mend = _why_unknown(name, known, problem) or suggest(name, sorted(set(known) - {"j"}))
            raise InputError(f"нет такого имени: «{name}»", mend, file, place)


def _why_unknown(name: str, known: Collection[str], problem: Problem) -> str:
    latin = name.translate(_TO_LATIN)
    if latin in known:
        letters = ", ".join(f"«{own}»" for own, new in zip(name, latin, strict=True) if own != new)
        return f"В нём русская буква на месте латинской: {letters}. Наберите «{latin}» латиницей."
    for quantity in problem.quantities.values():
        if quantity.id in known and name in (quantity.symbol, symbol_text(quantity.symbol)):
            return f"В формулах пишут не обозначение, а имя величины: «{quantity.id}»."
    if re.fullmatch("j[0-9]+", name):
        return f"Мнимое число в формуле пишется так: j * {name[1:]}."
    return {"π": "Число π пишется как pi.", "e": "Степень числа e пишется как exp(x)."}.get(
        name, ""
    )
