"""One step worked out: for the worked solution, or with a student's own numbers for a page."""

import ast
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from xml.etree.ElementTree import tostring

from markupsafe import Markup

from grader.course.formula import Formula, Values, parse_formula
from grader.course.functions import LIBRARY, TABLE_FUNCTIONS
from grader.course.model import Problem
from grader.course.rules.rule import Substitution
from grader.course.rules.trees import trimmed, value_of, what_holds
from grader.course.step_model import Step
from grader.documents.formula import tex
from grader.documents.formula.mathml import to_mathml
from grader.documents.formula.tex import Binding, Tex
from grader.documents.formula.typesetting import FORMULA_SIZE, chain, inline
from grader.documents.formula.writers import InNumbers, InSymbols, lead_ins, looked_up
from grader.documents.notes import equality, options_text
from grader.documents.prose import prose, with_unit
from grader.documents.statement import RESULT_DIGITS, digits_of, is_present, value_text
from grader.documents.tree import Block, Paragraph, Text, Varying, bold, joined
from grader.figures.drawing.lettering import text_width
from grader.marking import ProblemMarks
from grader.quantities.cells import Value
from grader.quantities.kind import has_value, kind_of_value
from grader.quantities.notation import prose_text
from grader.quantities.units import ANGLE, Unit, parse_unit, si_unit_text
from grader.solving import Solution
from grader.solving.plan import choice_of
from grader.solving.solution import right_values, work_out

_NAMED_UNITS = (
    "Па Н Вт Н·м Па·с Па/м Н/м Н/м³ Вт/м Вт/м² Вт/(м·К) Вт/(м²·К) В В/м Ом Ом·м См Ф Гн Кл Вб Тл"
)
# Units of one dimension are told apart by a part of the asked unit's spelling.
_UNITS_OF_ENERGY = "Дж Дж/кг Дж/м³ Дж/К Дж/(кг·К) Дж/моль Дж/(моль·К) кг/Дж"
_KINDRED_UNITS = {"об": "об/с", "вар": "вар", "ВА": "ВА", "В·А": "В·А"} | dict.fromkeys(
    ("Дж", "кал", "Вт·ч"), _UNITS_OF_ENERGY
)
_CALCULATOR_GAP = 2e-3
_MOST_EXTRA_DIGITS = 4
_MOST_LINES = _MOST_REASONS = 3
_FORMULA_EMS, _WORDS_EMS = 46, 47


