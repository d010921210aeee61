"""An answer that is a word from a list: «растяжение», «прямой удар», the catalogue's «18а»."""

import math
import re
from dataclasses import dataclass

from grader.quantities.answers import is_blank, shortened
from grader.quantities.cells import BrokenCell, Entry, Reading, Value, cell_text
from grader.quantities.kind import Kind

LOOKALIKES = str.maketrans("abcehkmoptxyё,", "авсенкмортхуе.")
NOISE = re.compile(r"[\s«»\"'“”„№]")


def word_key(text: str) -> str:
    """What stays the same however a word is typed: no case, spaces, quotes or Latin look-alikes."""
    return NOISE.sub("", text.casefold().translate(LOOKALIKES)).rstrip(".")


@dataclass(frozen=True)
class Word(Kind):
    words: tuple[str, ...] = ()

    is_exact = True
    how_to_type = "выберите из списка"

    @property
    def choices(self) -> tuple[str, ...]:
        return self.words

    def read(self, entry: Entry | None) -> Reading:
        if entry is None or entry.cell is None:
            return Reading("missing")
        typed = shortened(cell_text(entry.cell))
        if found := self._meant(typed):
            return Reading("number", typed, found)
        if is_blank(entry):
            return Reading("missing", typed)
        if isinstance(entry.cell, BrokenCell):
            return Reading("unreadable", typed, None, entry.cell.reason)
        listed = ", ".join(f"«{word}»" for word in self.words[:8]) + ", …" * (len(self.words) > 8)
        return Reading("unreadable", typed, None, f"Выберите ответ из списка: {listed}.")

    def _meant(self, typed: str) -> str | None:
        """The entry that was typed in full, or the only one that starts so: «прямой»."""
        if typed in self.words:
            return typed
        key = word_key(typed)
        whole = [word for word in self.words if word_key(word) == key]
        begun = [word for word in self.words if word_key(word.partition(" ")[0]) == key]
        found = whole or begun
        return found[0] if len(found) == 1 else None

    def distance(self, answer: Value, expected: Value) -> float:
        return 0.0 if answer == expected else math.inf

    def size(self, value: Value) -> float:
        return 0.0

    def text(self, value: Value, digits: int = 12) -> str:
        return value if isinstance(value, str) else "—"

    def cell(self, value: Value, digits: int = 14) -> str:
        return self.text(value)

    def rounded(self, value: Value, digits: int) -> Value:
        return value

    def spoiled(self, value: Value, factor: float) -> Value:
        """The entry before it in the list."""
        if factor == 1 or value not in self.words:
            return value
        return self.words[self.words.index(value) - 1]

    def restored(self, stored: Value) -> Value | None:
        return stored if isinstance(stored, str) else None
