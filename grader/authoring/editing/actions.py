"""What the editor's buttons do to the steps, the givens and the diagrams of a problem."""

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from grader.authoring.editing import codecs
from grader.authoring.editing.fields import ProblemFields
from grader.authoring.editing.problem import EditedProblem, symbol_of
from grader.authoring.editing.spelling import alike
from grader.authoring.editing.toml_text import Fields
from grader.authoring.symbols import identifier
from grader.errors import InputError
from grader.quantities.notation import default_symbol, prose_text

RULE_FIELDS = {
    "formula": ("formula",),
    "cases": ("cases", "other_case"),
    "equation": ("equation",),
    "choose": ("choose", "first", "allowed"),
}
"""The rules that a step may be switched between, each with the fields that belong to it."""

_BLANK_POINT = ["", "", ""]
_BLANK_ITEMS: dict[str, Any] = {
    "rules": "",
    "require": "",
    "also": "",
    "mistakes": {"formula": "", "hint": ""},
    "cases": {"when": "", "formula": ""},
    "points": _BLANK_POINT,
}
_PARTS = {
    "plot": "график",
    "remark": "замечание",
    "require": "условие на данные",
    "system": "система уравнений",
    "handbook": "справочная таблица",
    "scheme": "выбор схемы",
    "draw": "диапазон другой величины",
    "statement": "текст условия или рисунок",
}
_WIDE_BOUNDS = [1e-6, 1e6]


def add_quantity(fields: ProblemFields, group: str, typed: Mapping[str, str]) -> str:
    """Add a "given" or a "step" with the typed name, symbol and unit, and return its key.

    Its id is made from the symbol, and never changes afterwards.
    """
    problem, spelling = fields.problem, fields.problem.spelling
    if not (typed.get("symbol") and typed.get("name")):
        raise InputError("у новой величины должны быть название и обозначение", "Впишите их.")
    symbol = codecs.SYMBOL.read(typed["symbol"], spelling)
    fields.check_symbol(symbol)
    constants = problem.course.given
    alike_ids = (
        x for x in constants if alike(symbol_of(constants[x] | {"id": x})) == alike(symbol)
    )
    taken = {*spelling.quantities, *constants, *problem.fields.get("draw", ()), "t", "j", "e"}
    id = next((x for x in alike_ids if x not in problem.steps and x not in problem.givens), None)
    id = id or identifier(symbol, taken)
    section = {"name": codecs.NAME.read(typed["name"], spelling)}
    section |= {"symbol": symbol} if symbol != default_symbol(id) else {}
    if unit := codecs.read_unit(typed.get("unit", ""), "workbook" in problem.fields):
        section["unit"] = unit
    if group == "step":
        return problem.append("step", {"id": id, **section, "formula": ""})
    problem.fields.setdefault("given", {})[id] = section
    problem.forget()
    return f"given/{id}"


def add_item(problem: EditedProblem, key: str) -> str:
    """Add a blank item to a list, such as a step's mistakes, and return its key.

    A case goes before the last one if that has no condition.
    """
    items, blank = problem.get(key) or [], deepcopy(_BLANK_ITEMS[key.rpartition("/")[2]])
    at = len(items) - (key.endswith("/cases") and bool(items) and "when" not in items[-1])
    problem.set(key, [*items[:at], blank, *items[at:]])
    return f"{key}/{at}"


def remove(fields: ProblemFields, key: str) -> None:
    """Remove a quantity, a diagram or a list's item. A quantity that is read elsewhere stays."""
    problem, (group, *path) = fields.problem, key.split("/")
    if group in ("given", "step") and len(path) == 1:
        ids = [each["id"] for each in problem.instances[key]]
        for reader in (each for id in (path[0], *ids) for each in problem.readers_of(id)):
            if reader != key:
                step = _PARTS.get(reader) or problem.instances[reader][0]["name"]
                name = _PARTS.get(reader) or f"шаг «{prose_text(step)}»"
                mend = "Сначала уберите её оттуда."
                raise InputError(f"эту величину нельзя убрать: её использует {name}", mend)
        if fields.table and any(map(fields.table.strip_of, ids)):
            for id in ids:
                fields.table.drop(id)
            fields.save_table()
        if problem.get(f"draw/{path[0]}"):
            problem.set(f"draw/{path[0]}", None)
    elif not re.fullmatch(r"figure|.*/\d+", key):
        raise KeyError(key)
    problem.set(key, None)