@dataclass(frozen=True)
class Working:
    """The SolutionWriter of one step. The step's rule says what to write; this typesets it."""

    solution: Solution
    step: Step
    _paragraphs: list[Paragraph] = field(default_factory=list, compare=False)

    def block(self) -> Block:
        """The step's formulas and words, without its caption."""
        self._paragraphs.clear()
        self.step.rule.explain(self)
        return Block(tuple(self._paragraphs))

    @property
    def data(self) -> Values:
        return self.solution.data

    @property
    def values(self) -> Values:
        return self.solution.values

    @property
    def right_values(self) -> list[Value]:
        return right_values(self.solution.problem, self.step, self.values)

    def say(self, sentence: str, *parts: Text, varies: bool = False) -> None:
        *words, end = sentence.split("{}")
        set_parts = (prose(part) if isinstance(part, str) else part for part in parts)
        text: tuple[Text, ...] = (*zip(words, set_parts, strict=False), end)
        self._paragraphs.append(Paragraph(Varying(text, _WORDS_EMS) if varies else text, "reason"))

    def calculation(self, formula: ast.expr) -> None:
        formula, value = self._trimmed(formula), self.values[self.step.id]
        if isinstance(formula, ast.Constant) and isinstance(value, str):
            self.result()
            return
        for forms_before in lead_ins(self._numbers, formula):
            self._chain(forms_before)
        # A substitution that is the result already, as in `α = 1`, is not written twice.
        repeats = {tex.value(value, digits).text for digits in self._digits}
        forms = (form for form in self._forms(formula) if form.text not in repeats)
        self._chain([*self._subject, *forms], with_result=True)

    def as_written(self, substitution: Substitution) -> None:
        symbols, numbers, reasons, values, computed = substitution
        write = _precise_enough(InNumbers(self.solution.problem, values=values), values, computed)
        if checked := [self._with_numbers(write, *reason) for reason in reasons[:_MOST_REASONS]]:
            self.say(f"Здесь {' и '.join('{}' for _ in checked)}:", *checked, varies=True)
        forms = [
            writer(tree) for writer, tree in ((self._symbols, symbols), (write, numbers)) if tree
        ]
        value = self.values[self.step.id]
        result = {tex.value(x, n).text for x in (value, computed(values)) for n in self._digits}
        forms = [*self._subject, *(form for form in forms if form.text not in result)]
        lines = self._lines(forms, self._result(in_si=False))
        if len(lines) > _MOST_LINES:
            lines = self._lines(self._subject, self._result(in_si=False))
        self._paragraphs.extend(lines)

    def equation(self, left: Formula, right: Formula, unknowns: Collection[str] = ()) -> None:
        write = replace(self._numbers, unknowns=frozenset(unknowns)) if unknowns else self._symbols
        self._chain([equality(*(write(self._trimmed(side.tree)) for side in (left, right)))])

    def substitution(self, formula: Formula) -> None:
        value = tex.value(formula.value(self.values), RESULT_DIGITS)
        self._chain([*self._forms(self._trimmed(formula.tree)), value])

    def result(self) -> None:
        self._chain(self._subject, with_result=True)

    def symbol(self) -> str:
        return f"${self.step.symbol}$"

    def shown(self, value: Value) -> str:
        return value_text(self.step, value)

    def source(self) -> str:
        return options_text(self.solution.problem, self.step)

    def condition(self, condition: Formula) -> Text:
        return inline(replace(self._symbols, flat=True)(condition.tree))

    def reasons(self, conditions: Sequence[ast.expr], formula: ast.expr) -> list[Text]:
        held = (what_holds(x, self.values) for x in (*conditions, *self._branches_taken(formula)))
        return [self._checked(each) for each in held if each]

    def tried(self, condition: Formula, option: Value) -> Text:
        values = choice_of(self.solution.problem, self.step).trial(self.values, option)
        true = what_holds(condition.tree, values)
        return inline(replace(self._numbers, values=values)(true)) if true else ""

    @cached_property
    def _symbols(self) -> InSymbols:
        return InSymbols(self.solution.problem)

    @cached_property
    def _numbers(self) -> InNumbers:
        in_degrees = self.step.unit.text == "°"
        return InNumbers(self.solution.problem, degrees=in_degrees, values=self.values)

    @property
    def _subject(self) -> list[Tex]:
        return [tex.symbol(self.step.symbol)] if self.step.symbol else []

    @property
    def _digits(self) -> tuple[int, int]:
        """The numbers of digits with which the step's result may already stand in a formula."""
        return digits_of(self.step, self.values[self.step.id]), 12

    def _chain(self, forms: Sequence[Tex], with_result: bool = False) -> None:
        self._paragraphs.extend(self._lines(forms, self._result() if with_result else ("", 0)))

    def _lines(self, forms: Sequence[Tex], result: tuple[Text, float]) -> list[Paragraph]:
        links = [("=" if index else "", form) for index, form in enumerate(dict.fromkeys(forms))]
        lines = chain(links, *result) if links else [result[0]]
        return [Paragraph(Varying(line, _FORMULA_EMS), "line") for line in lines]

    def _forms(self, formula: ast.expr) -> list[Tex]:
        parsed = parse_formula(ast.unparse(formula))
        numbers = _precise_enough(self._numbers, parsed.names, parsed.value)
        match formula:
            case ast.Call(ast.Name(name), arguments) if name in TABLE_FUNCTIONS or name in LIBRARY:
                return looked_up(numbers, name, arguments)
        return [_in_symbols(self.solution.problem, parsed), numbers(formula)]

    def _result(self, in_si: bool = True) -> tuple[Text, float]:
        """The result in SI, in the asked unit and in any other form; and its width in points."""
        step, value = self.step, self.values[self.step.id]
        digits = digits_of(step, value)
        si_text, is_scaled = "", step.unit.factor != 1 and step.unit.dimension != ANGLE
        if in_si and is_scaled and value and not step.exact:
            si_text = replace(step.kind, unit=_si_unit(step.unit)).text(value, digits)
        other = step.kind.other_text(value, digits)
        texts = {si_text: False, self.shown(value): step.asked, other: False}
        texts.pop("", None)
        forms = (bold(with_unit(x)) if is_asked else with_unit(x) for x, is_asked in texts.items())
        width = 1.08 * text_width(prose_text(" = ".join(texts)), FORMULA_SIZE)
        return joined(" = ", forms), width

    def _trimmed(self, formula: ast.expr) -> ast.expr:
        values, givens = self.values, self.solution.problem.givens
        absent = [name for name, given in givens.items() if not is_present(given, values)]
        return trimmed(formula, values, absent, solved=True)

    def _branches_taken(self, formula: ast.expr) -> Iterator[ast.expr]:
        """The condition of each `a if c else b` on the way to the value."""
        ahead: list[ast.AST] = [trimmed(formula, self.data, (), solved=False)]
        for node in ahead:
            if isinstance(node, ast.IfExp):
                yield node.test
                ahead.append(node.body if value_of(node.test, self.values) == 1 else node.orelse)
            else:
                ahead += ast.iter_child_nodes(node)

    def _checked(self, true: ast.expr) -> Text:
        """A condition that holds, in symbols and then in numbers: `Re < 20/ε (19 910 < 20 000)`."""
        stated = inline(replace(self._symbols, flat=True)(true))
        compared = (self.values.get(name) for name in parse_formula(ast.unparse(true)).names)
        if all(isinstance(value, str) for value in compared):
            return stated
        # Angles go in degrees, unless a side is computed or is a number in radians.
        is_plain = all(
            isinstance(node, ast.Name | ast.Compare | ast.BoolOp) or ast.unparse(node) == "0"
            for node in ast.walk(true)
            if isinstance(node, ast.expr)
        )
        numbers = replace(self._numbers, degrees=is_plain)
        return stated, " ", inline(numbers(true).held(Binding.ATOM))

    def _with_numbers(self, write: InNumbers, stated: ast.expr, compared: ast.expr | None) -> Text:
        """A workbook's condition in symbols, and then the two numbers that it compared."""
        in_symbols = inline(replace(self._symbols, flat=True)(stated))
        return in_symbols, (" ", inline(write(compared).held(Binding.ATOM))) if compared else ""


