"""Degrees Celsius in formulas.

A value in °C reaches a formula as the number that is printed, so `t2 - t1`, `t + 273` and a
handbook's fit in t all hold as a textbook has them. Where only kelvins make sense, or where the
two scales meet, the 273.15 is written into the formula, and the worked solution shows it.
"""

import ast
from dataclasses import dataclass, replace

from grader.course.formula import Formula, parse_formula
from grader.course.functions import TABLE_FUNCTIONS
from grader.course.model import Problem
from grader.course.rules.trees import factors
from grader.course.step_model import Mistake, Step
from grader.course.step_scales import Scales
from grader.quantities.temperature import Temperature
from grader.quantities.units import CELSIUS, ICE_POINT, KELVIN, Unit

CELSIUS_FOR_KELVIN = "Температура подставлена в градусах Цельсия, а здесь нужна абсолютная."

_FLOOR = 0.2
"""Near 0 °C a share of the key is no tolerance, and 273 must pass for 273.15."""


def with_temperatures(problem: Problem) -> dict[str, Step]:
    """The steps that are temperatures, or that read one in °C."""
    if not any(each.unit in (CELSIUS, KELVIN) for each in problem.quantities.values()):
        return {}
    scales = Scales(problem)
    return {name: _with_scales(step, scales) for name, step in problem.steps.items()}


def _with_scales(step: Step, scales: Scales) -> Step:
    own = scales.of_name.get(step.id)
    if own:
        step = replace(step, own_kind=Temperature(own))
    if own == CELSIUS:
        low = -ICE_POINT if step.low is None else step.low
        step = replace(step, low=low, floor=step.floor or _FLOOR * (not step.exact))
    if step.empirical:
        return step

    def rewrite(formula: Formula, is_result: bool) -> Formula:
        text = ast.unparse(_Converter(scales).converted(formula.tree, own if is_result else None))
        return formula if text == ast.unparse(formula.tree) else parse_formula(text, formula.edge)

    rule, mistakes = step.rule.rewritten(rewrite), step.mistakes
    if rule != step.rule:
        mistakes = tuple(
            replace(each, formula=each.formula and rewrite(each.formula, True)) for each in mistakes
        )
    if len(rule.results) == 1 and not own:
        slip = _without_ice_point(rule.results[0], scales)
        mistakes += (Mistake(CELSIUS_FOR_KELVIN, slip, {}),) if slip else ()
    also = tuple(rewrite(formula, True) for formula in step.also)
    return replace(step, rule=rule, also=also, mistakes=mistakes)


def _without_ice_point(formula: Formula, scales: Scales) -> Formula | None:
    """The formula of a student who forgets the 273; None if it holds none."""

    class Forgetting(ast.NodeTransformer):
        def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
            if isinstance(node.op, ast.Add) and scales.scale(node) == KELVIN:
                for ice, rest in ((node.left, node.right), (node.right, node.left)):
                    if scales.is_ice_point(ice):
                        return rest
            return self.generic_visit(node)

    whole = ast.unparse(formula.tree)
    text = ast.unparse(Forgetting().visit(ast.parse(whole, mode="eval")))
    return None if text == whole else parse_formula(text, formula.edge)


@dataclass(frozen=True)
class _Converter:
    scales: Scales

    def converted(self, node: ast.expr, wanted: Unit | None = None) -> ast.expr:
        """The expression with 273.15 where it is needed, on the `wanted` scale if it is on one."""
        if isinstance(node, ast.IfExp):
            branches = (self.converted(each, wanted) for each in (node.body, node.orelse))
            return ast.IfExp(self.converted(node.test), *branches)
        node = self._converted_inside(node, wanted)
        own = self.scales.scale(node)
        if not wanted or not own or own == wanted:
            return node
        return ast.BinOp(node, ast.Add() if own == CELSIUS else ast.Sub(), ast.Constant(ICE_POINT))

    def _converted_inside(self, node: ast.expr, wanted: Unit | None) -> ast.expr:
        convert = self.converted
        match node:
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                terms = _terms(node)
                is_mixed = {CELSIUS, KELVIN} <= set(map(self.scales.scale, terms))
                is_sound = self.scales.count(node) in (-1, 0, 1)
                by_hand = any(map(self.scales.is_ice_point, terms))
                return self._sum(node, KELVIN if is_mixed and is_sound and not by_hand else None)
            case ast.BinOp(base, ast.Pow(), ast.Constant(4) as power):
                return ast.BinOp(self._product(base, in_kelvins=True), ast.Pow(), power)
            case ast.BinOp(base, ast.Pow(), power):
                return ast.BinOp(convert(base), ast.Pow(), convert(power))
            case ast.BinOp():
                return self._product(
                    node, self.scales.wants_kelvins(factors(node), wanted == KELVIN)
                )
            case ast.UnaryOp(unary, operand):
                return ast.UnaryOp(unary, convert(operand))
            case ast.BoolOp(joint, parts):
                return ast.BoolOp(joint, list(map(convert, parts)))
            case ast.Compare(left, signs, rest):
                first, *others = self._on_one_scale([left, *rest])
                return ast.Compare(first, signs, others)
            case ast.Call(ast.Name("min" | "max") as function, arguments):
                return ast.Call(function, self._on_one_scale(arguments), [])
            case ast.Call(ast.Name(name) as function, arguments) if name in TABLE_FUNCTIONS:
                count = len(arguments) // 2
                pairs = zip(arguments[:count], arguments[count:], strict=False)
                keys = [convert(key, self.scales.scale(column)) for key, column in pairs]
                return ast.Call(function, [*keys, *arguments[count:]], [])
            case ast.Call(function, arguments):
                return ast.Call(function, list(map(convert, arguments)), [])
        return node

    def _sum(self, node: ast.expr, wanted: Unit | None) -> ast.expr:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            return ast.BinOp(self._sum(node.left, wanted), node.op, self._sum(node.right, wanted))
        return self.converted(node, wanted)

    def _product(self, node: ast.expr, in_kelvins: bool) -> ast.expr:
        scale = KELVIN if in_kelvins else None
        (_, product), *rest = ((below, self.converted(x, scale)) for below, x in factors(node))
        for below, factor in rest:
            product = ast.BinOp(product, ast.Div() if below else ast.Mult(), factor)
        return product

    def _on_one_scale(self, nodes: list[ast.expr]) -> list[ast.expr]:
        wanted = KELVIN if KELVIN in map(self.scales.scale, nodes) else None
        return [self.converted(node, wanted) for node in nodes]


def _terms(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        return _terms(node.left) + _terms(node.right)
    return [node]
