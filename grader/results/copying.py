"""Signs of copying. They are evidence for the instructor, and never change a score."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from functools import cached_property, lru_cache
from itertools import chain, islice, permutations, product

from grader.course.formula import Values
from grader.course.model import Problem
from grader.course.rules.rule import Rule
from grader.course.step_model import Step
from grader.intake.model import FilledForm
from grader.marking.model import Marks, ProblemMarks, StepMark
from grader.marking.slips import SWAPPED_DIGITS, listed_slips, without
from grader.marking.tolerance import allowance
from grader.quantities.answers import is_blank
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.records.model import Paper
from grader.solving import Solution, solve
from grader.solving.plan import RootSearch, loops, plan
from grader.solving.solution import work_out

_SHARE_THAT_FITS = 0.85
_MOST_WHO_SHARE = 10
"""A wrong value that more students have is a common mistake."""
_FEWEST_PASTED = 3
_ENOUGH_DEPARTURES = 5
_TELLING_DIGITS = 6
"""One shared departure from the key is enough if it has so many digits."""
_SHORT_DIGITS = 4
_SHORT_SLACK = 0.005
"""A short or an iterated answer may be so far off through rounding on scrap paper."""
_LONG_SLACK = 1.5e-4
"""A long one, through a rounded factor: 0.866 for sin 60°, or 4.43 for √2g."""
_SAME = 1e-5
"""Within this share, a long answer is the very one that some way of rounding gives."""
_MOST_MIXES = 256
_CONSTANTS = {"pi": (math.pi, 3.14, 3.142, 3.1415), "g": (9.81, 9.8, 9.807, 9.80665, 10.0)}

Signs = Iterator[tuple[int, str]]
"""A student's serial and the evidence."""


def copying_signs(
    papers: Sequence[Paper],
    marks: Mapping[int, Marks],
    answered: Mapping[int, Collection[str]] | None = None,
) -> Signs:
    """`papers` are the whole assignment's. `marks` are of the attempts that count, by serial, and
    `answered` has the `answered_problems` of the same forms."""
    yield from _other_problems(papers, answered or {})
    yield from _pasted_problems(papers, marks)
    yield from _other_keys(papers, marks)
    yield from _shared_slips(papers, marks)
    yield from _shared_departures(papers, marks)


def answered_problems(form: FilledForm) -> tuple[str, ...]:
    """The ids of the problems that the form has answers to, whoever they were issued to."""
    codes = (code for code, entry in form.answers.items() if not is_blank(entry))
    return tuple(dict.fromkeys(code.partition(".")[0] for code in codes))


def _other_problems(papers: Sequence[Paper], answered: Mapping[int, Collection[str]]) -> Signs:
    """Answers under the codes of a problem that others have. A mistyped code is nobody's."""
    by_problems: dict[frozenset[str], list[Paper]] = defaultdict(list)
    for paper in papers:
        by_problems[_problems(paper)].append(paper)
    issued = {each.problem.id: each.problem for paper in papers for each in paper.solutions}
    for serial, names in answered.items():
        paper = papers[serial - 1]
        if others := sorted((issued.keys() & set(names)) - _problems(paper)):
            sign = "В бланке есть ответы к задачам, которых студенту не выдавали: "
            sign += ", ".join(_named(issued[name]) for name in others) + "."
            group = paper.student.group
            owners = [p for p in by_problems.get(frozenset(names), ()) if p.student.group == group]
            yield serial, sign + (f" Такой набор задач выдан: {_names(owners)}." if owners else "")


