"""Gives a problem's quantities their ids, names and symbols, and forms its grids."""

import re
from collections import Counter
from collections.abc import Container, Mapping

from grader.authoring.importing.calculation_tables import CalculationTable
from grader.authoring.importing.labels import with_symbols
from grader.authoring.importing.model import Fields, Grid, ProblemDraft, Quantity
from grader.authoring.symbols import identifier
from grader.course.cells.addresses import Place
from grader.course.grids import with_index
from grader.intake.files.cells import address

KeptIds = Mapping[Place, str]
"""The ids that an earlier import gave to cells. In a grid, the item's part is marked: `v<3>`."""


def name_quantities(draft: ProblemDraft, kept: KeptIds) -> None:
    quantities = list(draft.quantities.values())
    members: dict[CalculationTable, list[Quantity]] = {}
    for each in quantities:
        each.is_named = bool(each.name)
        if each.table:
            members.setdefault(each.table, []).append(each)
    for table, own in list(members.items()):
        if len({table.item_of(each.cell) for each in own}) < 2:
            for each in members.pop(table):
                _stand_alone(each, table)
    alone = [each for each in quantities if not each.table]
    taken = {_plain(kept[each.cell]) for each in quantities if each.cell in kept}
    for each in alone:
        fallback = f"{'x' if each.is_given else 'y'}{each.cell.row + 1}"
        each.id = _plain(kept.get(each.cell, "")) or identifier(each.symbol or fallback, taken)
        taken.add(each.id)
    _complete_symbols(alone, symbols := {each.symbol for each in quantities})
    for each in alone:
        where = address(each.cell.row, each.cell.column)
        each.name = each.name or (f"Величина ${each.symbol}$" if each.symbol else f"Ячейка {where}")
    taken = {each.id for each in alone}
    for number, (table, own) in enumerate(members.items(), 1):
        draft.grids.append(_grid(f"rows{number}", table, own, kept, taken, symbols))


def ids_to_keep(draft: ProblemDraft) -> dict[Place, str]:
    ids = {place: each.id for place, each in draft.quantities.items()}
    for grid in draft.grids:
        for place in ids.keys() & grid.table.cells:
            item = grid.items[grid.table.item_of(place)]
            column = grid.columns[grid.table.line_of(place)]
            ids[place] = column["id"].replace("<n>", f"<{item['n']}>")
    return ids


def filled(template: str, item: Fields) -> str:
    """A grid's template with one item's fields in it."""
    return re.sub(r"<(\w+)>", lambda name: str(item.get(name[1], name[0])), template)


def _bare(symbol: str) -> str:
    return re.sub("[{}]", "", symbol)


def _plain(kept: str) -> str:
    return re.sub("[<>]", "", kept)


def _stand_alone(quantity: Quantity, table: CalculationTable) -> None:
    """Takes a quantity out of a table of which the problem needs only one item."""
    quantity.table = None
    if item := table.names.get(table.item_of(quantity.cell)):
        own = quantity.name or f"Величина ${quantity.symbol}$"
        quantity.name = f"{own}, {_item_phrase(table, with_symbols(item))}"


def _item_phrase(table: CalculationTable, item: str) -> str:
    """«участок 1–2», or a name such as «Январь» alone."""
    heading = table.heading if re.fullmatch(r"(№ ?)?[^\W\d]{3,15}", table.heading) else ""
    is_numbered = not re.search(r"[^\W\d]{3}", "".join(table.names.values()))
    word = heading.lower() or ("столбец" if table.is_across else "строка")
    return f"{word} {item}" if is_numbered else item


def _complete_symbols(quantities: list[Quantity], used: set[str]) -> None:
    """Printed formulas need a symbol for each quantity, and no two alike."""
    counts = Counter[str]()
    for each in quantities:
        counts[each.symbol] += 1
        if not each.symbol:
            each.symbol = "" if isinstance(each.value, str) else _initials(each.name, used)
        elif counts[each.symbol] > 1:
            each.symbol = _free(each.symbol, used)
        used.add(each.symbol)


