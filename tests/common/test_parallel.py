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


ENDLESS = """
import itertools, os
from grader.common.parallel import forks, meanwhile

started, tell = os.pipe()

def numbers():
    for number in itertools.count():
        if number == 3:
            os.write(tell, b"!")
        yield number

source = numbers()
with meanwhile(source) as so_far:
    if forks():
        os.read(started, 1)
    print([so_far()[:4], next(source)])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_an_idle_core_draws_until_it_is_stopped_and_leaves_the_source_whole():
    assert in_a_fresh_process(ENDLESS) == [[0, 1, 2, 3], 0]


def test_with_no_fork_nothing_is_drawn():
    assert in_a_fresh_process(ENDLESS, RGR_START_METHOD="spawn") == [[], 0]
