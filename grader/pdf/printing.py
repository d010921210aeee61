"""The whole job: lay the blocks out, fill the pages, write the files."""

from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from pathlib import Path

from grader.common.parallel import Progress, map_in_chunks, map_over_cores, no_progress
from grader.pdf.batches import Batch, lay_out, split
from grader.pdf.composing import write_pdf
from grader.pdf.engines import engine
from grader.pdf.model import TEXT_HEIGHT, Cut, Document, Page, Piece
from grader.pdf.objects import stream
from grader.pdf.paging import join_tall_runs, paginate
from grader.pdf.slots import Parted, filled, part, slot

Skeletons = dict[str, list[Cut]]
"""What an engine has laid out, by its HTML."""

_FOOTER_EMS = 53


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

    def share(start: float, end: float) -> Progress:
        """Several passes fill one bar, which counts documents."""

        def report(_: str, done: int, total: int) -> None:
            percent = start + (end - start) * done / total
            progress(stage, int(percent * len(documents) / 100), len(documents))

        return report

    paged = _fill_pages(documents, _Stock({} if skeletons is None else skeletons), share)
    if bundle:
        starts = accumulate(map(len, paged), initial=0)
        bookmarks = [(each.title, start) for each, start in zip(documents, starts, strict=False)]
        write_pdf(bundle, bundle.stem, [page for pages in paged for page in pages], bookmarks)
    for done, (document, pages) in enumerate(zip(documents, paged, strict=True), 1):
        write_pdf(document.path, document.title, pages)
        share(80, 100)(stage, done, len(documents))


class _Stock:
    """The fragments of HTML laid out so far."""

    def __init__(self, skeletons: Skeletons) -> None:
        self.engine = engine()
        self.pieces: dict[str, list[Piece]] = {}
        self._skeletons = skeletons

    def add(self, fragments: Iterable[str], progress: Progress) -> None:
        new = [html for html in dict.fromkeys(fragments) if html not in self.pieces]
        if self.engine.marks_slots:
            parted = dict(zip(new, map_in_chunks(part, new, 100, worth_from=1000), strict=True))
        else:
            parted = {html: Parted(html, ()) for html in new}
        self._lay_out((each.skeleton for each in parted.values()), progress)
        for html, (skeleton, inks) in parted.items():
            self.pieces[html] = [
                Piece(stream(filled(cut.content, inks), *cut.entries), cut.height)
                for cut in self._skeletons[skeleton]
            ]

    def _lay_out(self, skeletons: Iterable[str], progress: Progress) -> None:
        new = [html for html in dict.fromkeys(skeletons) if html not in self._skeletons]
        if not new:
            return
        batches = [Batch(self.engine, some) for some in split(new, self.engine.batch_size)]
        results = map_over_cores(lay_out, batches, progress=progress)
        for batch, cuts in zip(batches, results, strict=True):
            self._skeletons.update(zip(batch.fragments, cuts, strict=True))


def _fill_pages(
    documents: Sequence[Document], stock: _Stock, share: Callable[[float, float], Progress]
) -> list[list[Page]]:
    footers = [_footer(document.footer) for document in documents]
    fragments = [block.html for document in documents for block in document.blocks]
    # Most documents are short, and their page numbers laid out now save another run.
    likely = [_page_number(page, total) for total in range(1, 5) for page in range(1, total + 1)]
    stock.add([*fragments, *footers, *likely], share(0, 70))

    flows = [join_tall_runs(document.blocks, stock.pieces) for document in documents]
    stock.add((block.html for flow in flows for block in flow), share(70, 78))

    paged = [paginate(flow, stock.pieces) for flow in flows]
    footed = [
        (page, footer, _page_number(number, len(pages)))
        for pages, footer in zip(paged, footers, strict=True)
        for number, page in enumerate(pages, 1)
    ]
    stock.add((number for _, _, number in footed), share(78, 80))
    for page, footer, number in footed:
        page += [(piece, TEXT_HEIGHT) for piece in stock.pieces[footer] + stock.pieces[number]]
    return paged


def _footer(text: str) -> str:
    return f'<div class="frame-footer">{slot(text, _FOOTER_EMS)}</div>'


def _page_number(page: int, total: int) -> str:
    return f'<div class="frame-number">{page} / {total}</div>'
