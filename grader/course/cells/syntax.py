"""An Excel formula as a tree of calls, with its names and Excel tables resolved to plain ranges."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from grader.course.cells.addresses import Area, Place, area_on, sheet_named, split_sheet
from grader.course.cells.contents import Contents, ErrorValue, ExcelTable, Saved
from grader.errors import InputError
from grader.quantities.numbers import parse_number


class Call(NamedTuple):
    """A function, in upper case, or an operator.

    `neg` is the unary minus. An array constant is `{}` of its rows, and each row is `,`.
    A variable of LET has no arguments, and its name starts with `_XLPM.`.
    """

    name: str
    arguments: tuple["Node", ...]


Node = Call | Place | Area | Saved | None
"""None is an argument that is left out, as in `VLOOKUP(x, A:B, 2, )`."""

ARITHMETIC = ("+", "-", "*", "/", "^", "neg")
COMPARISONS = ("=", "<>", "<", ">", "<=", ">=")
LOOK_UPS = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "INDEX", "MATCH", "XMATCH")
COMPLEX = (
    "COMPLEX",
    "IMSUM",
    "IMSUB",
    "IMPRODUCT",
    "IMDIV",
    "IMPOWER",
    "IMSQRT",
    "IMEXP",
    "IMCONJUGATE",
)
"""The functions that give a complex number, which Excel keeps as a text."""
VARIABLE = "_XLPM."
MOST_NODES = 2000

_OF_ONE_VALUE = {*ARITHMETIC, *COMPARISONS, "IF", "SQRT", "POWER", "ABS", "EXP", "LN", "LOG10"}
"""Outside an array formula, these take from a range only its cell in their own row or column."""
_BRACKETED = re.compile(r"\[((?:'.|[^][])*)\]")
_DEEPEST = 150


def call(name: str, *arguments: Node) -> Call:
    return Call(name, arguments)


def walk(node: Node) -> Iterator[Node]:
    """The node and all that lies under it."""
    yield node
    for argument in node.arguments if isinstance(node, Call) else ():
        yield from walk(argument)


def searched(node: Call) -> tuple[list[Node], Area | None]:
    """The keys by which a function searches a table, and the cells that its result is one of."""
    match node.name, node.arguments:
        case "VLOOKUP" | "HLOOKUP", [key, Area() as table, float(number), *_]:
            line = table.column if node.name == "VLOOKUP" else table.row
            return [key], line(int(number) - 1)
        case "VLOOKUP" | "HLOOKUP", [key, Area() as table, Call("MATCH", [other, *_]), *_]:
            return [key, other], table
        case "LOOKUP" | "XLOOKUP", [key, _, Area() as results, *_]:
            return [key], results
        case "LOOKUP", [key, Area() as table]:
            return [key], table.column(table.width - 1)
        case "INDEX", [Area() as table, Call("MATCH" | "XMATCH", [key, *_]), float(number)]:
            return [key], table.column(int(number) - 1)
        case "INDEX", [Area() as table, Place(), float(number)] if number >= 1:
            return [], table.column(int(number) - 1)
        case "INDEX", [Area() as table, float(number), Place()] if number >= 1:
            return [], table.row(int(number) - 1)
        case "INDEX", [Area() as table, *places]:
            matches = [x for x in places if isinstance(x, Call) and x.name in ("MATCH", "XMATCH")]
            keys = [each.arguments[0] for each in matches if each.arguments]
            return (keys if len(keys) == len(places) else []), table
    return [], None


def parse(contents: Contents, place: Place) -> Node:
    """The tree of the formula in this cell."""
    first = contents.arrays.get(place)
    tree = _Parser(contents, first or place).formula(contents.formulas[place], 0)
    if first is None:
        return _intersected(tree, place)
    if place == first and not any(_is_array(node) for node in walk(tree)):
        return tree
    return call("INDEX", tree, place.row - first.row + 1.0, place.column - first.column + 1.0)


def _is_array(node: Node) -> bool:
    return isinstance(node, Area) or (isinstance(node, Call) and node.name == "{}")


def _intersected(node: Node, place: Place) -> Node:
    """The tree with each range that stands for one value replaced by the cell that Excel takes."""
    if isinstance(node, Call) and node.name in _OF_ONE_VALUE:
        return call(node.name, *(_intersected(each, place) for each in node.arguments))
    if isinstance(node, Area):
        row = node.top if node.height == 1 else place.row
        taken = Place(node.sheet, row, node.left if node.width == 1 else place.column)
        return taken if node.holds(taken) else ErrorValue("#VALUE!")
    return node


@dataclass
class _Parser:
    contents: Contents
    place: Place
    nodes: int = 0

    def formula(self, text: str, depth: int) -> Node:
        import formualizer

        try:
            parsed = formualizer.parse("=" + text.removeprefix("="))
        except formualizer.ParserError:
            raise _unreadable(text) from None
        return self._node(parsed, depth)

    def _node(self, parsed: Any, depth: int) -> Node:
        self.nodes += 1
        if self.nodes > MOST_NODES or depth > _DEEPEST:
            raise InputError("формула слишком сложная", "Разбейте её на несколько строк.")
        parts = [self._node(each, depth + 1) for each in parsed.children()]
        match parsed.node_type(), parsed.get_operator(), parts:
            case "Literal", _, _:
                value = parsed.get_literal_value()
                is_error = isinstance(value, str) and not parsed.to_formula().endswith('"')
                return ErrorValue(value) if is_error else value
            case "Omitted", _, _:
                return None
            case "Reference", _, _:
                return self._reference(parsed.get_reference_string(), depth)
            case "Array", _, _:
                width = len(parsed.to_dict()["rows"][0])
                rows = (parts[start : start + width] for start in range(0, len(parts), width))
                return call("{}", *(call(",", *row) for row in rows))
            case "Function", _, _:
                name = re.sub(r"^(_XL(FN|WS)\.)+", "", parsed.get_function_name().upper())
                return self._function(name, parts)
            case "UnaryOp", "+", [operand]:
                return operand
            case "UnaryOp", "@", [operand]:
                return _intersected(operand, self.place)
            case "UnaryOp", "-", [operand]:
                return -operand if type(operand) is float else call("neg", operand)
            case "UnaryOp", "%", [operand]:
                return operand / 100 if type(operand) is float else call("/", operand, 100.0)
            case "BinaryOp", sign, _ if sign in ARITHMETIC:
                return call(sign, *map(self._as_number, parts))
            case "BinaryOp", sign, _ if sign in (*COMPARISONS, "&"):
                return call(sign, *parts)
            case "BinaryOp", ":", [first, last] if _is_within_one_range(first, last):
                return call(":", first, last)
        raise _unreadable(parsed.to_formula())

    def _function(self, name: str, arguments: list[Node]) -> Node:
        match name, arguments or [self.place]:
            case "TRUE" | "FALSE", _:
                return name == "TRUE"
            case "SINGLE", [operand]:
                return _intersected(operand, self.place)
            case "ROW" | "COLUMN", [Place() as place]:
                return 1.0 + (place.row if name == "ROW" else place.column)
            case "ROWS" | "COLUMNS", [Area() as area]:
                return float(area.height if name == "ROWS" else area.width)
        return call(name, *arguments)

    def _as_number(self, node: Node) -> Node:
        """An operand of arithmetic. The engine, unlike Russian Excel, can't read the text «1,5»."""
        is_typed = isinstance(node, Place) and node not in self.contents.formulas
        text = self.contents.saved.get(node) if isinstance(node, Place) and is_typed else node
        is_number = isinstance(text, str) and parse_number(text) is not None
        return call("VALUE", node) if is_number else node

    def _reference(self, text: str, depth: int) -> Node:
        contents = self.contents
        table_name, bracket, columns = text.partition("[")
        if table := contents.tables.get(split_sheet(table_name)[1].casefold()):
            return _single(self._in_table(table, bracket + columns))
        named, rest = split_sheet(text)
        if rest.upper().startswith(VARIABLE):
            return call(rest.upper())
        if "[" in named and named not in contents.extents:
            raise UnsavedLink(text)
        sheet = sheet_named(named or self.place.sheet, contents.extents)
        scoped = (contents.names.get((scope, rest.casefold())) for scope in (sheet, ""))
        if meaning := next(filter(None, scoped), None):
            return self.formula(meaning, depth + 10)
        if not (area := area_on(sheet, rest)):
            raise InputError(f"в книге нет имени «{text}»", "Сошлитесь на ячейку её адресом.")
        filled = contents.extents[sheet]
        if not re.search(r"\d", rest):
            return area._replace(bottom=filled.bottom)
        return _single(area if re.search("[A-Za-z]", rest) else area._replace(right=filled.right))

    def _in_table(self, table: ExcelTable, specifier: str) -> Area:
        """The range of `[Расход]`, `[[#This Row],[a]:[b]]` or the like in an Excel table."""
        body, known = table.body, [name.casefold() for name in table.columns]
        items = [re.sub("'(.)", r"\1", each) for each in _BRACKETED.findall(specifier)]
        spans = {
            "#all": (body.top - 1, body.bottom), "#data": (body.top, body.bottom),
            "#headers": (body.top - 1,) * 2, "#totals": (body.bottom + 1,) * 2,
            "#this row": (self.place.row,) * 2,
        }  # fmt: skip
        rows: list[int] = [self.place.row] if specifier.startswith("[@") else []
        columns = []
        for item in (each.casefold().removeprefix("@") for each in items):
            if item in known:
                columns.append(body.left + known.index(item))
            elif item in spans:
                rows += spans[item]
            elif item:
                raise InputError(f"в таблице нет столбца «{item}»", "Исправьте ссылку.")
        rows, columns = rows or [body.top, body.bottom], columns or [body.left, body.right]
        return Area(body.sheet, min(rows), min(columns), max(rows), max(columns))


class UnsavedLink(Exception):
    """A formula reads another file, and the workbook keeps no value of what it reads there."""


def _is_within_one_range(*ends: Node) -> bool:
    """Whether ends such as `B2:INDEX(B2:B9, n)` both lie in the range that INDEX names."""
    calls = [x for x in ends if isinstance(x, Call) and x.name == "INDEX" and x.arguments]
    whole = calls[0].arguments[0] if calls else None
    return isinstance(whole, Area) and all(
        whole.holds(x)
        if isinstance(x, Place)
        else isinstance(x, Call) and x in calls and x.arguments[0] == whole
        for x in ends
    )


def _single(area: Area) -> Place | Area:
    return area.first if area.height * area.width == 1 else area


def _unreadable(formula: str) -> InputError:
    return InputError(
        f"не удаётся прочитать формулу {formula[:200]}",
        "Оставьте в ней числа, ссылки на ячейки, знаки действий и обычные функции.",
    )
