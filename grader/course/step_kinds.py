"""Which steps are words and which are complex, as their formulas show."""

import ast
from collections.abc import Collection, Mapping
from dataclasses import replace

from grader.course.functions import REAL_FUNCTIONS, ROW_FUNCTIONS
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.errors import InputError
from grader.quantities.complex_number import Complex
from grader.quantities.word import Word

Words = Mapping[str, tuple[str, ...]]
"""For each name that holds a word, the words that it may hold."""


def with_kinds(problem: Problem) -> dict[str, Step]:
    """The steps that are no real numbers, each with its kind."""
    words, complexes = word_names(problem), complex_names(problem)
    changed = {}
    for name, step in problem.steps.items():
        if name in words or step.spec.words:
            listed = _listed(step, words.get(name, ()))
            symbol = step.spec.symbol or "№" * step.rule.is_choice
            kind = Word(step.unit, listed)
            changed[name] = replace(step, own_kind=kind, symbol=symbol, exact=True)
        elif name in complexes:
            changed[name] = replace(step, own_kind=Complex(step.unit))
    return changed


def word_names(problem: Problem) -> Words:
    """The givens, columns and steps that hold words."""
    words: dict[str, tuple[str, ...]] = {}
    for table in problem.handbooks.values():
        for column in table.columns:
            if column.is_text:
                words[column.id] = tuple(dict.fromkeys(str(row[column.id]) for row in table.rows))
    for name, given in problem.givens.items():
        if given.is_text:
            words[name] = given.kind.choices or (str(given.value or ""),)
    while True:
        found = {
            name: own
            for name, step in problem.steps.items()
            if name not in words and (own := _step_words(step, words))
        }
        if not found:
            return words
        words |= found


def words_of(node: ast.expr, words: Words) -> tuple[str, ...]:
    """The words that an expression may give; none for a number."""
    match node:
        case ast.Constant(value=str(word)):
            return (word,)
        case ast.Name() | ast.Attribute():
            return words.get(ast.unparse(node), ())
        case ast.IfExp(_, body, orelse):
            return words_of(body, words) + words_of(orelse, words)
        case ast.Call(ast.Name(name), [_, _, column]) if name in ROW_FUNCTIONS:
            return words_of(column, words)
    return ()


def _step_words(step: Step, words: Words) -> tuple[str, ...]:
    if step.rule.catalogue:
        return words.get(step.rule.catalogue, ())
    found = [words_of(formula.tree, words) for formula in step.rule.results]
    return tuple(dict.fromkeys(word for each in found for word in each)) if all(found) else ()


def _listed(step: Step, given: tuple[str, ...]) -> tuple[str, ...]:
    """The drop-down list: the author's, or else the words that the step can give."""
    listed = step.spec.words or given
    if not given:
        fault, mend = "у шага есть words, но его формула даёт не слово", "Пишите: \"'сжатие'\"."
    elif absent := [word for word in given if word not in listed]:
        fault, mend = f"слова «{absent[0]}» нет в списке words", "Добавьте его."
    else:
        return listed
    raise InputError(fault, mend, step.file, f"шаг «{step.id}»")


def complex_names(problem: Problem) -> set[str]:
    """The givens, columns and steps that hold complex numbers, and `j` unless it is taken."""
    quantities = problem.quantities
    names = {name for name, each in quantities.items() if isinstance(each.own_kind, Complex)}
    names |= {"j"} - quantities.keys()
    while True:
        found = {
            name
            for name, step in problem.steps.items()
            for formula in step.rule.results or [s for pair in step.rule.balances for s in pair]
            if name not in names and _is_complex(formula.tree, names)
        }
        if not found:
            return names
        names |= found


def _is_complex(node: ast.expr, names: Collection[str]) -> bool:
    match node:
        case ast.Constant(value=complex()) | ast.Call(ast.Name("polar")):
            return True
        case ast.Name(name):
            return name in names
        case ast.Attribute():
            return ast.unparse(node) in names
        case ast.Call(ast.Name(name), arguments):
            return name not in REAL_FUNCTIONS and any(_is_complex(x, names) for x in arguments)
        case ast.BinOp(one, _, other) | ast.IfExp(_, one, other):
            return _is_complex(one, names) or _is_complex(other, names)
        case ast.UnaryOp(ast.USub() | ast.UAdd(), operand):
            return _is_complex(operand, names)
    return False
