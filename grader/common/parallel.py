"""Long work spread over the cores, with its progress reported."""

import math
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

from grader.common.cancelling import Cancellation, interruptible

_WATCH_SECONDS = 0.1

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]
"""A function that is told the stage's Russian name, the items done and the items in all."""

_work: Callable[[Any], Any]
"""A worker process's function. It is sent only once, since it may carry a whole assignment."""


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` of a caller that shows none."""


def worker_count() -> int:
    """How many processes may work at once: the number in RGR_JOBS, or else one for each core."""
    wanted = os.environ.get("RGR_JOBS", "")
    if wanted.isdecimal():
        return max(1, int(wanted))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 16)


def map_in_chunks(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    chunk_size: int,
    stage: str = "",
    progress: Progress = no_progress,
    worth_from: int = 2,
) -> Iterator[Result]:
    """Like `map`, but from `worth_from` items on, worker processes take them a chunk at a time.

    Fewer items would not repay the workers' start. `work` and the items must pickle, since Windows
    and macOS start each worker afresh. If the caller is cancelled, `work` is stopped at any line.

    >>> list(map_in_chunks(str.upper, ["q", "h"], chunk_size=10, worth_from=100))
    ['Q', 'H']
    """
    workers = min(worker_count(), math.ceil(len(items) / chunk_size))
    is_spread = workers > 1 and len(items) >= worth_from
    progress(stage, 0, len(items))
    results: Iterator[Result] = map(interruptible()(work), items)
    if is_spread:
        results = _in_processes(work, items, chunk_size, workers)
    for done, result in enumerate(results, 1):
        if done % chunk_size == 0 or done == len(items):
            progress(stage, done, len(items))
        yield result


@contextmanager
def alongside(
    work: Callable[[], Result], is_worth: bool = True, gives_way: bool = False
) -> Iterator[Callable[[], Result]]:
    """Start `work` on another core, and give a function that waits for its result.

    That needs a fork. Without one, or unless `is_worth`, the given function does the work itself.
    With `gives_way`, the work has a low priority, and so runs mostly while a core is idle.
    """
    if not (is_worth and worker_count() > 1 and _start_method() == "fork"):
        yield work
        return
    import multiprocessing

    def run() -> None:
        _die_with_parent()
        if gives_way:
            os.nice(10)
        # After any failure the parent does the work again, and so meets the error itself.
        with suppress(Exception):
            sender.send(work())

    def result() -> Result:
        try:
            return cast(Result, receiver.recv())
        except EOFError:
            return work()

    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=run)
    with receiver:
        with sender:
            process.start()
        try:
            yield result
        finally:
            process.kill()
            process.join()


def _start_method() -> str:
    """A fork is quickest, but in a process with threads it may inherit a lock that is held."""
    may_fork = sys.platform == "linux" and threading.active_count() == 1
    return os.environ.get("RGR_START_METHOD") or ("fork" if may_fork else "spawn")


def _in_processes(
    work: Callable[[Item], Result], items: Sequence[Item], chunk_size: int, workers: int
) -> Iterator[Result]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor, wait

    context = multiprocessing.get_context(_start_method())
    is_unwanted = context.RawValue("b", False)
    pool = ProcessPoolExecutor(workers, context, _start_worker, (work, is_unwanted))
    try:
        with interruptible(False):
            starts = range(0, len(items), chunk_size)
            chunks = deque(pool.submit(_work_on, items[at : at + chunk_size]) for at in starts)
        while chunks:
            with interruptible(False):
                is_done = wait([chunks[0]], _WATCH_SECONDS).done
                results = chunks.popleft().result() if is_done else ()
            yield from results
    finally:
        is_unwanted.value = True
        pool.shutdown(cancel_futures=True)


def _start_worker(work: Callable[[Any], Any], is_unwanted: Any) -> None:
    """Set a worker up. It drops its work once the parent sets the shared flag `is_unwanted`."""
    global _work
    _work = interruptible()(work)
    (cancellation := Cancellation()).take_effect()
    _die_with_parent(lambda: cancellation.cancel() if is_unwanted.value else None)


def _work_on(chunk: Sequence[object]) -> list[Any]:
    return list(map(_work, chunk))


def _die_with_parent(meanwhile: Callable[[], None] = lambda: None) -> None:
    """End this worker with its parent, or it would go on writing and keep the folder's lock."""
    import multiprocessing
    import signal
    import time

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent, parent_id = multiprocessing.parent_process(), os.getppid()

    def watch() -> None:
        while parent and parent.is_alive() and os.getppid() == parent_id:
            meanwhile()
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