def _precise_enough(
    numbers: InNumbers, names: Collection[str], computed: Callable[[Values], Value]
) -> InNumbers:
    """The writer of numbers, with enough digits for a calculator to give the printed result."""
    values, quantities = numbers.values, numbers.problem.quantities
    exact = computed(values)
    if not kind_of_value(exact).is_number:
        return numbers
    read = [quantities[name] for name in names if name in quantities]
    read = [x for x in read if x.kind.is_number and not isinstance(values[x.id], tuple)]
    for extra in range(_MOST_EXTRA_DIGITS):
        numbers = replace(numbers, extra_digits=extra)
        shown = values | {each.id: numbers.as_printed(each) for each in read}
        if abs(computed(shown) - exact) <= _CALCULATOR_GAP * abs(exact) + 1e-12:
            break
    return numbers


def own_formula(marks: ProblemMarks, step: Step) -> Markup:
    """MathML of the step's formula, with the student's numbers in SI and the value they give.

    An answer that the student left out is worked out from their others. An equation is shown with
    the step as its unknown. Empty for a choice or a word, which have nothing to substitute.
    """
    problem, start = marks.problem, marks.solution.starts[0]
    own = {name: value for name, value in marks.own_answers.items() if name != step.id}
    values = work_out(problem, start, own)
    absent = [name for name, given in problem.givens.items() if not is_present(given, values)]
    symbols = InSymbols(problem)
    numbers = InNumbers(problem, degrees=step.unit.text == "°", values=values)
    formula, value = step.rule.taken(values), values[step.id]
    if formula and step.kind.is_number:
        tree = trimmed(formula.tree, values, absent, solved=True)
        forms = [tex.symbol(step.symbol), symbols(tree), numbers(tree)]
        return _equalities([*forms, _shown(step, values)] if has_value(value) else forms)
    if step.kind.is_number and (written := step.rule.substitution(values)):
        writers = symbols, InNumbers(problem, values=written.values)
        forms = [write(tree) for write, tree in zip(writers, written[:2], strict=True) if tree]
        result = [_shown(step, values)] if has_value(value) else []
        return _equalities([tex.symbol(step.symbol), *forms, *result]) if forms else Markup()
    numbers = InNumbers(problem, values=values, unknowns=frozenset([step.id]))
    lines = [
        _equalities([write(trimmed(side.tree, values, absent, solved=True)) for side in balance])
        for balance in step.rule.balances
        if any(step.id in side.names for side in balance) or len(step.rule.balances) == 1
        for write in (symbols, numbers)
    ]
    return Markup("<br>").join(dict.fromkeys(lines))


@lru_cache(maxsize=1024)
def _in_symbols(problem: Problem, formula: Formula) -> Tex:
    return InSymbols(problem)(formula.tree)


@lru_cache(maxsize=256)
def _si_unit(unit: Unit) -> Unit:
    kindred = (names for part, names in _KINDRED_UNITS.items() if part in unit.text)
    for named in map(parse_unit, (*next(kindred, "").split(), *_NAMED_UNITS.split(), "")):
        if named.dimension == unit.dimension:
            return named
    return Unit(si_unit_text(unit.dimension), 1, unit.dimension)


def _shown(step: Step, values: Values) -> Tex:
    return Tex(tex.words(step.kind.text(values[step.id], step.digits + 1)), Binding.ATOM)


def _equalities(forms: list[Tex]) -> Markup:
    """The forms as separate MathML formulas, so that a narrow page can break between them."""
    return Markup(" = ").join(mathml_of(form) for form in dict.fromkeys(forms))


def mathml_of(form: Tex) -> Markup:
    root = to_mathml(form.text, display=False)
    root.set("displaystyle", "true")
    return Markup(tostring(root, encoding="unicode"))
