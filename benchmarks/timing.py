"""One command's wall time and peak memory."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path | int]

_MAXRSS_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    peak_megabytes: float
    """Of the largest single process, workers included."""

    def line(self, what: str) -> str:
        return f"{what:<56}{self.seconds:8.2f} s{self.peak_megabytes:6.0f} MB"


def python(*arguments: str | Path | int) -> Command:
    return [sys.executable, *arguments]


def rgr(*arguments: str | Path | int) -> Command:
    return python("-m", "grader", *arguments)


def measure(command: Command) -> Run:
    """Run the command. Its peak memory starts from this process's, so keep this one small."""
    start = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    return Run(seconds, usage.ru_maxrss / _MAXRSS_PER_MEGABYTE)


def empty_cache() -> None:
    """Make the next run like the first one on this computer."""
    shutil.rmtree(os.environ["RGR_CACHE"], ignore_errors=True)


def medians(rounds: int, *contestants: Callable[[], Run]) -> list[Run]:
    """Each contestant's median run. They take turns, so that a busy spell hits them alike."""
    runs = [[contestant() for contestant in contestants] for _ in range(rounds)]
    return [sorted(own)[rounds // 2] for own in zip(*runs, strict=True)]


def ratio_line(what: str, ratio: float) -> str:
    return f"{what:<56}{ratio:8.2f} ×"
