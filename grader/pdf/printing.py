"""Printing from start to end: lay the blocks out, fill the pages, write the files."""

import math
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import accumulate, groupby
from pathlib import Path

from grader.common.cache import recall, remember
from grader.common.cancelling import interruptible
from grader.common.parallel import Progress, map_in_chunks, no_progress
from grader.common.resources import EM
from grader.documents.tree import Block, Document, Node, Paragraph
from grader.pdf.engines import Engine, engine, ready_engine
from grader.pdf.ink.letters import Unsupported
from grader.pdf.ink.lines import draw_line
from grader.pdf.model import MM, PAGE_WIDTH, SIDE_MARGIN, TEXT_HEIGHT, Cut, Page, Piece
from grader.pdf.paging import BOOK_SPLIT_COST, SHEET_SPLIT_COST, join_tall_runs, paginate
from grader.pdf.slots import filled, part

# What a block's own page costs, in characters of HTML.
_PAGE_COST = 600
_TAG_WITH_ID = re.compile(r"<[a-zA-Z][^<>]*?(?:\sid=|url\(|href=[\"']#)[^<>]*>")
_BEFORE_ID = re.compile(r"""\sid=["']|url\(["']?#|href=["']#""")
# In points, as templates/print/frame.css sets `.frame-footer`.
_SIZE, _BASELINE, _HEIGHT, _ROOM = 8.5, 17, 7 * MM, 160 * MM

Skeletons = dict[str, list[Cut]]
"""The skeletons that an engine has laid out: each one's HTML, and its cut for each page."""


def print_documents(
    documents: Sequence[Document],
    progress: Progress = no_progress,
    stage: str = "",
    bundle: Path | None = None,
    skeletons: Skeletons | None = None,
) -> None:
    """Write each document's PDF and, as `bundle`, one PDF of them all with a bookmark each.

    Calls that are given the same `skeletons`, empty at first, lay out nothing twice.
    """
    if not documents:
        return
    from grader.pdf.composing import write_pdf

    def share(start: float, end: float) -> Progress:
        """The progress of one pass, which fills the bar from `start` to `end` percent."""

        def report(_: str, done: int, total: int) -> None:
            percent = start + (end - start) * done / total
            progress(stage, int(percent * len(documents) / 100), len(documents))

        return report

    paged = _fill_pages(documents, _Stock({} if skeletons is None else skeletons), share)
    if bundle:
        bound = [each for each in zip(documents, paged, strict=True) if each[0].in_bundle]
        starts = accumulate((len(pages) for _, pages in bound), initial=0)
        bookmarks = [(each.title, start) for (each, _), start in zip(bound, starts, strict=False)]
        write_pdf(bundle, bundle.stem, [page for _, pages in bound for page in pages], bookmarks)
    files = [(each.path, each.title, pages) for each, pages in zip(documents, paged, strict=True)]
    list(map_in_chunks(_write, files, 10, stage, share(80, 100), worth_from=200))


def print_book(
    document: Document, front: Callable[[Mapping[str, int]], Sequence[Block]], progress: Progress
) -> None:
    """Write a document after its front pages, with a bookmark for each section.

    `front` gives a title page and the contents, from the number of each section's first page.
    """
    from grader.pdf.composing import write_pdf

    def report(_: str, done: int, total: int) -> None:
        progress("Печать", done, total)

    stock, starts = _Stock({}), dict[str, int]()
    # The first pass finds the pages' numbers, and the second prints them.
    for _ in range(2):
        blocks = [*front(starts), *document.blocks]
        whole = replace(document, blocks=blocks)
        (pages,) = _fill_pages([whole], stock, lambda *_: report, BOOK_SPLIT_COST)
        numbers = {piece.form: at for at, page in enumerate(pages, 1) for piece, _ in page}
        starts = {x.section: numbers[stock.pieces(x)[0].form] for x in blocks if x.section}
    pages[0] = [(piece, top) for piece, top in pages[0] if top < TEXT_HEIGHT]
    bookmarks = [(section, number - 1) for section, number in starts.items()]
    write_pdf(document.path, document.title, pages, bookmarks)


