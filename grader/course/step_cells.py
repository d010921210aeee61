"""Ties a problem's givens, steps and handbooks to the cells of its workbook."""

from dataclasses import replace

from grader.course.cells.addresses import Area, Place, parse_area
from grader.course.cells.calculation import Calculation, check_readings
from grader.course.cells.contents import Saved
from grader.course.cells.notation import possible_texts
from grader.course.model import Given, Problem
from grader.course.rules.cell import TRUTHS, Cell, NamedCell, NamedWorkbook
from grader.course.step_model import Quantity, Step
from grader.errors import InputError, located
from grader.quantities.units import NO_UNIT
from grader.quantities.word import word_key


def with_cells(problem: Problem) -> dict[str, Step]:
    """The steps that the workbook computes, each with its cell's formula as its rule."""
    named = [each for each in (*problem.givens.values(), *problem.steps.values()) if each.cell]
    if not named:
        return {}
    if not problem.spec.workbook:
        mend = 'Добавьте в начало файла workbook = "имя.xlsx".'
        raise InputError("не названа книга, в которой лежат ячейки", mend, problem.file)
    content = problem.folder.read(problem.spec.workbook)
    with located(problem.folder.label(problem.spec.workbook)):
        workbook = _named_workbook(problem, _calculation(problem, content), named)
        ranges = _handbook_ranges(problem, workbook.calculation)
        changed, readings = {}, 0
        for place, cell in workbook.cells.items():
            step = problem.steps.get(cell.name)
            if step and isinstance(step.rule, Cell):
                rule = _tied(step, step.rule, workbook, place, ranges)
                check_readings(readings := readings + rule.program.size)
                changed[step.id] = replace(step, rule=rule, empirical=True)
    return changed


def _calculation(problem: Problem, content: bytes) -> Calculation:
    """The workbook's calculation. A given whose `cell` is a range stands for look-ups in it."""
    plain = Calculation.of(content)
    givens = (each for each in problem.givens.values() if ":" in each.cell)
    lines = [_area(problem, plain, each.cell, f"величина «{each.id}»") for each in givens]
    return Calculation(plain.contents, lines) if lines else plain


def _named_workbook(
    problem: Problem, calculation: Calculation, named: list[Quantity]
) -> NamedWorkbook:
    cells: dict[Place, NamedCell] = {}
    for quantity in named:
        area = _area(problem, calculation, quantity.cell, f"величина «{quantity.id}»")
        is_line = isinstance(quantity, Given) and 1 in (area.height, area.width)
        if (place := area.first) in cells or (area.height * area.width > 1 and not is_line):
            fault = f"у величины «{quantity.name}» нет своей ячейки"
            raise InputError(fault, "Назовите одну ячейку, не занятую другой.", "", str(place))
        is_share = quantity.unit.text == "%" and place in calculation.contents.percentages
        cells[place] = NamedCell(
            quantity.id,
            NO_UNIT if is_share else quantity.unit,
            calculation.saved.get(place),
            isinstance(quantity, Given) and quantity.optional,
        )
    givens = frozenset(place for place, cell in cells.items() if cell.name in problem.givens)
    columns: dict[tuple[Saved, ...], str] = {
        tuple(column.kind.cell(row[column.id]) for row in handbook.rows): column.id
        for handbook in problem.handbooks.values()
        for column in handbook.columns
    }
    return NamedWorkbook(calculation, cells, givens, columns)


def _handbook_ranges(problem: Problem, calculation: Calculation) -> dict[str, Area]:
    """The range that each handbook was copied from, by the name of its first column."""
    return {
        problem.handbooks[name].columns[0].id: _area(
            problem, calculation, spec.cells, f"справочник «{name}»"
        )
        for name, spec in problem.spec.handbook.items()
        if spec.cells
    }


def _area(problem: Problem, calculation: Calculation, reference: str, owner: str) -> Area:
    only_sheet = calculation.sheets[0] if len(calculation.sheets) == 1 else ""
    with located(problem.file, owner):
        return parse_area(reference, only_sheet, calculation.sheets)


def _tied(
    step: Step, blank: Cell, workbook: NamedWorkbook, place: Place, ranges: dict[str, Area]
) -> Cell:
    calculation = workbook.calculation
    if place not in calculation.formulas:
        raise InputError(
            f"в ячейке шага «{step.name}» нет формулы",
            "Впишите формулу, сделайте величину исходным данным или задайте шагу своё правило.",
            place=str(place),
        )
    rule = replace(blank, workbook=workbook, place=place)
    read = [*rule.program.cells, *rule.program.formulas]
    tables = frozenset(name for name, area in ranges.items() if any(map(area.holds, read)))
    saved = calculation.saved
    sample = saved.get(place) or rule.program(tuple(map(saved.get, rule.program.inputs)))
    words = step.spec.words
    if isinstance(sample, bool):
        words = tuple(TRUTHS.values())
    elif isinstance(sample, str) and sample and not words:
        texts = [*possible_texts(calculation, place), sample]
        words = tuple({word_key(text): text.strip() for text in texts}.values())
    return replace(rule, tables=tables, own_words=words)
