"""A step's formula with a student's own numbers, for the instructor's pages."""

from xml.etree.ElementTree import tostring

from markupsafe import Markup

from grader.course.formula import Values
from grader.course.rules.trees import trimmed
from grader.course.step_model import Step
from grader.documents.formula import tex
from grader.documents.formula.mathml import to_mathml
from grader.documents.formula.tex import Binding, Tex
from grader.documents.formula.writers import Numbers, Symbols
from grader.documents.statement import is_present
from grader.marking import ProblemMarks
from grader.quantities.kind import has_value
from grader.solving.solution import work_out


def own_formula(marks: ProblemMarks, step: Step) -> Markup:
    """MathML: formula = the student's numbers in SI = the value that follows from them.

    An answer that the student left out is worked out from their others. An equation is shown with
    the step as its unknown. Empty for a choice or a word, which have nothing to substitute.
    """
    problem, start = marks.problem, marks.solution.starts[0]
    own = {name: value for name, value in marks.own_answers.items() if name != step.id}
    values = work_out(problem, start, own)
    absent = [name for name, given in problem.givens.items() if not is_present(given, values)]
    symbols = Symbols(problem)
    numbers = Numbers(problem, degrees=step.unit.text == "°", values=values)
    formula, value = step.rule.taken(values), values[step.id]
    if formula and not isinstance(value, str):
        tree = trimmed(formula.tree, values, absent, solved=True)
        forms = [tex.symbol(step.symbol), symbols(tree), numbers(tree)]
        return _equalities([*forms, _shown(step, values)] if has_value(value) else forms)
    numbers = Numbers(problem, values=values, unknowns=frozenset([step.id]))
    lines = [
        _equalities([write(trimmed(side.tree, values, absent, solved=True)) for side in balance])
        for balance in step.rule.balances
        if any(step.id in side.names for side in balance) or len(step.rule.balances) == 1
        for write in (symbols, numbers)
    ]
    return Markup("<br>").join(dict.fromkeys(lines))


def _shown(step: Step, values: Values) -> Tex:
    return Tex(tex.words(step.kind.text(values[step.id], step.digits + 1)), Binding.ATOM)


def _equalities(forms: list[Tex]) -> Markup:
    """Each form is a formula of its own, so that a narrow page can break between them."""
    return Markup(" = ").join(_mathml(form) for form in dict.fromkeys(forms))


def _mathml(form: Tex) -> Markup:
    root = to_mathml(form.text, display=False)
    root.set("displaystyle", "true")
    return Markup(tostring(root, encoding="unicode"))
