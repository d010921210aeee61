"""A value as a statement's or a figure's template sees it."""

import re
from dataclasses import dataclass

# A printed value trails a private-use character that names it. Those that reach the output tell
# which values the reader really sees, whatever macros and conditions lay on the way.
FIRST_MARK = 0xF0000

MARKS = re.compile("[\U000f0000-\U000ffffd]")


@dataclass(frozen=True)
class Shown:
    """How a given or a solved step appears to a template."""

    symbol: str
    si: float | complex | str
    text: str
    stand_in: str = ""
    """What to print in place of the value, in a statement that serves many variants."""

    def __str__(self) -> str:
        if self.stand_in:
            return self.stand_in
        if isinstance(self.si, str) or not self.symbol:
            return str(self.text)
        return f"${self.symbol}$ = {self.text!s}"
