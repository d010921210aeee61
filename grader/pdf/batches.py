"""Many blocks laid out in one run of an engine, each from the top of its own page."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby

from grader.pdf.engines import Engine
from grader.pdf.model import Cut
from grader.pdf.slots import with_images

# What a block's own page costs, in characters of HTML.
_PAGE_COST = 600
_TAG_WITH_ID = re.compile(r"<[a-zA-Z][^<>]*?(?:\sid=|url\(|href=[\"']#)[^<>]*>")
_BEFORE_ID = re.compile(r"""\sid=["']|url\(["']?#|href=["']#""")


@dataclass(frozen=True)
class Batch:
    engine: Engine
    fragments: list[str]


def split(fragments: Iterable[str], size: int) -> Iterator[list[str]]:
    """Batches of nearly equal length, up to about `size`: one, or an even number of them.

    So two cores end together, though the batches do not depend on the number of cores.
    """
    fragments = list(fragments)
    *starts, total = accumulate((len(each) + _PAGE_COST for each in fragments), initial=0)
    count = 1 if total <= size else 2 * math.ceil(total / size / 2)
    placed = zip(starts, fragments, strict=True)
    for _, batch in groupby(placed, lambda each: each[0] * count // total):
        yield [fragment for _, fragment in batch]


def lay_out(batch: Batch) -> list[list[Cut]]:
    """One cut for each page of each fragment."""
    from grader.pdf.cutting import cut_blocks

    ends = [f"end-{number}" for number in range(len(batch.fragments))]
    body = "".join(
        f'<div class="frame"><div class="frame-content">{_own_ids(fragment, f"b{number}-")}</div>'
        f"{_anchor(ends[number])}</div>"
        for number, fragment in enumerate(batch.fragments)
    )
    return cut_blocks(batch.engine.print(_anchor("start") + with_images(body)), "start", ends)


def _anchor(name: str) -> str:
    """A browser records the place of an anchor only if something links to it."""
    return f'<a class="frame-anchor" id="{name}" href="#{name}"></a>'


def _own_ids(fragment: str, prefix: str) -> str:
    """Else two figures that both define `#hatch` would share the first one's."""
    return _TAG_WITH_ID.sub(lambda tag: _BEFORE_ID.sub(rf"\g<0>{prefix}", tag[0]), fragment)
