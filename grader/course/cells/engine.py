"""Computes a formula with formualizer, in a small workbook that holds only what the formula reads.

Formulas are written anew from their trees, and on the way the engine is brought into line with
Excel: numbers are compared and rounded at 15 digits, and Russian words in any case are equal.
"""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Any

from grader.common.cancelling import interruptible
from grader.course.cells.addresses import Area, Place
from grader.course.cells.contents import ErrorValue, Saved
from grader.course.cells.syntax import ARITHMETIC, COMPARISONS, VARIABLE, Call, Node, call, walk
from grader.course.formula import RELATIVE_EDGE
from grader.errors import InputError
from grader.intake.files.cells import address
from grader.quantities.numbers import parse_number

LONGEST_TEXT = 1000
LARGEST_ARRAY = 100_000
_LONGEST_FORMULA = 100_000
_WORK_UNITS = 5_000_000

_VOLATILE = {
    "NOW",
    "TODAY",
    "RAND",
    "RANDBETWEEN",
    "RANDARRAY",
    "OFFSET",
    "INDIRECT",
    "CELL",
    "INFO",
}
_UNBOUNDED = {"SEQUENCE", "EXPAND", "MAKEARRAY", "LAMBDA", "TEXTSPLIT", "WRAPROWS", "WRAPCOLS"}
_TURNING = {"TRANSPOSE", "TOROW", "TOCOL"}
_JOINING = {"&", "CONCAT", "CONCATENATE", "TEXTJOIN", "SUBSTITUTE", "REPLACE", "REPT"}
_SEARCHING = {"INT", "TRUNC", "VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "MATCH", "XMATCH"}
"""The functions whose result jumps if their first argument has binary noise."""
_TO_A_MULTIPLE = ("CEILING", "FLOOR", "MROUND")
_OF_MATRICES = {"MMULT": "matmul", "MINVERSE": "inv", "MDETERM": "det"}
"""The functions that the engine lacks, with their names in NumPy."""
_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "Num": "#NUM!", "Ref": "#REF!"}
_OWN_SHEET, _RESULT, _BIAS = "own", (1, 1), (2, 1)

Input = Saved | None
"""A value that is put into a cell. None leaves the cell empty."""


@dataclass(frozen=True, eq=False)
class Program:
    """One formula, ready to be computed for any values of its `inputs`."""

    formula: str
    cells: Mapping[Place, Input]
    """The constants that the formula reads."""
    formulas: Mapping[Place, str]
    """The formulas between it and its inputs."""
    inputs: tuple[Place, ...]
    sheets: tuple[str, ...]

    @property
    def size(self) -> int:
        """How many cells the engine holds for this formula."""
        return len(self.cells) + len(self.formulas) + len(self.inputs)

    @property
    def has_edges(self) -> bool:
        """Whether the result depends on `bias`: a computed value is compared with another."""
        return any("LEANED(" in text for text in (self.formula, *self.formulas.values()))

    def __call__(self, inputs: tuple[Input, ...], bias: int = 0) -> Saved:
        """The formula's value. Under `bias` +1 close comparisons hold, and under −1 they fail."""
        return _computed(self, inputs, bias)


