"""New forms read on an idle core, while the main process opens the assignment and stores them."""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Iterator

from grader.assignment.folder import AssignmentFolder
from grader.errors import InputError
from grader.intake.forms import read_form
from grader.intake.model import FilledForm, HandedFile, Rejection

PickledForm = tuple[str, bytes]
"""A file's digest, and its form or refusal: pickled, since the main process only passes it on."""
ReadSoFar = Callable[[], Iterable[PickledForm]]


def new_forms(
    folder: AssignmentFolder, returned: Iterable[HandedFile | Rejection]
) -> Iterator[PickledForm]:
    """One for each .xlsx file that the ledger lacks."""
    seen = {each.digest for each in folder.read_ledger().files}
    for file in returned:
        if isinstance(file, Rejection) or not file.name.lower().endswith(".xlsx"):
            continue
        if (digest := hashlib.sha256(file.content).hexdigest()) not in seen:
            seen.add(digest)
            try:
                yield digest, pickle.dumps(read_form(file.content))
            except InputError as error:
                yield digest, pickle.dumps(error)


def form_in(pickled: bytes) -> FilledForm:
    """The form that was read; its refusal is raised."""
    found: FilledForm | InputError = pickle.loads(pickled)
    if isinstance(found, InputError):
        raise found
    return found
