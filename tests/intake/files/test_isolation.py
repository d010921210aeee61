import os
import time
from functools import partial
from operator import call, mul

from grader.intake.files import isolation
from grader.intake.files.isolation import TimeBudget


def working(seconds):
    """A call that keeps the child's processor busy for so long."""
    loop = f"start = os.times().user\nwhile os.times().user - start < {seconds}: sum(range(9999))"
    return partial(exec, f"import os\n{loop}")


def test_items_come_back():
    assert TimeBudget(5).run(map, abs, [-1, -2]) == ([1, 2], True)


def test_native_code_that_runs_on_is_stopped_and_earlier_items_are_kept():
    budget = TimeBudget(0.2)
    assert budget.run(map, pow, [2, 9], [3, 10**8]) == ([8], False)
    assert budget.run(map, abs, [-1]) == ([], False)


def test_memory_is_capped():
    assert TimeBudget(60).run(map, mul, [b"x", b"x"], [1, 2**30]) == ([b"x"], False)


def test_a_dead_child_is_replaced():
    assert TimeBudget(5).run(map, os._exit, [1]) == ([], False)
    assert TimeBudget(5).run(map, abs, [-1]) == ([1], True)


def test_waiting_as_on_a_busy_computer_costs_nothing():
    assert TimeBudget(0.1).run(map, time.sleep, [0.7]) == ([None], True)


def test_a_slow_computer_is_given_more_time(monkeypatch):
    monkeypatch.setattr(isolation, "_slowness", lambda: 10)
    budget = TimeBudget(0.1)
    assert [budget.run(map, call, [working(0.2)]) for _ in range(2)] == [([None], True)] * 2
    assert budget.run(map, call, [working(30)]) == ([], False)