@dataclass(frozen=True)
class Writer:
    """Called with a tree, returns it as the text of a formula for the engine."""

    sheets: tuple[str, ...]
    is_computed: Callable[[Place], bool]
    """Whether a student has to work out this cell, and so may hold a rounded value of it."""
    edge: float | None = None
    """How near compared values are on an edge, in the cells' own units; None means 1 %."""

    def formula(self, tree: Node) -> str:
        _check_arrays(tree)
        # What is left of equal terms is zero, and no binary noise.
        is_difference = isinstance(tree, Call) and tree.name == "-"
        return "=" + (self._settled(tree) if is_difference else self(tree))

    def __call__(self, node: Node) -> str:
        match node:
            case Call(name, arguments):
                text = self._call(name, arguments)
                if len(text) > _LONGEST_FORMULA:
                    raise InputError("формула слишком сложная", "Разбейте её на несколько строк.")
                return f"CLIPPED({text})" if name in _JOINING else text
            case Place(sheet, row, column):
                return f"{_engine_sheet(self.sheets, sheet)}!{address(row, column)}"
            case Area():
                return f"{self(node.first)}:{address(node.bottom, node.right)}"
            case ErrorValue(shown):
                return shown if shown in _ERRORS.values() else "#VALUE!"
            case str():
                return '"' + node[:LONGEST_TEXT].replace('"', '""') + '"'
        return "" if node is None else repr(node).upper()

    def _call(self, name: str, arguments: tuple[Node, ...]) -> str:
        if name in COMPARISONS:
            return self._comparison(name, *arguments)
        if name.startswith(VARIABLE):
            return "v_" + name.encode().hex()
        if name.partition(".")[0] in _TO_A_MULTIPLE and arguments:
            return self(_in_whole_steps(name, *arguments[:3]))
        if name in _SEARCHING and arguments:
            arguments = (call("SETTLED", arguments[0]), *arguments[1:])
        if name == "MATCH" and arguments[1:] and isinstance(arguments[1], Call):
            arguments = (arguments[0], call("SETTLED", arguments[1]), *arguments[2:])
        if name == "ABS" and any(isinstance(x, Area) for each in arguments for x in walk(each)):
            name = "UNSIGNED"
        if name == "SWITCH":
            compared = {0, *range(1, len(arguments) - 1, 2)}
            parts = enumerate(arguments)
            arguments = tuple(call("SETTLED", x) if at in compared else x for at, x in parts)
        texts = list(map(self, arguments))
        match name:
            case "neg":
                return f"-({texts[0]})"
            case "{}":
                return "{" + ";".join(texts) + "}"
            case "," | ":":
                return name.join(texts)
            case "VALUE":
                return f"VALUE(NUMBERED({','.join(texts)}))"
        if name in (*ARITHMETIC, "&"):
            return self._operation(name, arguments, texts)
        _check_function(name)
        return f"{name}({','.join(texts)})"

    def _operation(self, sign: str, operands: tuple[Node, ...], texts: list[str]) -> str:
        """The operands joined by their sign. A long sum or product nests no brackets."""
        first = operands[0]
        for alike in ("+-", "*/"):
            if isinstance(first, Call) and first.name in tuple(alike) and sign in alike:
                return f"{texts[0][:-1]}{sign}{texts[1]})"
        return f"({texts[0]}{sign}{texts[1]})"

    def _comparison(self, sign: str, left: Node, right: Node) -> str:
        one, other = self._settled(left), self._settled(right)
        parts = [*walk(left), *walk(right)]
        is_rounded = any(isinstance(part, Place) and self.is_computed(part) for part in parts)
        if sign not in ("=", "<>") and is_rounded and self.edge != 0:
            bias = f"{'-' * ('<' in sign)}{_OWN_SHEET}!{address(*(n - 1 for n in _BIAS))}"
            one = f"LEANED({one},{other},{bias},{self.edge or 0})"
        return f"({one}{sign}{other})"

    def _settled(self, node: Node) -> str:
        if isinstance(node, Call) and node.name == "-":
            left, right = map(self, node.arguments)
            return f"SETTLED(SETTLED({left})-SETTLED({right}))"
        return f"SETTLED({self(node)})"


def _in_whole_steps(name: str, number: Node, step: Node = None, mode: Node = None) -> Node:
    """CEILING and its kin as a count of whole steps, so that 1,1 is eleven steps of 0,1.

    The engine's own functions take the noise for a twelfth step, and go wrong below zero.
    """
    kin, _, flavour = name.partition(".")
    step = 1.0 if step is None else call("ABS", step) if flavour else step
    steps = call("SETTLED", call("/", number, step))
    whole, by_size = {
        "CEILING": (call("neg", call("INT", call("neg", steps))), "ROUNDUP"),
        "FLOOR": (call("INT", steps), "ROUNDDOWN"),
        "MROUND": (call("ROUND", steps, 0.0), "ROUND"),
    }[kin]
    whole = call("IF", mode, call(by_size, steps, 0.0), whole) if mode else whole
    return call("IF", step, call("*", whole, step), 0.0)


def _check_arrays(tree: Node) -> None:
    """Refuses a formula whose ranges could multiply into an array past the bound."""
    nodes = list(walk(tree))
    areas = [node for node in nodes if isinstance(node, Area)] or [Area("", 0, 0, 0, 0)]
    size = max(area.height for area in areas) * max(area.width for area in areas)
    is_turned = any(isinstance(node, Call) and node.name in _TURNING for node in nodes)
    if (size * size if is_turned else size) > LARGEST_ARRAY:
        raise InputError(
            "формула читает слишком большой диапазон", "Оставьте в нём только таблицу."
        )


@cache
def _check_function(name: str) -> None:
    if name in _VOLATILE:
        raise InputError(
            f"функция {name} может при каждом пересчёте давать другое, и у задачи не будет ключа",
            "Замените её числом или прямой ссылкой; для выбора из таблицы есть ИНДЕКС и ВПР.",
        )
    # An unknown function must be refused here, or IFERROR would hide it.
    probe = Program(f"={name}()", {}, {}, (), ())
    if name in _UNBOUNDED or probe(()) == ErrorValue("#NAME?"):
        raise InputError(
            f"функция {name} не вычисляется",
            "Запишите расчёт обычными функциями Excel: макросы и надстройки не запускаются.",
        )


