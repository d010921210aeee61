"""Long work stops when it is cancelled from another thread."""

import sys
import threading
import time
from pathlib import Path

import pytest

from grader.common.cancelling import Cancellation, Cancelled, check_cancelled, interruptible
from grader.common.files import locked
from grader.common.parallel import map_in_chunks
from grader.intake.files.isolation import TimeBudget


def cancelled(work, has_begun):
    """Runs `work` in a thread and cancels it once it has begun. Returns whether it was stopped."""
    cancellation, stopped = Cancellation(), threading.Event()

    def run():
        cancellation.take_effect()
        try:
            work()
        except Cancelled:
            stopped.set()

    (thread := threading.Thread(target=run, daemon=True)).start()
    while thread.is_alive() and not has_begun():
        time.sleep(0.01)
    cancellation.cancel()
    thread.join(60)
    return stopped.is_set()


def endless(mark):
    try:
        Path(mark).touch()
        while True:
            sum(range(100))
    finally:
        Path(f"{mark}.ended").touch()


def endless_reading(mark):
    yield endless(mark)


@pytest.mark.parametrize("workers", ["1", "2"])
def test_one_endless_step_is_stopped_here_or_in_spawned_workers(tmp_path, monkeypatch, workers):
    monkeypatch.setenv("RGR_JOBS", workers)
    monkeypatch.setenv("RGR_START_METHOD", "spawn")
    marks = [tmp_path / name for name in "abcdef"]
    assert cancelled(lambda: list(map_in_chunks(endless, marks, 1)), marks[0].exists)
    assert (tmp_path / "a.ended").exists()
    assert not marks[-1].exists()


def test_a_file_that_was_being_read_is_not_called_damaged(tmp_path):
    mark = tmp_path / "begun"
    assert cancelled(lambda: TimeBudget(250).run(endless_reading, str(mark)), mark.exists)


def test_the_wait_for_a_lock_is_given_up(tmp_path):
    with locked(tmp_path / "lock"):
        assert cancelled(locked(tmp_path / "lock")(lambda: None), lambda: True)


@pytest.mark.parametrize("is_shielded", [False, True])
def test_what_is_not_interruptible_runs_to_its_end(is_shielded):
    done = []

    def write():
        for number in range(20):
            done.append(number)
            time.sleep(0.01)

    work = interruptible()(interruptible(False)(write)) if is_shielded else write
    assert cancelled(lambda: (work(), check_cancelled()), lambda: done)
    assert len(done) == 20


def test_an_import_is_finished_first(tmp_path, monkeypatch):
    source = "import time\nfor _ in range(30): time.sleep(0.01)\nIS_WHOLE = True"
    (tmp_path / "slow_library.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)

    @interruptible()
    def work():
        __import__("slow_library")
        endless(tmp_path / "mark")

    assert cancelled(work, lambda: "slow_library" in sys.modules)
    assert sys.modules.pop("slow_library").IS_WHOLE
