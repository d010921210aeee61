import json
import os
import subprocess
import sys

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


def test_a_chunk_holds_items_of_one_kind():
    counts = []
    words = ["a1", "a2", "a3", "b1", "c1", "c2"]
    found = map_in_chunks(
        str.upper,
        words,
        2,
        progress=lambda _, done, total: counts.append((done, total)),
        worth_from=99,
        kind_of=lambda word: word[0],
    )
    assert list(found) == ["A1", "A2", "A3", "B1", "C1", "C2"]
    assert counts == [(0, 6), (2, 6), (3, 6), (4, 6), (6, 6)]


def in_a_fresh_process(script, **environment):
    """The test runner has threads, and a process with threads never forks."""
    environment = os.environ | {"RGR_JOBS": "2"} | environment
    ran = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
    )
    return json.loads(ran.stdout)
