"""An answer that is a word from a list: «растяжение», «прямой удар», the catalogue's «18а»."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from grader.errors import InputError
from grader.quantities.answers import is_blank, shortened
from grader.quantities.cells import BrokenCell, Entry, Reading, Value, cell_text
from grader.quantities.kind import Kind
from grader.quantities.units import Unit

LOOKALIKES = str.maketrans("abcehkmoptxyё,", "авсенкмортхуе.")
NOISE = re.compile(r"[\s«»\"'“”„№]")


def word_key(text: str) -> str:
    """The form in which words are compared: without case, spaces, quotes or Latin look-alikes."""
    return NOISE.sub("", text.casefold().translate(LOOKALIKES)).rstrip(".")


@dataclass(frozen=True)
class Word(Kind):
    words: tuple[str, ...] = ()

    value_type = str
    is_exact = True
    page_reader = "word"
    misuse = "слово стоит на месте числа", "Уберите у величины text = true или сравнивайте её."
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
        """The listed word that was typed in full, or the only one whose first word was typed."""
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

    def spoiled(self, value: Value, factor: float) -> Value:
        """The word that stands before the right one in the list."""
        if factor == 1 or value not in self.words:
            return value
        return self.words[self.words.index(value) - 1]

    @classmethod
    def of_values(cls, unit: Unit, values: Sequence[Value]) -> Self:
        return cls(unit, tuple(dict.fromkeys(str(value) for value in values if value)))

    def among(self, cases: Sequence[Kind | None]) -> Self | None:
        """A step is a word only if every case gives one, and its list holds all their words."""
        if not all(isinstance(case, Word) for case in cases):
            return None
        words = (word for case in cases if case for word in case.choices or ("",))
        return replace(self, words=tuple(dict.fromkeys(words)))

    def offering(self, words: Sequence[str]) -> Self:
        if absent := [word for word in self.words if word not in words]:
            raise InputError(f"слова «{absent[0]}» нет в списке words", "Добавьте его.")
        return replace(self, words=tuple(words))