def move_step(problem: EditedProblem, key: str, shift: int) -> None:
    steps = problem.fields["step"]
    at = [f"step/{id}" for id in problem.steps].index(key)
    steps.insert(max(at + shift, 0), steps.pop(at))
    problem.forget()


def switch_rule(problem: EditedProblem, key: str, rule: str) -> None:
    """Give a step another rule, which starts from the formula that the step had."""
    step = problem.get(key)
    id, cases = step["id"], step.get("cases") or [{}]
    bound = re.fullmatch(rf"{id} [=>]= (.+)", step.get("equation") or step.get("first") or "")
    formula = step.get("formula") or cases[-1].get("formula") or (bound[1] if bound else "")
    formula = "" if isinstance(formula, dict) else formula
    for name in (name for names in RULE_FIELDS.values() for name in names):
        if step.pop(name, None) is not None and name == "equation":
            step.pop("between", None)
    starts: dict[str, Fields] = {
        "formula": {"formula": formula},
        "cases": {"cases": [{"when": "", "formula": ""}, {"formula": formula}]},
        "equation": {"equation": formula and f"{id} == {formula}", "between": [*_WIDE_BOUNDS]},
        "choose": {"first": formula and f"{id} >= {formula}"},
    }
    step.update(starts[rule])
    problem.forget()


def add_line(problem: EditedProblem, kind: str, plot: str = "") -> str:
    """Add a line of "points" or a "curve" to a diagram, or to a new one, and return its key."""
    shapes: dict[str, Fields] = {
        "points": {"points": [[*_BLANK_POINT] for _ in "12"]},
        "curve": {"y": ""},
    }
    shape = shapes[kind]
    plot = plot or _new_plot(problem, "График", {"symbol": "x"}, {"symbol": "y"})
    lines = problem.get(f"{plot}/line") or []
    ask = identifier(f"line{len(lines) + 1}", [line.get("ask") for line in lines])
    return problem.append(f"{plot}/line", {"ask": ask, **shape})


def turn_plot(problem: EditedProblem, key: str) -> None:
    """Stand a diagram on its other axis, as on a wall. Each point stays where it is on the page."""
    plot = problem.get(key)
    if not plot.pop("upright", False):
        plot["upright"] = True
    if all("points" in line for line in plot.get("line", ())):
        plot["x"], plot["y"] = plot["y"], plot["x"]
        plot["x"].pop("reverse", None)
        for point in (point for line in plot.get("line", ()) for point in line["points"]):
            x, y = (0, 1) if isinstance(point, list) else ("x", "y")
            point[x], point[y] = point[y], point[x]
    problem.forget()


def add_plot_of_columns(problem: EditedProblem, x_key: str, y_key: str) -> str:
    """Add a diagram with a point for each row of a table of calculations, and return its key."""
    sections = problem.sections
    if x_key == y_key or sections[x_key].get("each") != sections[y_key].get("each"):
        raise InputError("нужны два разных столбца одной таблицы", "Выберите их.")
    items = problem.fields["each"][sections[x_key]["each"]]
    columns, axes = [], list[Fields]()
    for key in (x_key, y_key):
        section, ids = sections[key], [each["id"] for each in problem.instances[key]]
        columns.append(dict(zip(section.get("rows", range(1, len(items) + 1)), ids, strict=True)))
        symbol = re.sub(
            r"_\{[\s,–-]*\}|_$|,(?=\})", "", re.sub(r"<\w+>", "", section.get("symbol", ""))
        )
        axes.append({"symbol": symbol or "xy"[len(axes)], "unit": section.get("unit", "")})
    points = [
        [x, columns[1][row], str(items[row - 1].get("label", f"строка {row}"))]
        for row, x in columns[0].items()
        if row in columns[1]
    ]
    title = f"Зависимость ${axes[1]['symbol']}$ от ${axes[0]['symbol']}$"
    plot = _new_plot(problem, title, *axes)
    problem.append(f"{plot}/line", {"ask": "line1", "points": points})
    return plot


def _new_plot(problem: EditedProblem, title: str, x: Fields, y: Fields) -> str:
    plots = problem.get("plot") or []
    taken = [plot.get("id") or f"plot{number}" for number, plot in enumerate(plots, 1)]
    id = identifier(f"plot{len(plots) + 1}", taken)
    return problem.append("plot", {"id": id, "title": title, "x": x, "y": y})
