"""The formulas of a table's column, in which `Q_#` stands for Q of the same row.

The file has `Q<n>` there, which is no name to a parser. So it is hidden as `Q__n__` meanwhile.
"""

import json
import re
from typing import Any

from grader.authoring.editing.problem import EditedProblem, names_in
from grader.authoring.editing.spelling import Spelling
from grader.authoring.editing.toml_text import Fields

ROW_MARK = "#"
"""In a text of a table's column, the place of each row's own label."""
ROW_FIELD = re.compile(r"<(\w+)>")


def hide_row_fields(value: Any) -> Any:
    """The value with each `<field>` inside a name made a part of that name."""
    return json.loads(re.sub(r"(?<=[\w>])<(\w+)>", r"__\1__", json.dumps(value)))


def restore_row_fields(value: Any) -> Any:
    return json.loads(re.sub(r"__([^\W_]\w*?)__", r"<\1>", json.dumps(value)))


def column_spelling(problem: EditedProblem, step: Fields) -> Spelling:
    """The problem's spellings, and those of the quantities in the same row as this step."""
    quantities, sections = dict(problem.spelling.quantities), problem.sections
    row: Fields = next(iter(problem.get(f"each/{step['each']}")), {})
    beside = {
        each.get("id", key.partition("/")[2]): each
        for key, each in sections.items()
        if each.get("each") == step["each"]
    }
    for id in filter(ROW_FIELD.search, dict.fromkeys((*beside, *names_in(step)))):
        first = ROW_FIELD.sub(lambda field: str(row.get(field[1])), id)
        symbol, name = problem.spelling.quantities.get(first, ("", id))
        own = beside[id].get("symbol", "") if id in beside else ""
        base = symbol.partition("_")[0]
        own = own if ROW_FIELD.search(own) else base and f"{base}_{ROW_MARK}"
        name = beside[id]["name"] if id in beside else f"{name} и т. д."
        quantities[hide_row_fields(id)] = (
            ROW_FIELD.sub(ROW_MARK, own),
            ROW_FIELD.sub(ROW_MARK, name),
        )
    return Spelling(quantities, problem.spelling.units)
