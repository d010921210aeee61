"""Answers whose code was erased, given back to their steps by the rows around them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from grader.quantities.cells import BrokenCell, Entry, cell_text


class UncodedRow(NamedTuple):
    entry: Entry
    above: str
    """The nearest code above it; empty at the top of the table."""
    below: str


def recovered(
    codes: Sequence[str], found: Collection[str], uncoded: Sequence[UncodedRow]
) -> dict[str, Entry]:
    """An entry for each of `codes` that is not `found`, if the form has `uncoded` rows.

    A run of such rows is read when it stands where a run of as many codes is missing. Otherwise
    the missing step is unreadable, and its reason names the cells.
    """
    if not uncoded:
        return {}
    runs: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for row in uncoded:
        runs[row.above, row.below].append(row.entry)
    entries: dict[str, Entry] = {}
    above, gap = "", []
    for code in (*codes, ""):
        if code and code not in found:
            gap.append(code)
            continue
        if gap and len(runs.get((above, code), ())) == len(gap):
            entries |= zip(gap, runs.pop((above, code)), strict=True)
        above, gap = code, []
    if left := [entry for run in runs.values() for entry in run]:
        lost = (code for code in codes if code not in found and code not in entries)
        entries |= {code: _without_code(code, left) for code in lost}
    return entries


def _without_code(code: str, entries: list[Entry]) -> Entry:
    cells = ", ".join(entry.address for entry in entries[:5])
    reason = (
        f"В бланке нет строки с кодом {code}, а ответ в {cells} стоит без кода. "
        "Верните код в столбец «Код»."
    )
    return replace(entries[0], cell=BrokenCell(cell_text(entries[0].cell), reason), unit="")
