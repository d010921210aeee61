import os
import sys

import pytest

from grader.intake.files.isolation import run_isolated


def test_items_come_back():
    assert run_isolated(5, map, abs, [-1, -2]) == ([1, 2], True)


def test_native_code_that_runs_on_is_stopped_and_earlier_items_are_kept():
    assert run_isolated(0.2, map, pow, [2, 9], [3, 10**8]) == ([8], False)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_memory_is_capped():
    assert run_isolated(5, map, bytearray, [1, 2**30]) == ([b"\0"], False)


def test_a_dead_child_is_replaced():
    assert run_isolated(5, map, os._exit, [1]) == ([], False)
    assert run_isolated(5, map, abs, [-1]) == ([1], True)
