"""The marks of a student's diagrams. They are plain values, and hold nothing of the key."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from grader.quantities.units import parse_unit

if TYPE_CHECKING:
    from grader.marking.model import Verdict

_SHOWN_DIGITS = 6


class PointMark(NamedTuple):
    """Shaped as a StepMark is."""

    code: str
    name: str
    """«Напорная линия: перед краном»."""
    verdict: "Verdict"
    raw: str
    """The «Ответ» cell as the student typed it."""
    value: float | None
    """The ordinate as read, in SI."""
    hint: str = ""
    """Safe to show the student. For `unreadable`, the reason."""
    x: float | None = None
    """The station's abscissa or the student's own, in SI."""
    unit: str = ""
    x_unit: str = ""

    @property
    def answer(self) -> str:
        """`12,5 м при 40 л/с`; what was typed, if it is no number."""
        if self.value is None:
            return f"«{self.raw}»" if self.raw else ""
        ordinate = parse_unit(self.unit).format(self.value, _SHOWN_DIGITS)
        if self.x is None:
            return ordinate
        return f"{ordinate} при {parse_unit(self.x_unit).format(self.x, _SHOWN_DIGITS)}"


class LineMarks(NamedTuple):
    code: str
    """`problem.plot.line`."""
    title: str
    points: tuple[PointMark, ...]
    share: float
    """The credit earned, from 0 to 1."""
    fault: str = ""
    """What is wrong with the line as a whole; it may cost more than its points do."""


def diagram_score(lines: Sequence[LineMarks]) -> float | None:
    """From 0 to 100, with every line weighing alike; None where no line is asked."""
    return round(100 * sum(line.share for line in lines) / len(lines), 2) if lines else None
