"""Signs of copying. They are evidence for the instructor, and never change a score."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, permutations

from grader.course.model import Problem
from grader.course.step_model import Step
from grader.intake.model import FilledForm
from grader.marking.model import Marks, ProblemMarks, StepMark
from grader.marking.slips import SWAPPED_DIGITS
from grader.marking.tolerance import allowance
from grader.quantities.answers import is_blank
from grader.quantities.notation import prose_text
from grader.records.model import Paper
from grader.results.rounding import (
    digits_typed,
    is_explained,
    is_iterated,
    is_rounding_of,
    number_typed,
)
from grader.solving import Solution, solve

_SHARE_THAT_FITS = 0.85
"""This share of a problem's answers must fit another key before that is a sign."""
_MOST_WHO_SHARE = 10
"""A wrong value that more students than this have is a common mistake, and no sign."""
_FEWEST_PASTED = 3
"""So many wrong answers must equal another student's right ones to count as pasted."""
_ENOUGH_DEPARTURES = 5
_TELLING_DIGITS = 6
"""A single shared departure from the key is a sign if it has at least so many digits."""

Signs = Iterator[tuple[int, str]]
"""Signs of copying, each as a student's serial and a sentence that gives the evidence."""


def copying_signs(
    papers: Sequence[Paper],
    marks: Mapping[int, Marks],
    answered: Mapping[int, Collection[str]] | None = None,
) -> Signs:
    """All the signs of copying among an assignment's students.

    `papers` are those of all students. `marks` has the marks of each attempt that counts, by
    serial, and `answered` has the `answered_problems` of the same forms.
    """
    yield from _other_problems(papers, answered or {})
    yield from _pasted_problems(papers, marks)
    yield from _other_keys(papers, marks)
    yield from _shared_slips(papers, marks)
    yield from _shared_departures(papers, marks)


def answered_problems(form: FilledForm) -> tuple[str, ...]:
    """The ids of the problems that the form has answers to, whoever they were issued to."""
    codes = (code for code, entry in form.answers.items() if not is_blank(entry))
    return tuple(dict.fromkeys(code.partition(".")[0] for code in codes))


@dataclass(frozen=True, eq=False)
class _Departure:
    """A right value that is not the key rounded, and that several students have."""

    mark: StepMark
    forms: Mapping[int, ProblemMarks]
    """The marks for this problem of each student who has the value, by serial."""

    @cached_property
    def is_telling(self) -> bool:
        """Whether the value has enough digits to be a sign by itself."""
        form = next(iter(self.forms.values()))
        return digits_typed(self.mark) >= _TELLING_DIGITS and not is_iterated(form, self.mark.step)

    @cached_property
    def is_odd(self) -> bool:
        """Whether honest rounding explains the value for none of the students who have it."""
        return not any(
            is_explained(form.solution, form.steps, mark)
            for form in self.forms.values()
            for mark in form.steps
            if mark.step is self.mark.step
        )


def _other_problems(papers: Sequence[Paper], answered: Mapping[int, Collection[str]]) -> Signs:
    """Signs that a form answers problems that were issued to others, and not to its student."""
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
    """Signs that another student's right answers to one problem were typed into a different one."""
    typed = [(serial, each) for serial, form in marks.items() for each in form.problems]
    titles = {each.problem.id: _named(each.problem) for _, each in typed}
    sources = defaultdict(set)
    for serial, each in typed if len(set(map(_problems, papers))) > 1 else ():
        for mark in each.steps:
            if mark.verdict == "correct":
                sources[number_typed(mark)].add((serial, each.problem.id))
    for serial, each in typed if sources else ():
        missed = (mark for mark in each.steps if mark.verdict in ("wrong", "carried"))
        odd = {
            number_typed(mark) for mark in missed if number_typed(mark) and digits_typed(mark) >= 3
        }
        if len(odd) < _FEWEST_PASTED:
            continue
        numbers, own = (
            set(filter(None, map(number_typed, each.steps))),
            _problems(papers[serial - 1]),
        )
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
    """Signs that a problem's answers fit the key of another variant or of another student."""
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
    """The signs of `_other_keys` for one problem. `keys` says in Russian whose each key is."""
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
    """The index of the key that fits the most answers, and those answers; None if too few fit.

    `targets` has, for each step, every key's value and allowed error. Of keys that fit equally many
    answers, the nearest wins.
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
    """Signs that a few students have the same wrong value, which no known mistake explains."""
    sharing: dict[tuple[str, str], dict[int, StepMark]] = defaultdict(dict)
    for serial, form in marks.items():
        for mark in form.steps:
            if mark.verdict == "wrong" and mark.step.kind.is_real and digits_typed(mark) >= 3:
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
            if mark in same and not is_explained(each.solution, each.steps, mark)
        ]
        if len(shared) > 1 or any(digits_typed(mark) > 3 for mark in shared):
            yield one, (
                f"Те же необычные неверные значения, что и в работе другого студента "
                f"({_who(papers[other - 1])}): {_values(shared)}."
            )  # fmt: skip


def _shared_departures(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    """Signs that right answers miss the key by the same digits, which no rounding explains."""
    pairs: dict[tuple[int, int], list[_Departure]] = defaultdict(list)
    for departure in _departures(marks):
        for pair in permutations(departure.forms, 2):
            pairs[pair].append(departure)
    partners: dict[int, dict[int, list[StepMark]]] = defaultdict(dict)
    for (one, other), shared in sorted(pairs.items()):
        shared.sort(key=lambda each: (not each.is_telling, -digits_typed(each.mark)))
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


def _departures(marks: Mapping[int, Marks]) -> Iterator[_Departure]:
    by_data: dict[Hashable, dict[int, ProblemMarks]] = defaultdict(dict)
    for serial, form in marks.items():
        for each in form.problems:
            by_data[each.problem, *each.solution.data.values()][serial] = each
    for forms in (forms for forms in by_data.values() if len(forms) > 1):
        sharing: dict[Hashable, dict[int, StepMark]] = defaultdict(dict)
        for serial, each in forms.items():
            for mark in each.steps:
                if mark.verdict == "correct" and (number := number_typed(mark)):
                    sharing[mark.code, number][serial] = mark
        for holders in (holders for holders in sharing.values() if len(holders) > 1):
            serial, mark = next(iter(holders.items()))
            key = forms[serial].solution.values[mark.step.id]
            if digits_typed(mark) >= 3 and not is_rounding_of(mark, key):
                yield _Departure(mark, {serial: forms[serial] for serial in holders})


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
