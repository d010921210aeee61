import os

import pytest

from grader.common.parallel import map_in_chunks


def process_of(_):
    return os.getpid()


@pytest.mark.parametrize(("items", "is_spread"), [(81, False), (119, False), (120, True)])
def test_work_is_spread_by_the_count_of_items_not_of_chunks(monkeypatch, items, is_spread):
    monkeypatch.setenv("RGR_JOBS", "2")
    processes = list(map_in_chunks(process_of, range(items), 40, worth_from=120))
    assert len(processes) == items
    assert (os.getpid() not in processes) == is_spread


def test_progress_counts_items_at_the_end_of_each_chunk():
    counts = []

    def progress(_, done, total):
        counts.append((done, total))

    assert "".join(map_in_chunks(str.upper, "abcde", 2, "", progress, worth_from=99)) == "ABCDE"
    assert counts == [(0, 5), (2, 5), (4, 5), (5, 5)]
