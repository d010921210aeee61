"""The instructor's long work, run in the background until it ends or is cancelled."""

import logging
import secrets
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from grader.common.cancelling import Cancellation, Cancelled, check_cancelled
from grader.common.parallel import Progress
from grader.errors import InputError
from grader.workflows.pages.files import UploadOutcome

UNFORESEEN = "В программе произошёл сбой. Записанное раньше цело; попробуйте ещё раз."
_OUTCOMES_KEPT = 10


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


@dataclass(eq=False)
class Job:
    title: str
    assignment: str = ""
    """The name of the assignment that it works on; empty if it is about a course or a semester."""
    back: Link | None = None
    """The page from which the job was started."""
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    stages: dict[str, tuple[int, int]] = field(default_factory=dict)
    """By the name of each stage: how many of its items are done, and how many there are."""
    outcome: Outcome | None = None
    failure: str = ""
    cancellation: Cancellation = field(default_factory=Cancellation)
    finished: threading.Event = field(default_factory=threading.Event)

    def run(self, work: Callable[[Progress], Outcome]) -> None:
        """Do the work. A job that ends with neither an outcome nor a failure was cancelled."""
        self.cancellation.take_effect()
        try:
            self.outcome = work(self._progress)
        except Cancelled:
            pass
        except InputError as error:
            self.failure = str(error)
        except Exception:
            logging.getLogger(__name__).exception("Сбой: %s", self.title)
            self.failure = UNFORESEEN
        finally:
            self.finished.set()

    def _progress(self, stage: str, done: int, total: int) -> None:
        check_cancelled()
        # A new dictionary, since a page may be going through the old one.
        self.stages = self.stages | {stage: (done, total)}


class Jobs:
    """The server's jobs: one at a time for each assignment, and one more for all the rest."""

    def __init__(self) -> None:
        self._jobs: list[Job] = []
        self._starting = threading.Lock()

    @property
    def latest(self) -> Job | None:
        return next(reversed(self._jobs), None)

    @property
    def running(self) -> list[Job]:
        return [job for job in self._jobs if not job.finished.is_set()]

    def with_id(self, job_id: str) -> Job | None:
        return next((job for job in self._jobs if job.id == job_id), None)

    def check_idle(self, assignment: str | None = None) -> None:
        """Raises InputError while a job runs for this assignment or, by default, for anything."""
        for job in self.running:
            if assignment in (None, job.assignment):
                mend = "Дождитесь её конца или прервите её."
                raise InputError(f"ещё идёт другая работа: «{job.title}»", mend)

    def start(
        self,
        title: str,
        work: Callable[[Progress], Outcome],
        back: Link | None = None,
        assignment: str = "",
    ) -> Job:
        with self._starting:
            self.check_idle(assignment)
            job, recent = Job(title, assignment, back), self._jobs[-_OUTCOMES_KEPT:]
            self._jobs = [*(each for each in self.running if each not in recent), *recent, job]
            # The folder survives a kill at any moment, so Ctrl+C need not wait for the thread.
            threading.Thread(target=job.run, args=(work,), daemon=True).start()
        return job
