import pytest

from grader.pdf.printing import split


@pytest.mark.parametrize(
    ("count", "sizes"), [(0, []), (10, [10]), (12, [6, 6]), (24, [6] * 4), (32, [8] * 4)]
)
def test_batches_are_alike_and_come_in_pairs(count, sizes):
    fragments = [f"{number:0400}" for number in range(count)]  # With its page, each costs 1,000.
    batches = list(split(fragments, 10_000))
    assert list(map(len, batches)) == sizes
    assert [fragment for batch in batches for fragment in batch] == fragments
