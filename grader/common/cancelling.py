"""Stopping a thread's long work from another thread, as Ctrl+C stops a command.

The work stops at its next `check_cancelled`, or at once inside `interruptible`. Everything else,
such as the writing of a folder, runs to its end. With no `Cancellation` in force, both do nothing.
"""

import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_POLL_SECONDS = 0.05


class Cancelled(KeyboardInterrupt):
    """Raised in the cancelled work. Like Ctrl+C, it passes every `except Exception`."""


class Cancellation:
    """The means to stop one piece of work."""

    def __init__(self) -> None:
        self.is_asked = False
        self._thread = 0
        self._may_interrupt = False
        self._switching = threading.RLock()

    def take_effect(self) -> None:
        """Put the rest of the calling thread's work under this cancellation."""
        self._thread = threading.get_ident()
        _current.set(self)

    def cancel(self) -> None:
        """Ask the work to stop. This does not wait for it."""
        if not self.is_asked:
            self.is_asked = True
            threading.Thread(target=self._interrupt, daemon=True).start()

    def allow_interrupts(self, allowed: bool) -> bool:
        """Say whether the work may be stopped at any line. Returns what was said before."""
        with self._switching:
            before, self._may_interrupt = self._may_interrupt, allowed
        return before

    def _interrupt(self) -> None:
        import ctypes

        while True:
            with self._switching:
                if not self._may_interrupt:
                    return
                if not self._is_importing():
                    thread, error = ctypes.c_ulong(self._thread), ctypes.py_object(Cancelled)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)
                    return
            time.sleep(_POLL_SECONDS)

    def _is_importing(self) -> bool:
        """A library that is stopped halfway through its import might never load again."""
        top = sys._current_frames().get(self._thread)
        frames = traceback.walk_stack(top) if top else ()
        return any("importlib" in frame.f_code.co_filename for frame, _ in frames)


_current: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)


def current_cancellation() -> Cancellation | None:
    return _current.get()


def check_cancelled() -> None:
    """Raises Cancelled if this thread's work has been asked to stop."""
    if (cancellation := _current.get()) and cancellation.is_asked:
        raise Cancelled


@contextmanager
def interruptible(allowed: bool = True) -> Iterator[None]:
    """A block that may be stopped at any line, even inside a library.

    It must change nothing that outlives the work, caches aside. With `allowed` false, it is a part
    of such a block that must not be stopped halfway.
    """
    if not (cancellation := _current.get()):
        yield
        return
    before = cancellation.allow_interrupts(allowed)
    try:
        check_cancelled()
        yield
    finally:
        cancellation.allow_interrupts(before)
    check_cancelled()


@contextmanager
def in_turn(lock: "threading.Lock") -> Iterator[None]:
    """Hold the lock. The wait for it can be cancelled, and the block only where it says so."""
    with interruptible(False):
        while not lock.acquire(timeout=_POLL_SECONDS):
            check_cancelled()
        try:
            yield
        finally:
            lock.release()
