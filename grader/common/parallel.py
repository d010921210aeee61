"""Long work spread over the cores, with progress reported."""

import gc
import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import accumulate, groupby
from typing import Any, TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[str, int, int], None]
"""Called with the stage's Russian name, the items done and the items in all."""


def no_progress(stage: str, done: int, total: int) -> None:
    """The default for callers that show none."""


def worker_count() -> int:
    """The cores at hand, or the number in RGR_JOBS."""
    wanted = os.environ.get("RGR_JOBS", "")
    if wanted.isdecimal():
        return max(1, int(wanted))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 16)


def map_over_cores(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    stage: str = "",
    progress: Progress = no_progress,
    worth_from: int = 2,
) -> Iterator[Result]:
    """`map`, in order; in other processes once there are `worth_from` items to repay their start.

    `work` and the items must pickle, since Windows and macOS start each worker afresh.
    """
    workers = min(worker_count(), len(items))
    spread = workers > 1 and len(items) >= worth_from
    progress(stage, 0, len(items))
    results = _in_processes(work, items, workers) if spread else map(work, items)
    for done, result in enumerate(results, 1):
        progress(stage, done, len(items))
        yield result


def map_in_chunks(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    chunk_size: int,
    stage: str = "",
    progress: Progress = no_progress,
    worth_from: int = 2,
    kind_of: Callable[[Item], object] = lambda item: None,
) -> Iterator[Result]:
    """`map_over_cores` for items so quick that each is not worth a message of its own.

    A chunk ends early where `kind_of` changes.
    """
    each_of = partial(_listed, work)
    return map_chunks(each_of, items, chunk_size, stage, progress, worth_from, kind_of)


def map_chunks(
    work: Callable[[Sequence[Item]], list[Result]],
    items: Sequence[Item],
    chunk_size: int,
    stage: str = "",
    progress: Progress = no_progress,
    worth_from: int = 2,
    kind_of: Callable[[Item], object] = lambda item: None,
) -> Iterator[Result]:
    """`map_in_chunks` for `work` that takes a whole chunk."""

    def count_items(stage: str, done: int, _: int) -> None:
        progress(stage, ends[done], len(items))

    runs = (list(run) for _, run in groupby(items, kind_of))
    chunks = [run[at : at + chunk_size] for run in runs for at in range(0, len(run), chunk_size)]
    ends = list(accumulate(map(len, chunks), initial=0))
    least_chunks = 2 if len(items) >= worth_from else len(chunks) + 1
    for results in map_over_cores(work, chunks, stage, count_items, least_chunks):
        yield from results


@contextmanager
def alongside(
    work: Callable[[], Result], is_worth: bool = True, gives_way: bool = False
) -> Iterator[Callable[[], Result]]:
    """Starts `work` on another core, and gives a function that waits for its result.

    Where a process cannot start at once, by a fork, that function does the work itself. Work that
    is wanted last `gives_way`: it runs mostly while a core is idle.
    """
    if not (is_worth and worker_count() > 1 and forks()):
        yield work
        return
    import multiprocessing

    def run() -> None:
        _settle_in()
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


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that keeps nearly all that it allocates until its end: collecting is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def forks() -> bool:
    """Whether a worker would start at once. One that starts afresh takes about a second."""
    return _start_method() == "fork"


def _start_method() -> str:
    """A fork of a threaded process, such as the web server, may inherit a held lock."""
    may_fork = sys.platform == "linux" and threading.active_count() == 1
    return os.environ.get("RGR_START_METHOD") or ("fork" if may_fork else "spawn")


def _listed(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return list(map(work, items))


def _in_processes(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Iterator[Result]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    context = multiprocessing.get_context(_start_method())
    pool = ProcessPoolExecutor(workers, context, _start, (work,))
    try:
        yield from pool.map(_work_on, items)
    finally:
        pool.shutdown(cancel_futures=True)


_work: Callable[[Any], Any]
"""A worker gets its function once, since that may carry a whole assignment."""


def _start(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work
    _settle_in()


def _settle_in() -> None:
    # Else each collection would walk, and so copy, all that a fork has inherited.
    gc.freeze()
    _die_with_parent()


def _work_on(item: object) -> Any:
    return _work(item)


def _die_with_parent() -> None:
    """An orphaned worker would go on writing files and would keep the folder's lock."""
    import multiprocessing
    import signal
    import time

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent, parent_id = multiprocessing.parent_process(), os.getppid()

    def watch() -> None:
        while parent and parent.is_alive() and os.getppid() == parent_id:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
