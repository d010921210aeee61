"""Which steps read which, and the loops that they make."""

from collections.abc import Iterable, Mapping

from grader.course.step_model import Step

Names = frozenset[str]
Graph = Mapping[str, Names]
"""For each step, the steps that it reads."""

DEEPEST_NESTING = 3
"""Of searches inside searches, each of which multiplies the work."""


def tear_of(loop: Iterable[Step]) -> Step | None:
    """The step whose value is searched for: an equation if there is one, as it needs a search."""
    bounded = (step for step in loop if step.between)
    return min(bounded, key=lambda step: not step.rule.is_implicit, default=None)


def reached(graph: Graph, start: Iterable[str], stop: Names) -> Names:
    """The start and all that it reads, going no further than the names in `stop`."""
    seen: set[str] = set()
    ahead = list(start)
    while ahead:
        name = ahead.pop()
        if name not in seen:
            seen.add(name)
            ahead += () if name in stop else graph[name]
    return frozenset(seen)


def loop_of(graph: Graph, name: str, among: Names) -> Names:
    """The steps that both feed this one and follow from it; empty where there is no loop."""
    outside = frozenset(graph) - among
    feeding = reached(graph, graph[name], outside) & among
    if name not in feeding:
        return frozenset()
    return frozenset(each for each in feeding if name in reached(graph, graph[each], outside))
