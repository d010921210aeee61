from pytest import approx

from grader.documents.rendering import to_html
from grader.documents.tree import Block
from grader.pdf.model import TEXT_HEIGHT, Piece
from grader.pdf.paging import join_tall_runs, paginate

# A page holds 269 mm, or 762.5 pt.
HEIGHTS = {"head": [40], "half": [400], "rest": [362], "tall": [TEXT_HEIGHT, 100], "empty": []}


def laid_out(block):
    return [Piece(block.content, height) for height in HEIGHTS[block.content]]


def placed(*blocks):
    return [[(piece.form, top) for piece, top in page] for page in paginate(blocks, laid_out)]


def test_a_block_that_does_not_fit_starts_the_next_page():
    assert placed(Block("half"), Block("rest"), Block("head")) == [
        [("half", 0), ("rest", 400)],
        [("head", 0)],
    ]


def test_a_heading_goes_over_with_its_block():
    assert placed(Block("half"), Block("head", keep_with_next=True), Block("half")) == [
        [("half", 0)],
        [("head", 0), ("half", 40)],
    ]


def test_new_page_leaves_no_blank_page_and_outranks_keeping():
    first = Block("head", new_page=True, keep_with_next=True)
    assert placed(first, Block("empty"), first, first) == [[("head", 0)]] * 3


def test_text_goes_on_under_the_tail_of_a_tall_block():
    assert placed(Block("tall"), Block("head")) == [[("tall", 0)], [("tall", 0), ("head", 100)]]


def test_only_a_run_that_overflows_a_page_is_joined():
    head = Block("head", keep_with_next=True)
    *kept, joined = join_tall_runs([head, Block("half"), head, Block("tall")], laid_out)
    assert kept == [head, Block("half")]
    assert to_html(joined.content).index("head") < to_html(joined.content).index("tall")


def test_blocks_start_level_with_an_aside_and_the_next_run_clears_it():
    figure = Block("half", keep_with_next=True, aside=True)
    assert placed(figure, Block("head"), Block("head")) == [
        [("half", 0), ("head", 0), ("head", 400)]
    ]
    assert placed(Block("rest"), figure, Block("half")) == [
        [("rest", 0), ("half", 362), ("half", 362)]
    ]


def sections(*heights):
    """Pages for sections of blocks, whose heights are given as shares of a page."""
    pieces = {str(share): [Piece(b"", share * TEXT_HEIGHT)] for own in heights for share in own}
    blocks = [
        Block(str(share), section="" if place else f"part {number}")
        for number, own in enumerate(heights, 1)
        for place, share in enumerate(own)
    ]
    return paginate(blocks, lambda block: pieces[block.content], lambda name: Piece(name, 0))


def shares(pages):
    return [[piece.form or round(piece.height / TEXT_HEIGHT, 2) for piece, _ in p] for p in pages]


def test_a_section_stays_whole_at_the_cost_of_a_small_blank():
    assert shares(sections([0.85], [0.1, 0.4])) == [[0.85], [0.1, 0.4]]


def test_a_section_is_split_sooner_than_leave_a_large_blank_and_says_so():
    assert shares(sections([0.6], [0.35, 0.3], [0.5])) == [[0.6, 0.35], [0.3, 0.5, "part 2"]]


def test_a_page_shrinks_a_little_to_save_a_last_page_of_a_few_lines():
    (page,) = sections([0.5], [0.45, 0.08])
    last, top = page[-1]
    assert last.scale == approx(1 / 1.03) and top + last.scale * last.height == approx(TEXT_HEIGHT)


def test_the_last_page_is_not_the_tail_of_a_section_alone():
    assert shares(sections([0.55], [0.42, 0.12])) == [[0.55], [0.42, 0.12]]
