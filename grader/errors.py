"""`InputError`, the one exception that users see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike


class InputError(Exception):
    """Unusable input. Its Russian message names the file, the place, the fault and the mend."""

    def __init__(
        self, fault: str, mend: str = "", file: str | PathLike[str] = "", place: str = ""
    ) -> None:
        super().__init__(fault, mend, file, place)
        self.fault = fault
        self.mend = mend
        self.file = str(file)
        self.place = place

    def at(self, file: str | PathLike[str] = "", place: str = "") -> "InputError":
        """The same error, with whatever of its location was not yet known."""
        return InputError(self.fault, self.mend, self.file or file, self.place or place)

    @property
    def reason(self) -> str:
        """The message without the file, for lists that name the file themselves."""
        return self._message(self.place)

    def __str__(self) -> str:
        return self._message(", ".join(filter(None, (self.file, self.place))))

    def _message(self, where: str) -> str:
        fault = self.fault.rstrip(".")
        head = f"{where}: {fault}" if where else fault[:1].upper() + fault[1:]
        return f"{head}. {self.mend}".strip()


@contextmanager
def located(file: str | PathLike[str] = "", place: str = "") -> Iterator[None]:
    """Give an InputError from the block this file and place, where it names none of its own."""
    try:
        yield
    except InputError as error:
        raise error.at(file, place) from None


def suggest(name: str, known: Iterable[str]) -> str:
    """The mend for a misspelt name: the nearest known one, or else the list of them."""
    names = list(known)
    by_folded = {candidate.casefold(): candidate for candidate in names}
    nearest = get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"Возможно, имелось в виду «{by_folded[nearest[0]]}»?"
    listed = ", ".join(names[:30]) + (", …" if len(names) > 30 else "")
    return f"Есть: {listed}." if names else ""
