"""Where each piece goes: arithmetic on heights, with no PDF in sight."""

from collections.abc import Iterator, Mapping, Sequence

from grader.pdf.model import TEXT_HEIGHT, Block, Page, Piece

LaidOut = Mapping[str, Sequence[Piece]]
"""The pieces of each fragment of HTML."""


def join_tall_runs(blocks: Sequence[Block], laid_out: LaidOut) -> list[Block]:
    """Blocks that are kept together yet overflow a page become one, which flows over pages."""
    joined = []
    for run in _runs(blocks):
        if len(run) > 1 and _height(run, laid_out) > TEXT_HEIGHT:
            html = "".join(f'<div class="frame-content">{block.html}</div>' for block in run)
            joined.append(Block(html, new_page=run[0].new_page))
        else:
            joined += run
    return joined


def paginate(blocks: Sequence[Block], laid_out: LaidOut) -> list[Page]:
    pages: list[Page] = [[]]
    filled = 0.0
    for run in _runs(blocks):
        starts_page = run[0].new_page or filled + _height(run, laid_out) > TEXT_HEIGHT
        aside_foot = 0.0
        for block, piece in _pieces(run, laid_out):
            if pages[-1] and (starts_page or filled + piece.height > TEXT_HEIGHT):
                pages.append([])
                filled = 0.0
            pages[-1].append((piece, filled))
            if block.aside:
                aside_foot = filled + piece.height
            else:
                filled += piece.height
            starts_page = False
        filled = max(filled, aside_foot)
    return pages


def _runs(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """The stretches of blocks that no page break may part."""
    run: list[Block] = []
    for block in blocks:
        if run and (block.new_page or not run[-1].keep_with_next):
            yield run
            run = []
        run.append(block)
    if run:
        yield run


def _pieces(run: Sequence[Block], laid_out: LaidOut) -> list[tuple[Block, Piece]]:
    return [(block, piece) for block in run for piece in laid_out[block.html]]


def _height(run: Sequence[Block], laid_out: LaidOut) -> float:
    filled = lowest = 0.0
    for block, piece in _pieces(run, laid_out):
        lowest = max(lowest, filled + piece.height)
        filled += 0 if block.aside else piece.height
    return lowest
