"""Values that follow files, since commands may work on a folder while it is served."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from grader.common.files import file_errors, file_version

Value = TypeVar("Value")


class Watched(Generic[Value]):
    """Calling it gives the value, worked out again if one of its files has changed."""

    def __init__(self, work_out: Callable[[], Value], *files: Path) -> None:
        self._work_out = work_out
        self._files = files
        self._kept: tuple[object, Value] | None = None
        self._lock = threading.Lock()

    def __call__(self) -> Value:
        with file_errors(), self._lock:
            # Taken first, so that a change made during the work is seen by the next call.
            version = list(map(file_version, self._files))
            if self._kept is None or self._kept[0] != version:
                self._kept = version, self._work_out()
            return self._kept[1]