def _initials(name: str, used: Container[str]) -> str:
    """A symbol made of a name's first letters, as engineers make them: `К_{пг}`."""
    if spaced := re.fullmatch(r"([A-Za-zΑ-ω]) ([а-я]{1,5})\.?", name):
        return _free(with_index(spaced[1], spaced[2]), used)
    if name.startswith("Отношение $"):
        return _free("k", used)
    words = re.findall(r"[^\W\d_]{3,}", re.sub(r"\$.*?\$|\(.*?\)|.*: ", "", name))
    if not words:
        return ""
    if name.isupper() and len(name) < 7:
        return _free(words[0], used)
    index = "".join(word[0] for word in words[1:4]) or words[0][1:3]
    return _free(with_index(words[0][0].upper(), index.lower()), used)


def _free(symbol: str, used: Container[str]) -> str:
    options = (
        with_index(symbol, str(number)) if number > 1 else symbol for number in range(1, 9999)
    )
    return next(each for each in options if each not in used)


def _grid(
    name: str,
    table: CalculationTable,
    members: list[Quantity],
    kept: KeptIds,
    taken: set[str],
    symbols: set[str],
) -> Grid:
    """The grid of a table's needed cells, which get their ids, names and symbols from it."""
    old = {x.cell: m for x in members if (m := re.fullmatch(r"(.+)<(\d+)>", kept.get(x.cell, "")))}
    stems = {table.line_of(cell): found[1] for cell, found in old.items()}
    numbers = {table.item_of(cell): found[2] for cell, found in old.items()}
    grid = Grid(name, table, _items(table, members, numbers), {})
    is_short = all(re.fullmatch(r"[\d–-]{1,5}|\w", each["label"]) for each in grid.items.values())
    bare = set(map(_bare, symbols))
    index, used = "<label>" if is_short else "<n>", set[str]()
    for each in sorted(members, key=lambda each: table.line_of(each.cell)):
        line, item = table.line_of(each.cell), grid.items[table.item_of(each.cell)]
        if line not in grid.columns:
            symbol = each.symbol or _initials(each.name, symbols) or _free("y", symbols)
            symbol = _free(symbol, symbols) if symbol in used else symbol
            used.add(symbol)
            symbols.add(symbol)
            stem = _free_stem(stems.get(line) or identifier(symbol, ()), grid, taken)
            is_taken = any(
                _bare(with_index(symbol, filled(index, x))) in bare for x in grid.items.values()
            )
            letters = address(0, line)[:-1]
            own = each.name or f"${symbol}$"
            grid.columns[line] = {
                "id": f"{stem}<n>",
                "name": f"{own}, {_item_phrase(table, '<label>')}",
                "heading": each.name if each.name not in ("", symbol) else f"${symbol}$",
                "symbol": with_index(symbol, f"({index})" if is_taken else index),
                "cell": f"{table.sheet}!"
                + (f"<at>{line + 1}" if table.is_across else f"{letters}<at>"),
            }
        each.id, each.name, each.symbol = (
            filled(grid.columns[line][key], item) for key in ("id", "name", "symbol")
        )
    return grid


def _items(
    table: CalculationTable, members: list[Quantity], kept: dict[int, str]
) -> dict[int, Fields]:
    """Each item's `n` for ids, its place `at` on the sheet, and its `label`."""
    items: dict[int, Fields] = {}
    names = [with_symbols(table.names.get(item, "")) for item in table.items]
    needed = {table.item_of(each.cell) for each in members}
    for number, (item, label) in enumerate(zip(table.items, names, strict=True), 1):
        if item in needed:
            spare = max([len(table.items) - 1, *map(int, kept.values())]) + 1
            own = kept.setdefault(item, str(spare if str(number) in kept.values() else number))
            items[item] = {
                "n": own,
                "at": address(0, item)[:-1] if table.is_across else str(item + 1),
                "label": label
                if label and names.count(label) == 1
                else f"{label} {number}".strip(),
            }
    return items


def _free_stem(stem: str, grid: Grid, taken: set[str]) -> str:
    """A start for a column's ids such that none is taken. They are then added to `taken`."""
    stem += "_" * stem[-1].isdigit()
    while not taken.isdisjoint(ids := {stem + item["n"] for item in grid.items.values()}):
        stem += "_"
    taken |= ids
    return stem