@lru_cache(maxsize=50_000)
def _computed(program: Program, inputs: tuple[Input, ...], bias: int) -> Saved:
    import formualizer

    try:
        book = _workbook(program, threading.get_ident())
        for place, value in zip(program.inputs, inputs, strict=True):
            _put(book, program, place, value)
        book.set_value(_OWN_SHEET, *_BIAS, bias)
        # The engine would turn an interrupt of one of our functions into an error value.
        with interruptible(False):
            result = book.evaluate_cell(_OWN_SHEET, *_RESULT)
    except (formualizer.ExcelEvaluationError, formualizer.ParserError, RuntimeError):
        return ErrorValue("#VALUE!")
    if isinstance(result, dict):
        return ErrorValue(_ERRORS.get(result.get("kind", ""), "#VALUE!"))
    return result if isinstance(result, str | bool) else float(result or 0)


@lru_cache(maxsize=4096)
def _workbook(program: Program, _thread: int) -> Any:
    """The engine's workbook for a program. Each thread has its own, so none waits for another."""
    import formualizer

    limits = formualizer.EvaluationConfig()
    limits.enable_parallel, limits.max_work_units = False, _WORK_UNITS
    config = formualizer.WorkbookConfig(eval_config=limits, enable_changelog=False)
    book = formualizer.Workbook(config=config)
    book.set_temporal_egress("serial")
    for function in _settled, _leaned, _numbered, _clipped, _unsigned:
        book.register_function(function.__name__[1:].upper(), function)
    for name in _OF_MATRICES:
        book.register_function(name, partial(_of_matrices, name))
    for sheet in (_OWN_SHEET, *(_engine_sheet(program.sheets, each) for each in program.sheets)):
        book.add_sheet(sheet)
    for place, value in program.cells.items():
        _put(book, program, place, value)
    for (sheet, row, column), formula in program.formulas.items():
        book.set_formula(_engine_sheet(program.sheets, sheet), row + 1, column + 1, formula)
    book.set_formula(_OWN_SHEET, *_RESULT, program.formula)
    return book


def _put(book: Any, program: Program, place: Place, value: Input) -> None:
    cell = _engine_sheet(program.sheets, place.sheet), place.row + 1, place.column + 1
    if isinstance(value, ErrorValue):
        book.set_formula(*cell, "=NA()" if value.shown == "#N/A" else "=1/0")
    else:
        book.set_value(*cell, value[:LONGEST_TEXT] if isinstance(value, str) else value)


def _engine_sheet(sheets: tuple[str, ...], sheet: str) -> str:
    """A plain name for the sheet, which needs no quotes."""
    return f"sheet_{sheets.index(sheet)}"


def _settled(value: Any) -> Any:
    """A value as Excel compares it: a number to 15 digits, and a text in one case."""
    if isinstance(value, list):
        return list(map(_settled, value))
    if isinstance(value, float):
        return float(f"{value:.15g}")
    return value.lower() if isinstance(value, str) else value


def _clipped(value: Any) -> Any:
    """A text, or each text of an array, cut to the longest that is allowed."""
    if isinstance(value, list):
        return list(map(_clipped, value))
    return value[:LONGEST_TEXT] if isinstance(value, str) else value


def _unsigned(value: Any) -> Any:
    """ABS of each number of an array, which the engine's own ABS does not take."""
    if isinstance(value, list):
        return list(map(_unsigned, value))
    return abs(value) if type(value) in (int, float) else value


def _leaned(value: Any, other: Any, lean: float, edge: float) -> Any:
    """The value, moved by the width of an edge. Equal values are no close case, and stay equal."""
    if type(value) is not float or type(other) is not float or math.isclose(value, other):
        return value
    return value + lean * (edge or RELATIVE_EDGE * max(abs(value), abs(other)))


def _numbered(value: Any) -> Any:
    """A text such as «1,5» as its number; anything else as it is."""
    number = parse_number(value) if isinstance(value, str) else None
    return value if number is None else number


def _of_matrices(name: str, *matrices: Any) -> Any:
    """A function of matrices. The engine turns an exception, as for a text, into #VALUE!."""
    import numpy

    function = numpy.matmul if name == "MMULT" else getattr(numpy.linalg, _OF_MATRICES[name])
    return function(*(numpy.atleast_2d(each).astype(float) for each in matrices)).tolist()