def split(fragments: Iterable[str], size: int) -> Iterator[list[str]]:
    """The fragments in batches of nearly equal length, each up to about `size` characters.

    There is one batch or an even number, so that two cores finish together. The batches do not
    depend on the number of cores, so neither do the files.
    """
    fragments = list(fragments)
    *starts, total = accumulate((len(each) + _PAGE_COST for each in fragments), initial=0)
    count = 1 if total <= size else 2 * math.ceil(total / size / 2)
    placed = zip(starts, fragments, strict=True)
    for _, batch in groupby(placed, lambda each: each[0] * count // total):
        yield [fragment for _, fragment in batch]


class _Stock:
    """The pieces of all the blocks that have been laid out so far."""

    def __init__(self, skeletons: Skeletons) -> None:
        self._skeletons = skeletons
        self._pieces: dict[Node, list[Piece]] = {}
        # Hashing a tree is slow, and documents share their blocks, so a block is found by its id.
        self._seen: dict[int, tuple[Block, list[Piece]]] = {}

    def pieces(self, block: Block) -> list[Piece]:
        return self._seen[id(block)][1]

    def add(self, blocks: Iterable[tuple[Block, bool]], progress: Progress) -> None:
        """Lay out the new blocks. Each comes with whether its skeleton may be kept between runs."""
        unseen = {id(each[0]): each for each in blocks if id(each[0]) not in self._seen}.values()
        new = {block.content: keep for block, keep in unseen if block.content not in self._pieces}
        parted = list(map_in_chunks(part, list(new), 100, worth_from=1000))
        kept = (each for each, keep in zip(parted, new.values(), strict=True) if keep)
        lasting = {each.skeleton for each in kept if not each.is_private}
        self._lay_out([each.skeleton for each in parted], lasting, progress)
        for content, (skeleton, inks, _) in zip(new, parted, strict=True):
            self._pieces[content] = [
                Piece(zlib.compress(filled(cut.content, inks)), cut.height, cut.resources)
                for cut in self._skeletons[skeleton]
            ]
        self._seen |= {id(block): (block, self._pieces[block.content]) for block, _ in unseen}

    def _lay_out(self, skeletons: Iterable[str], lasting: set[str], progress: Progress) -> None:
        self._skeletons |= recall(engine().identity, lasting - self._skeletons.keys())
        new = [html for html in dict.fromkeys(skeletons) if html not in self._skeletons]
        if not new:
            return
        ready = ready_engine()
        batches = list(split(new, ready.batch_size))
        results = map_in_chunks(partial(_lay_out_batch, ready), batches, 1, progress=progress)
        for batch, cuts in zip(batches, results, strict=True):
            self._skeletons.update(zip(batch, cuts, strict=True))
        remember(ready.identity, {html: self._skeletons[html] for html in new if html in lasting})


@interruptible()
def _fill_pages(
    documents: Sequence[Document],
    stock: _Stock,
    share: Callable[[float, float], Progress],
    split_cost: float = SHEET_SPLIT_COST,
) -> list[list[Page]]:
    """The pages of each document, with their footers."""
    footers = [
        _margin_line(each.footer) or Block(Paragraph(each.footer, "frame-footer"))
        for each in documents
    ]
    blocks = [(block, each.is_cached) for each in documents for block in each.blocks]
    blocks += [(footer, False) for footer in footers if isinstance(footer, Block)]
    stock.add(blocks, share(0, 70))

    flows = [join_tall_runs(document.blocks, stock.pieces) for document in documents]
    stock.add(((block, False) for flow in flows for block in flow), share(70, 80))

    paged = [paginate(flow, stock.pieces, _continuation, split_cost) for flow in flows]
    for pages, footer in zip(paged, footers, strict=True):
        left = stock.pieces(footer) if isinstance(footer, Block) else [footer]
        for number, page in enumerate(pages, 1):
            right = _margin_line(f"{number} / {len(pages)}", flush_right=True)
            page += [(piece, TEXT_HEIGHT) for piece in (*left, right) if piece]
    return paged


def _continuation(section: str) -> Piece | None:
    return _margin_line(f"{section}, продолжение")


@lru_cache(maxsize=256)
def _margin_line(text: str, flush_right: bool = False) -> Piece | None:
    """A small grey line for above or below the text area, drawn with no engine.

    None if the text is too long for one line, or has a letter that the fonts lack.
    """
    try:
        line = draw_line(text)
    except Unsupported:
        return None
    scale = _SIZE / EM
    x = PAGE_WIDTH - SIDE_MARGIN - scale * line.width if flush_right else SIDE_MARGIN
    operators = f"{scale} 0 0 {-scale} {x:.2f} {-_BASELINE} cm 0.333 g {line.operators}"
    return Piece(zlib.compress(operators.encode()), _HEIGHT) if scale * line.width < _ROOM else None


def _lay_out_batch(printer: Engine, fragments: list[str]) -> list[list[Cut]]:
    """Lay the fragments out in one run of the engine. Returns a cut for each page of each."""
    from grader.pdf.cutting import cut_blocks

    ends = [f"end-{number}" for number in range(len(fragments))]
    body = "".join(
        f'<div class="frame"><div class="frame-content">{_own_ids(fragment, f"b{number}-")}</div>'
        f"{_anchor(ends[number])}</div>"
        for number, fragment in enumerate(fragments)
    )
    return cut_blocks(printer.print(_anchor("start") + body), "start", ends)


def _anchor(name: str) -> str:
    """A mark in the HTML. It links to itself, or a browser would not record its place."""
    return f'<a class="frame-anchor" id="{name}" href="#{name}"></a>'


def _own_ids(fragment: str, prefix: str) -> str:
    """The HTML with each id prefixed, so that two figures may both define `#hatch`."""
    return _TAG_WITH_ID.sub(lambda tag: _BEFORE_ID.sub(rf"\g<0>{prefix}", tag[0]), fragment)


def _write(file: tuple[Path, str, list[Page]]) -> None:
    from grader.pdf.composing import write_pdf

    write_pdf(*file)
