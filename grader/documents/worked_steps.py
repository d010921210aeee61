"""One step of a worked solution: formula = substitution = result."""

import ast
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from markupsafe import Markup

from grader.common.wording import round_to_digits
from grader.course.formula import Values, parse_formula
from grader.course.functions import LIBRARY, TABLE_FUNCTIONS
from grader.course.step_model import Cases, Choice, Equation, Step
from grader.documents.formula import tex
from grader.documents.formula.lines import FORMULA_SIZE, chain, inline
from grader.documents.formula.tex import Binding, Tex
from grader.documents.formula.trees import trimmed, value_of, what_holds, zone
from grader.documents.formula.writers import Numbers, Symbols
from grader.documents.look_ups import looked_up
from grader.documents.print_templates import block, unit_html
from grader.documents.printed_steps import equality, open_cases, options_text
from grader.documents.statement import RESULT_DIGITS, digits_of, is_present, value_text
from grader.figures.drawing.lettering import text_width
from grader.pdf import Block
from grader.quantities.units import ANGLE, Unit, parse_unit, si_unit_text
from grader.solving import Solution
from grader.solving.actions import Choose
from grader.solving.plan import plan

_NAMED_UNITS = ("Па", "Н", "Вт", "Н·м", "Па·с", "Па/м", "Н/м", "Н/м³", "В", "Ом", "Ф", "Гн")
_CALCULATOR_GAP = 2e-3
_MOST_EXTRA_DIGITS = 4