def _pasted_problems(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    """Another student's right answers to one problem, typed into the rows of a different one."""
    typed = [(serial, each) for serial, form in marks.items() for each in form.problems]
    titles = {each.problem.id: _named(each.problem) for _, each in typed}
    sources = defaultdict(set)
    for serial, each in typed if len(set(map(_problems, papers))) > 1 else ():
        for mark in each.steps:
            if mark.verdict == "correct":
                sources[_number(mark)].add((serial, each.problem.id))
    for serial, each in typed if sources else ():
        missed = (mark for mark in each.steps if mark.verdict in ("wrong", "carried"))
        odd = {_number(mark) for mark in missed if _number(mark) and _digits(mark) >= 3}
        if len(odd) < _FEWEST_PASTED:
            continue
        numbers, own = set(filter(None, map(_number, each.steps))), _problems(papers[serial - 1])
        found = Counter(source for number in odd for source in sources[number])
        for other, name in sorted(source for source in found if found[source] >= _FEWEST_PASTED):
            same = sum((other, name) in sources[number] for number in numbers)
            if name not in own and same >= _SHARE_THAT_FITS * len(numbers):
                yield serial, (
                    f"Ответы задачи {_named(each.problem)} совпадают с ответами другого студента "
                    f"({_who(papers[other - 1])}) к задаче {titles[name]}, а её этому студенту "
                    "не выдавали."
                )  # fmt: skip
                break


def _other_keys(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    suspects: dict[Problem, list[tuple[int, ProblemMarks]]] = defaultdict(list)
    for serial, form in marks.items():
        for each in form.problems:
            misses = sum(m.value is not None and m.verdict != "correct" for m in each.steps)
            if misses >= min(2, len(each.steps)):
                suspects[each.problem].append((serial, each))
    holders: dict[Solution, list[Paper]] = defaultdict(list)
    for paper in papers if suspects else ():
        for solution in paper.solutions:
            holders[solution].append(paper)
    for problem, marked in suspects.items():
        keys = {solve(problem, data): f"строки {row} таблицы" for row, data in problem.rows.items()}
        keys |= {key: _whose(held) for key, held in holders.items() if key.problem is problem}
        yield from _fitting_keys(problem, keys, marked)


def _fitting_keys(
    problem: Problem, keys: Mapping[Solution, str], marked: Sequence[tuple[int, ProblemMarks]]
) -> Signs:
    steps, names = [step for step in problem.asked if step.kind.is_real], list(keys.values())
    targets = {
        step: [(key.values[step.id], allowance(step, key.values[step.id])) for key in keys]
        for step in steps
    }
    for serial, each in marked:
        given = [mark for mark in each.steps if mark.step in targets and mark.value is not None]
        if not (nearest := _nearest_key(targets, given)):
            continue
        best, fitting = nearest
        telling = [mark.step.mention for mark in fitting if mark.verdict != "correct"]
        if len(telling) >= min(2, len(steps)):
            yield serial, (
                f"Ответы задачи {_named(problem)} подходят к ключу {names[best]}: "
                f"{len(fitting)} из {len(given)}, "
                f"в том числе {', '.join(telling)}, не подходящие к своему."
            )  # fmt: skip


def _nearest_key(
    targets: Mapping[Step, Sequence[tuple[float, float]]], given: Sequence[StepMark]
) -> tuple[int, list[StepMark]] | None:
    """Of the keys that fit the most answers, the nearest, with those answers; None if too few fit.

    `targets` has each key's value and allowance for a step.
    """
    spare = len(given) - math.ceil(_SHARE_THAT_FITS * len(given))
    gaps: dict[int, dict[StepMark, float]] = defaultdict(dict)

    def running(seen: int) -> list[int]:
        """A key drops out once it has missed more answers than it can spare."""
        return [at for at, fitted in gaps.items() if seen - len(fitted) <= spare]

    for seen, mark in enumerate(given):
        column, answer = targets[mark.step], mark.value or 0.0
        for at in range(len(column)) if seen <= spare else running(seen):
            value, width = column[at]
            if (gap := abs(answer - value)) <= width:
                gaps[at][mark] = gap / (width or 1)
    if not (enough := running(len(given))):
        return None
    best = min(enough, key=lambda at: (-len(gaps[at]), sum(gaps[at].values()), at))
    return best, list(gaps[best])


def _whose(papers: Sequence[Paper]) -> str:
    first = papers[0].student
    if papers[0].stamp.unique:
        return f"другого студента ({first.name})"
    return f"варианта {first.variant} ({_names(papers)})"


def _shared_slips(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    sharing: dict[tuple[str, str], dict[int, StepMark]] = defaultdict(dict)
    for serial, form in marks.items():
        for mark in form.steps:
            if mark.verdict == "wrong" and mark.step.kind.is_real and _digits(mark) >= 3:
                sharing[mark.code, f"{mark.value:.9g}"][serial] = mark
    pairs: dict[tuple[int, int], list[StepMark]] = defaultdict(list)
    for holders in sharing.values():
        # A value that a known mistake explains for everyone is not unusual.
        if 1 < len(holders) <= _MOST_WHO_SHARE and not all(map(_has_cause, holders.values())):
            for one, other in permutations(holders, 2):
                pairs[one, other].append(holders[one])
    for (one, other), same in pairs.items():
        shared = [
            mark
            for each in marks[one].problems
            for mark in each.steps
            if mark in same and not _is_explained(each.solution, each.steps, mark)
        ]
        if len(shared) > 1 or any(_digits(mark) > 3 for mark in shared):
            yield one, (
                f"Те же необычные неверные значения, что и в работе другого студента "
                f"({_who(papers[other - 1])}): {_values(shared)}."
            )  # fmt: skip


def _shared_departures(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    """Right answers that miss the key in the very same way, which no rounding accounts for."""
    pairs: dict[tuple[int, int], list[_Departure]] = defaultdict(list)
    for departure in _departures(marks):
        for pair in permutations(departure.forms, 2):
            pairs[pair].append(departure)
    partners: dict[int, dict[int, list[StepMark]]] = defaultdict(dict)
    for (one, other), shared in sorted(pairs.items()):
        shared.sort(key=lambda each: (not each.is_telling, -_digits(each.mark)))
        if len(shared) >= _ENOUGH_DEPARTURES or shared[0].is_telling:
            odd = list(islice((each for each in shared if each.is_odd), _ENOUGH_DEPARTURES))
            if len(odd) == _ENOUGH_DEPARTURES or any(each.is_telling for each in odd):
                partners[one][other] = [each.mark for each in odd]
    for serial, found in partners.items():
        others = [papers[other - 1] for other in found]
        whose = "работах других студентов" if others[1:] else "работе другого студента"
        yield serial, (
            f"Ответы верны, но отходят от ключа теми же цифрами, что и в {whose} "
            f"({_names(others) if others[1:] else _who(others[0])}), и округлением этого не "
            f"объяснить: {_values(next(iter(found.values())))}."
        )  # fmt: skip


@dataclass(frozen=True, eq=False)
class _Departure:
    """A right value that is not the key rounded, and that several students have."""

    mark: StepMark
    forms: Mapping[int, ProblemMarks]
    """Their marks for its problem, by serial."""

    @cached_property
    def is_telling(self) -> bool:
        """Whether it is long enough to be a sign by itself."""
        form = next(iter(self.forms.values()))
        return _digits(self.mark) >= _TELLING_DIGITS and not _is_iterated(form, self.mark.step)

    @cached_property
    def is_odd(self) -> bool:
        return not any(
            _is_explained(form.solution, form.steps, mark)
            for form in self.forms.values()
            for mark in form.steps
            if mark.step is self.mark.step
        )


def _departures(marks: Mapping[int, Marks]) -> Iterator[_Departure]:
    by_data: dict[Hashable, dict[int, ProblemMarks]] = defaultdict(dict)
    for serial, form in marks.items():
        for each in form.problems:
            by_data[each.problem, *each.solution.data.values()][serial] = each
    for forms in (forms for forms in by_data.values() if len(forms) > 1):
        sharing: dict[Hashable, dict[int, StepMark]] = defaultdict(dict)
        for serial, each in forms.items():
            for mark in each.steps:
                if mark.verdict == "correct" and (number := _number(mark)):
                    sharing[mark.code, number][serial] = mark
        for holders in (holders for holders in sharing.values() if len(holders) > 1):
            serial, mark = next(iter(holders.items()))
            key, digits = forms[serial].solution.values[mark.step.id], _digits(mark)
            slack = _SHORT_SLACK if digits <= _SHORT_DIGITS else _LONG_SLACK
            if digits >= 3 and not _is_near(mark, key, slack):
                yield _Departure(mark, {serial: forms[serial] for serial in holders})


@dataclass(frozen=True)
class _Rounding:
    """How a student shortens a value before going on with it."""

    digits: int = 0
    """Significant ones. Zero leaves the value as it is."""
    places: int | None = None
    """Decimal places, where these keep more digits."""
    mode: str = ROUND_HALF_UP

    def __call__(self, step: Step, value: Value) -> Value:
        if not self.digits or step.exact or not has_value(value):
            return value
        if not step.kind.is_real:
            return step.kind.rounded(value, self.digits)
        shown = Decimal(f"{step.unit.from_si(value):.13g}")
        digits = 0 if self.places is None else shown.adjusted() + 1 + self.places
        return step.unit.to_si(float(Context(max(digits, self.digits), self.mode).plus(shown)))


_EXACT = _Rounding()
_ROUNDINGS = [
    _Rounding(digits, places, mode)
    for mode in (ROUND_HALF_UP, ROUND_DOWN)
    for digits, places in ((3, None), (4, None), (5, None), (2, None), (3, 2), (3, 3), (3, 4))
]


@lru_cache(maxsize=4096)
def _is_explained(solution: Solution, answers: tuple[StepMark, ...], mark: StepMark) -> bool:
    """Whether honest work could give this answer: from the givens or from the student's own other
    answers, with any usual π and g, by any route, and with any usual way of rounding."""
    form, step = ProblemMarks(solution, answers, 0), mark.step
    own, starts = without(form.own_answers, step), _starts(solution)
    is_short = _digits(mark) <= _SHORT_DIGITS or _is_iterated(form, step)
    unseen = _unseen_digits(form, mark, is_short)

    def worked(asked: _Rounding, unasked: _Rounding) -> Iterator[Value]:
        roundings = {name: asked if name in own else unasked for name in solution.problem.steps}
        for way, start in product((None, *step.routes), starts):
            yield _worked(solution.problem, step, way, start, own, roundings)
        for at in range(len(starts)):
            yield _before_rounding(solution, at, asked, unasked)[step.id]

    unrounded = chain(
        (key[step.id] for key in solution.keys),
        worked(_EXACT, _EXACT),
        (slip.value for slip in listed_slips(solution, step, own)),
    )
    slack = _SHORT_SLACK if is_short else _LONG_SLACK
    if any(_is_near(mark, value, slack, unseen) for value in unrounded):
        return True
    habits = (pair for r in _ROUNDINGS for pair in ((r, r), (_EXACT, r), (r, _EXACT)))
    rounded = chain((x for habit in habits for x in worked(*habit)), _mixed(solution, step, own))
    return not is_short and any(_is_near(mark, value, _SAME, unseen) for value in rounded)


def _mixed(solution: Solution, step: Step, own: Values) -> Iterator[Value]:
    """The step's values when each of its inputs is rounded in a way of its own."""
    problem = solution.problem
    work = plan(problem, frozenset([step.id]), frozenset(own))
    names = sorted({*work.reads, *(action.step.id for action in work.actions)} - {step.id})
    names = [name for name in names if not problem.steps[name].exact]
    starts = {tuple(map(each.get, work.inputs)): each for each in _starts(solution)}
    for mode in (ROUND_HALF_UP, ROUND_DOWN):
        ways = [_Rounding(digits, None, mode) for digits in (0, 3, 4, 5)]
        for mix in islice(product(ways, repeat=len(names)), _MOST_MIXES):
            for start in starts.values():
                yield _worked(problem, step, None, start, own, dict(zip(names, mix, strict=True)))


def _is_near(mark: StepMark, value: Value, share: float, extra: float = 0) -> bool:
    """Whether the answer is within its last digit or this share of the value, plus `extra`."""
    slack = abs(mark.value or 0.0) * max(1 / _figures(mark), share)
    return mark.step.kind.distance(mark.value, value) <= slack + extra


def _is_iterated(form: ProblemMarks, step: Step) -> bool:
    """Whether its last digits depend on where the student stopped approximating."""
    work = plan(form.problem, frozenset([step.id]), frozenset(form.own_answers))
    is_searched = any(isinstance(action, RootSearch) for action in work.actions)
    return is_searched or any(step in loop for loop in loops(form.problem))


def _unseen_digits(form: ProblemMarks, mark: StepMark, is_short: bool) -> float:
    """How far the answer may move through digits that the form does not show: those dropped from
    the answers that it reads and, for a short one, from the steps that are not asked."""
    problem, step, start = form.problem, mark.step, form.solution.conventions[0]
    own = without(form.own_answers, step)
    work = plan(problem, frozenset([step.id]), frozenset(own))
    shares = {
        each.step: min(1 / _figures(each), 10.0 ** (1 - _digits(mark))) / 2
        for each in form.steps
        if each.step.id in work.reads and each.step.kind.is_real
    }
    if is_short:
        shares |= {each.step: _SHORT_SLACK for each in work.actions if each.step is not step}
    values = work_out(problem, start, own, [step.id])
    moved = (
        _worked(problem, step, None, start, own | {each.id: values[each.id] * (1 + share)}, {})
        for each, share in shares.items()
        if not each.exact
    )
    return float(sum(filter(has_value, (abs(value - values[step.id]) for value in moved))))


def _worked(
    problem: Problem,
    step: Step,
    way: Rule | None,
    start: Values,
    own: Values,
    roundings: Mapping[str, _Rounding],
) -> Value:
    """The step's value from the student's `own` other answers. No `way` is the step's own rule."""
    targets = way.names.intersection(problem.steps).difference(own) if way else {step.id}
    work = plan(problem, frozenset(targets), frozenset(own))
    reads = work.reads | (way.names.intersection(own) if way else frozenset())
    values = start | {n: roundings.get(n, _EXACT)(problem.steps[n], own[n]) for n in reads}
    for action in work.actions:
        action(values)
        if (name := action.step.id) != step.id:
            values[name] = roundings.get(name, _EXACT)(action.step, values[name])
    return way(values) if way else values[step.id]


@lru_cache(maxsize=4096)
def _before_rounding(
    solution: Solution, start: int, asked: _Rounding, unasked: _Rounding
) -> Values:
    """What the calculator shows at each step to a student who rounds so from the givens on.

    `start` is an index into the solution's `_starts`.
    """
    values, shown = dict(_starts(solution)[start]), {}
    for action in plan(solution.problem, frozenset(solution.problem.steps)).actions:
        action(values)
        step = action.step
        shown[step.id] = values[step.id]
        values[step.id] = (asked if step.asked else unasked)(step, values[step.id])
    return values | shown


@lru_cache(maxsize=256)
def _starts(solution: Solution) -> list[Values]:
    """The solution's conventions, then the same with the other π and g that students take."""
    read = {name for step in solution.problem.steps.values() for name in step.names}
    starts = list(solution.conventions)
    for name in sorted(read & _CONSTANTS.keys()):
        usual, *others = _CONSTANTS[name]
        bases = [each for each in starts if each.get(name) == usual]
        starts += [new for b in bases for x in others if (new := b | {name: x}) not in starts]
    return starts


def _figures(mark: StepMark) -> int:
    """The significant digits as they were typed, in whatever unit: 1228 for `0,12280 МПа`."""
    return min(_figures_in(text) for text in (_number(mark) or "1", mark.raw) if text)


@lru_cache(maxsize=65536)
def _figures_in(text: str) -> int:
    number = re.search(r"[0-9][0-9.,]*", re.sub(r"\s", "", text))
    return int(re.sub("[.,]", "", number[0] if number else "").strip("0")[:12] or 1)


def _digits(mark: StepMark) -> int:
    """How many significant digits were typed. Round numbers coincide by chance."""
    return len(str(_figures(mark)))


def _number(mark: StepMark) -> str:
    """A real answer as it stands in the form's unit. Empty for zero and for any other answer."""
    value = mark.value if mark.step.kind.is_real else None
    return f"{value / mark.step.unit.factor:.9g}" if value else ""


def _problems(paper: Paper) -> frozenset[str]:
    return frozenset(task.problem for task in paper.student.tasks)


def _has_cause(mark: StepMark) -> bool:
    """Whether a hint names a mistake that many make. Nobody swaps the same digits by chance."""
    return mark.hint not in ("", SWAPPED_DIGITS)


def _named(problem: Problem) -> str:
    return f"«{prose_text(problem.spec.title)}»"


def _values(marks: Sequence[StepMark]) -> str:
    return "; ".join(f"{m.step.mention} = {m.step.kind.text(m.value or 0, 9)}" for m in marks)


def _who(paper: Paper) -> str:
    return ", ".join(filter(None, (paper.student.name, paper.student.printed_record_book)))


def _names(papers: Sequence[Paper]) -> str:
    return ", ".join(paper.student.name for paper in papers[:3]) + (" и др." if papers[3:] else "")
