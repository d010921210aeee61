"""Text that keeps its meaning when it is copied from a PDF, which knows nothing of raised text."""

import re
from functools import lru_cache

from grader.common.resources import EM
from grader.pdf.ink.letters import show

RAISED = dict(zip("0123456789−-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻", strict=True))


def power_text(exponent: str) -> str:
    """An exponent as plain text.

    >>> [power_text(each) for each in ("−6", "0,25", "m", "2/3", "′")]
    ['⁻⁶', '^0,25', '^m', '^(2/3)', '′']
    """
    if re.fullmatch("[−-]?[0-9]+", exponent):
        return "".join(map(RAISED.__getitem__, exponent))
    if not any(map(str.isalnum, exponent)):
        return exponent
    return f"^{exponent}" if re.fullmatch(r"[\d,]+|[^\W\d]+", exponent) else f"^({exponent})"


def copied_as(text: str, operators: str, start: float, end: float) -> str:
    """The operators, marked so that most readers copy `text` in place of what they draw."""
    opening = f"/Span<</ActualText<feff{text.encode('utf-16-be').hex()}>>>BDC"
    # The two spaces put the text on the baseline.
    return f"{opening} {silent(' ', start, 0)} {operators} {silent(' ', end, 0)} EMC"


@lru_cache(maxsize=4096)
def silent(text: str, x: float, baseline: float) -> str:
    """Operators for signs that take no room and leave no mark, for the other readers."""
    return f"3 Tr 1 Tz {show(text, 'regular', EM, [x], baseline)} 100 Tz 0 Tr"
