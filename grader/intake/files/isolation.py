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
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeVar, cast

from grader.errors import InputError
from grader.intake.files.limits import CHILD_MEMORY_BYTES

if TYPE_CHECKING:
    from subprocess import Popen

Item = TypeVar("Item")

_WALL_CLOCK_ALLOWANCE = 5 if sys.platform == "win32" else 20
_WORTH_STARTING = 0.05
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"

_lock = threading.Lock()
_child: "Popen[bytes] | None" = None


def run_isolated(
    seconds: float, work: Callable[..., Iterator[Item]], *arguments: object
) -> tuple[list[Item], bool]:
    """Run the generator `work` in the child process for at most `seconds` of processor time.

    Returns the items that it yielded, and whether it finished. An InputError in the child is raised
    here.
    """
    items: list[Item] = []
    with _lock:
        try:
            requests, replies = _pipes()
            pickle.dump((seconds, work, arguments), requests)
            requests.flush()
            while (reply := pickle.load(replies))[0] == "item":
                items.append(reply[1])
        except (EOFError, OSError, pickle.UnpicklingError, MemoryError):
            _stop()
            return items, False
        except BaseException:
            _stop()
            raise
    if reply[0] == "error":
        raise reply[1]
    return items, True


class TimeBudget:
    """The processor time that one file may still use, over all its calls to the child."""

    def __init__(self, seconds: float) -> None:
        self._left = seconds

    def run(
        self, work: Callable[..., Iterator[Item]], *arguments: object, at_most: float = math.inf
    ) -> tuple[list[Item], bool]:
        """Call `run_isolated` with the time that is left. With none left, `work` is not started."""
        if (seconds := min(self._left, at_most)) < _WORTH_STARTING:
            return [], False
        self._left -= seconds
        items, finished = run_isolated(seconds, _timed, work, *arguments)
        if finished:
            spent, error = items.pop()
            self._left += seconds - spent
            if error:
                raise error
        return items, finished


def _timed(work: Callable[..., Iterator[Any]], *arguments: object) -> Iterator[Any]:
    start, refusal = time.process_time(), None
    try:
        yield from work(*arguments)
    except InputError as error:
        refusal = error
    yield time.process_time() - start, refusal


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

    def reply(kind: str, value: Any = None) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        seconds, work, arguments = pickle.load(sys.stdin.buffer)
        # Both timers end the process even while native code holds the interpreter.
        faulthandler.dump_traceback_later(max(seconds, 1) * _WALL_CLOCK_ALLOWANCE, exit=True)
        _cap_processor_time(seconds)
        try:
            for item in work(*arguments):
                reply("item", item)
            reply("done")
        except InputError as error:
            reply("error", error)
        _cap_processor_time(0)
        faulthandler.cancel_dump_traceback_later()


def _cap_processor_time(seconds: float) -> None:
    if sys.platform != "win32":
        import signal

        signal.setitimer(signal.ITIMER_PROF, seconds)


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # The cap is already lower, or macOS has none.
            resource.setrlimit(resource.RLIMIT_AS, (CHILD_MEMORY_BYTES, CHILD_MEMORY_BYTES))