@dataclass(frozen=True)
class Working:
    solution: Solution
    step: Step

    def block(self) -> Block:
        rule = self.step.rule
        if isinstance(rule, Choice):
            return self._choice(rule)
        if isinstance(rule, Equation):
            return self._equation(rule)
        assert isinstance(rule, Cases)
        return self._cases(rule)

    @cached_property
    def _symbols(self) -> Symbols:
        return Symbols(self.solution.problem)

    @cached_property
    def _numbers(self) -> Numbers:
        in_degrees = self.step.unit.text == "°"
        return Numbers(self.solution.problem, degrees=in_degrees, values=self.solution.values)

    def _cases(self, rule: Cases) -> Block:
        earlier: list[ast.expr] = []
        for when, formula, name in open_cases(self.solution, rule):
            if when and value_of(when, self.solution.values) != 1:
                earlier.append(when)
                continue
            bounded = zone(earlier, when) or when
            reasons = [bounded] if bounded else earlier
            checked = [self._checked(each) for each in (*reasons, *self._branches_taken(formula))]
            lines = self._lines(tex.symbol(self.step.symbol), self._trimmed(formula))
            return block("worked.calculation", list(filter(None, checked)), name, lines)
        return block("worked.calculation", [], "ни одно из условий не выполнено", [])

    def _lines(self, symbol: Tex, formula: ast.expr) -> list[Markup]:
        forms = [symbol, *self._forms(formula)]
        value = self.solution.values[self.step.id]
        digits = digits_of(self.step, value)
        # A substitution that is the result already, as in `α = 1`, is not written twice.
        repeats = {tex.number(value, digits).text, tex.number(value).text}
        kept = list(dict.fromkeys(form for form in forms if form.text not in repeats))
        return chain([("=" if form is not symbol else "", form) for form in kept], *self._result())

    def _forms(self, formula: ast.expr) -> list[Tex]:
        numbers = self._precise_enough(formula)
        match formula:
            case ast.Call(ast.Name(name), arguments) if name in TABLE_FUNCTIONS or name in LIBRARY:
                return looked_up(numbers, name, arguments)
        return [self._symbols(formula), numbers(formula)]

    def _precise_enough(self, formula: ast.expr) -> Numbers:
        """A small difference of large numbers needs more digits to come out on a calculator."""
        values, quantities = self.solution.values, self.solution.problem.quantities
        parsed = parse_formula(ast.unparse(formula))
        exact = parsed(values)
        read = [name for name in parsed.names - {"pi"} if isinstance(values[name], float)]
        for extra in range(_MOST_EXTRA_DIGITS):
            numbers = replace(self._numbers, extra_digits=extra)
            shown = {x: round_to_digits(values[x], numbers.digits(quantities[x])) for x in read}
            if math.isclose(parsed(values | shown), exact, rel_tol=_CALCULATOR_GAP, abs_tol=1e-12):
                break
        return numbers

    def _result(self) -> tuple[Markup, float]:
        """The HTML and its width: in SI, and then in the unit asked."""
        step, value = self.step, self.solution.values[self.step.id]
        texts = [value_text(step, value)]
        if step.unit.factor != 1 and step.unit.dimension != ANGLE and value and not step.exact:
            texts.insert(0, _si_unit(step.unit).format(value, digits_of(step, value)))
        *first, last = map(unit_html, texts)
        last = Markup("<b>{}</b>").format(last) if step.asked else last
        width = 1.08 * text_width(" = ".join(texts), FORMULA_SIZE)
        return Markup(" = ").join([*first, last]), width

    def _equation(self, rule: Equation) -> Block:
        sides = [self._trimmed(side.tree) for side in rule.formulas]
        stated = chain([("", equality(*map(self._symbols, sides)))])
        root = chain([("", tex.symbol(self.step.symbol))], *self._result())
        checks = []
        for side in sides:
            value = tex.number(value_of(side, self.solution.values), RESULT_DIGITS)
            shown = dict.fromkeys([*self._forms(side), value])
            checks += chain([("=" if index else "", form) for index, form in enumerate(shown)])
        return block("worked.equation", stated, root, checks)

    def _choice(self, rule: Choice) -> Block:
        problem, values, step = self.solution.problem, self.solution.values, self.step
        choose = plan(problem, frozenset([step.id]), frozenset(problem.steps)).actions[-1]
        assert isinstance(choose, Choose)
        options, pick = rule.among(values), values[step.id]
        end = options.index(pick) + 1 if pick in options else 0
        flat = replace(self._symbols, flat=True)
        trials = [
            (
                value_text(step, option),
                self._tried(rule.first.tree, choose.trial(values, option)),
                option == pick,
            )
            for option in options[max(end - 2, 0) : end]
        ]
        return block(
            "worked.choice",
            step,
            options_text(problem, step, rule),
            [inline(flat(each.tree)) for each in rule.formulas],
            trials,
            chain([("", tex.symbol(step.symbol))], *self._result()),
            [value_text(step, option) for option in choose.allowed(values) if option != pick],
        )

    def _trimmed(self, formula: ast.expr) -> ast.expr:
        values, givens = self.solution.values, self.solution.problem.givens
        absent = [name for name, given in givens.items() if not is_present(given, values)]
        return trimmed(formula, values, absent, solved=True)

    def _branches_taken(self, formula: ast.expr) -> Iterator[ast.expr]:
        """The condition of each `a if c else b` on the way to the value."""
        ahead: list[ast.AST] = [trimmed(formula, self.solution.data, (), solved=False)]
        for node in ahead:
            if isinstance(node, ast.IfExp):
                yield node.test
                holds = value_of(node.test, self.solution.values) == 1
                ahead.append(node.body if holds else node.orelse)
            else:
                ahead += ast.iter_child_nodes(node)

    def _checked(self, condition: ast.expr) -> Markup:
        """`Re < 20/ε (19 910 < 20 000)`."""
        true = what_holds(condition, self.solution.values)
        if not true:
            return Markup()
        stated = replace(self._symbols, flat=True)(true)
        return inline(stated) + " " + inline(self._numbers(true).held(Binding.ATOM))

    def _tried(self, condition: ast.expr, values: Values) -> Markup:
        """`2,308 > 1,5`."""
        true = what_holds(condition, values)
        return inline(replace(self._numbers, values=values)(true)) if true else Markup()


def _si_unit(unit: Unit) -> Unit:
    spelt = ["об/с"] if "об" in unit.text else ["Дж"] if "Дж" in unit.text else []
    for named in map(parse_unit, (*spelt, *_NAMED_UNITS, "")):
        if named.dimension == unit.dimension:
            return named
    return Unit(si_unit_text(unit.dimension), 1, unit.dimension)
