"""An Excel chart of a table of calculations → a diagram whose points can be asked."""

from contextlib import suppress

from grader.authoring.importing.labels import with_symbols
from grader.authoring.importing.model import Fields, ProblemDraft, Quantity
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.workbook import Chart
from grader.course.cells.addresses import parse_area
from grader.errors import InputError

Points = list[tuple[Quantity, Quantity]]


def write_diagrams(roles: Roles) -> None:
    """Adds a plot for each chart of the problem's cells, on whichever sheet it stands."""
    draft, plots = roles.draft, list[Fields]()
    for sheet, details in roles.survey.book.details.items():
        for chart in details.charts:
            lines = [points for each in chart.series if (points := _points(roles, *each))]
            # Lines in other units, as on Excel's second axis, get a plot of their own.
            for units in dict.fromkeys((x.unit, y.unit) for (x, y), *_ in lines):
                own = [each for each in lines if (each[0][0].unit, each[0][1].unit) == units]
                plots.append(_plot(roles, chart, own, f"plot{len(plots) + 1}"))
            if sheet == draft.sheet and len(lines) < len(chart.series):
                named = f" «{chart.title}»" * bool(chart.title)
                draft.notes.append(
                    f"Лист «{sheet}»: диаграмма{named} перенесена не вся или пропущена. График "
                    "строится, если обе его координаты — числа из расчёта этой задачи."
                )
    draft.fields["plot"] = plots


def _points(roles: Roles, abscissas: str, ordinates: str) -> Points:
    """The quantities at each point of a line; none unless the student works out its ordinates."""
    draft: ProblemDraft = roles.draft
    book = roles.survey.book
    with suppress(InputError):
        xs, ys = (book.filled_part(parse_area(x, "", book.sheets)) for x in (abscissas, ordinates))
        pairs = [
            pair for pair in zip(xs.places, ys.places, strict=False) if all(map(book.text, pair))
        ]
        if all(
            x in draft.quantities and isinstance(book.figure(x), float)
            for pair in pairs
            for x in pair
        ):
            points = [(draft.quantities[x], draft.quantities[y]) for x, y in pairs]
            return points if points[1:] and not all(y.is_given for _, y in points) else []
    return []


def _plot(roles: Roles, chart: Chart, lines: list[Points], name: str) -> Fields:
    x, y = lines[0][0]
    axes = {key: _axis(roles, each) for key, each in (("x", x), ("y", y))}
    title = chart.title or (y.table.title if y.table else "")
    return {
        "id": name,
        "title": with_symbols(title)
        or f"Зависимость ${axes['y']['symbol']}$ от ${axes['x']['symbol']}$",
        **axes,
        "line": [
            {
                "ask": f"line{number}",
                "label": f"${_axis(roles, points[0][1])['symbol']}$" if lines[1:] else "",
                "dots": True,
                "points": [[x.id, y.id] for x, y in points],
            }
            for number, points in enumerate(lines, 1)
        ],
    }


def _axis(roles: Roles, quantity: Quantity) -> Fields:
    label = roles.label(quantity.cell)
    symbol = label.symbol or quantity.symbol.partition("_")[0]
    return {"symbol": symbol, "unit": quantity.unit, "name": label.name}
