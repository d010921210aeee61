"""The instructor's long work, run in the background one piece at a time."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from grader.common.parallel import Progress
from grader.errors import InputError
from grader.workflows.pages.files import UploadOutcome

UNFORESEEN = "В программе произошёл сбой. Записанное раньше цело; попробуйте ещё раз."


class Link(NamedTuple):
    label: str
    url: str


@dataclass(frozen=True)
class Outcome:
    summary: str
    notices: Sequence[str] = ()
    taken: UploadOutcome | None = None
    """What came of an upload of returned work."""
    downloads: Mapping[str, str] = field(default_factory=dict)
    """Each button's label, with the address of its file."""
    faults: Sequence[str] = ()
    """What the work found wrong, though it ran to its end."""
    onward: Link | None = None
    """The page to offer next, in place of the one from which the job was started."""
    undo_url: str = ""


@dataclass
class Job:
    title: str
    stages: dict[str, tuple[int, int]] = field(default_factory=dict)
    """By the name of each stage: how many of its items are done, and how many there are."""
    outcome: Outcome | None = None
    failure: str = ""
    finished: threading.Event = field(default_factory=threading.Event)
    back: Link | None = None
    """The page from which the job was started."""

    def run(self, work: Callable[[Progress], Outcome]) -> None:
        try:
            self.outcome = work(self._progress)
        except InputError as error:
            self.failure = str(error)
        except Exception:
            logging.getLogger(__name__).exception("Сбой: %s", self.title)
            self.failure = UNFORESEEN
        finally:
            self.finished.set()

    def _progress(self, stage: str, done: int, total: int) -> None:
        # A new dictionary, since a page may be going through the old one.
        self.stages = self.stages | {stage: (done, total)}


class Jobs:
    def __init__(self) -> None:
        self.latest: Job | None = None
        self._starting = threading.Lock()

    @property
    def running(self) -> Job | None:
        return self.latest if self.latest and not self.latest.finished.is_set() else None

    @contextmanager
    def alone(self) -> Iterator[None]:
        """A block during which no job runs, since only one thread may print at a time."""
        with self._starting:
            if job := self.running:
                raise InputError(f"ещё идёт другая работа: «{job.title}»", "Дождитесь её конца.")
            yield

    def start(
        self, title: str, work: Callable[[Progress], Outcome], back: Link | None = None
    ) -> Job:
        with self.alone():
            self.latest = job = Job(title, back=back)
            # The folder survives a kill at any moment, so Ctrl+C need not wait for the thread.
            threading.Thread(target=job.run, args=(work,), daemon=True).start()
        return job
