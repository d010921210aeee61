"""The marks of files that an earlier run has read, so that a new wave costs only its own files."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeVar

from grader.assignment.ledger import Handed
from grader.assignment.loaded import OpenAssignment
from grader.common.cache import recall, remember
from grader.intake.model import Rejection
from grader.results.file_marking import Stored

Outcome = TypeVar("Outcome")

_KIND = "marks"
_BATCH = 100
"""Marks are kept and passed on as they come, while the workers go on with the rest."""


def reusing_marks(
    opened: OpenAssignment,
    files: Sequence[Stored],
    mark: Callable[[Sequence[Stored]], Iterable[Outcome]],
    uploader_of: Callable[[Handed], object],
) -> Iterator[Outcome]:
    """What `mark` gives for each file, in order. It is called only for those not yet known."""
    if not opened.fingerprints or not files:
        yield from mark(files)
        return
    keys = [
        repr(
            (
                opened.digest,
                handed.digest,
                handed.name,
                handed.sender,
                uploader_of(handed),
                _state(path),
            )
        )
        for handed, path in files
    ]
    known = recall(_KIND, keys)
    unknown = {key: file for key, file in zip(keys, files, strict=True) if key not in known}
    fresh = zip(unknown, mark(list(unknown.values())), strict=True)
    for key in keys:
        if key not in known:
            batch = dict(islice(fresh, _BATCH))
            remember(_KIND, {name: each for name, each in batch.items() if _names_nobody(each)})
            known |= batch
        yield known[key]


def _state(path: Path) -> tuple[int, int] | None:
    """A stored copy that was lost or changed is read anew."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _names_nobody(outcome: object) -> bool:
    """Flags and reasons may hold a student's name, which the cache must not."""
    return not isinstance(outcome, Rejection) and not getattr(outcome, "flags", ())
