"""A child process for work that may hang, eat memory or abort.

One child serves a whole run, and is started again only after it has died.
"""

import atexit
import math
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar, cast

from grader.common.cancelling import current_cancellation, in_turn
from grader.errors import InputError
from grader.intake.files.limits import CHILD_MEMORY_BYTES

if TYPE_CHECKING:
    from subprocess import Popen

    from psutil import Process

Item = TypeVar("Item")

_WATCH_SECONDS = 0.1
_STUCK_SECONDS = 300
"""The child ends itself after so long by the clock, in case it is stuck or its parent is gone."""
_USUAL_SQUARES_PER_SECOND = 20_000_000
"""The speed of the computer for which the limits of time are stated."""
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"

_lock = threading.Lock()
_child: "Popen[bytes] | None" = None


class TimeBudget:
    """The processor time that one file may use, over all its calls to the child.

    Waiting for a busy computer costs nothing, and a slow one is given proportionally more.
    """

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._spent = 0.0

    def run(
        self, work: Callable[..., Iterator[Item]], *arguments: object, at_most: float = math.inf
    ) -> tuple[list[Item], bool]:
        """Run the generator `work` in the child, for the time that is left or `at_most` seconds.

        Returns the items that it yielded, and whether it finished. An InputError in the child is
        raised here.
        """

        def is_over(spent: float) -> bool:
            return _reaches(spent, at_most) or _reaches(self._spent + spent, self._seconds)

        def must_end(used: float) -> bool:
            return bool(cancellation and cancellation.is_asked) or is_over(used - start)

        items: list[Item] = []
        cancellation = current_cancellation()
        if is_over(0):
            return items, False
        with in_turn(_lock):
            try:
                requests, replies = _pipes()
                pickle.dump((work, arguments), requests)
                requests.flush()
                _, process_id, start = pickle.load(replies)
                with _watched(process_id, must_end):
                    while (reply := pickle.load(replies))[0] == "item":
                        items.append(reply[1])
            except (EOFError, OSError, pickle.UnpicklingError, MemoryError):
                _stop()
                self._spent += min(at_most, self._seconds) * _slowness()
                return items, False
            except BaseException:
                _stop()
                raise
        _, refusal, end = reply
        self._spent += end - start
        if refusal:
            raise refusal
        return items, True


def _reaches(spent: float, limit: float) -> bool:
    """Whether a limit is used up on this computer. Its speed is measured only if that matters."""
    return spent >= limit and spent >= limit * _slowness()


@cache
def _slowness() -> float:
    """How many times slower than the usual one this computer is; 1 if it is faster."""
    start, squares = time.thread_time(), 0
    while (spent := time.thread_time() - start) < 0.1:
        sum(number * number for number in range(10_000))
        squares += 10_000
    return max(1, _USUAL_SQUARES_PER_SECOND * spent / squares)


@contextmanager
def _watched(process_id: int, is_over: Callable[[float], bool]) -> Iterator[None]:
    """During the block, kill the process if it takes too much memory or processor time."""

    def watch() -> None:
        while not ended.wait(_WATCH_SECONDS):
            import psutil

            with suppress(psutil.Error):
                child = psutil.Process(process_id)
                is_large = child.memory_info().rss > CHILD_MEMORY_BYTES
                if (is_large or is_over(_time_used(child))) and not ended.is_set():
                    child.kill()
                    killed.set()

    ended, killed = threading.Event(), threading.Event()
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
    if killed.is_set():  # It replied at the last moment, but must not be given the next file.
        _stop()


def _time_used(process: "Process") -> float:
    if sys.platform == "win32":  # Wine tells the time of another process only by its threads.
        return sum(thread.user_time for thread in process.threads())
    return process.cpu_times().user


def _pipes() -> tuple[IO[bytes], IO[bytes]]:
    global _child
    if _child is None or _child.poll() is not None:
        _stop()
        _child = _start()
    return cast(IO[bytes], _child.stdin), cast(IO[bytes], _child.stdout)


def _start() -> "Popen[bytes]":
    from subprocess import DEVNULL, PIPE, Popen

    command = [sys.executable, "-S", "-c", _BOOT, str(Path(__file__).parents[3]), *sys.path]
    # Each further thread and arena would reserve address space under the cap.
    environment = os.environ | {"RAYON_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
    try:
        return Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, env=environment)
    except OSError as error:
        raise InputError(
            f"не удалось запустить процесс для чтения книги ({error.strerror})",
            "Закройте лишние программы и повторите.",
        ) from error


@atexit.register
def _stop() -> None:
    global _child
    child, _child = _child, None
    if child:
        child.kill()
        with suppress(OSError), child:
            pass


def _disown() -> None:
    """Forget the child process in a forked worker, which must start a child of its own."""
    global _child, _lock
    if _child:
        _child.returncode = 0
    _child, _lock = None, threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)


def serve() -> None:
    """The child process's main loop: answer requests until the parent closes the pipe."""
    import faulthandler
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _cap_memory()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must stay out of the replies.

    def reply(*message: Any) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        work, arguments = pickle.load(sys.stdin.buffer)
        # This timer ends the process even while native code holds the interpreter.
        faulthandler.dump_traceback_later(_STUCK_SECONDS, exit=True)
        # On Windows the parent knows only the id of the launcher that started this process.
        reply("started", os.getpid(), os.times().user)
        try:
            for item in work(*arguments):
                reply("item", item)
            reply("ended", None, os.times().user)
        except InputError as error:
            reply("ended", error, os.times().user)
        faulthandler.cancel_dump_traceback_later()


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # The cap is already lower, or macOS has none.
            resource.setrlimit(resource.RLIMIT_AS, (CHILD_MEMORY_BYTES, CHILD_MEMORY_BYTES))
