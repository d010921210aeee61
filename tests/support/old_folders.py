"""The stored samples, unpacked, and old ledgers that are written by hand on top of them."""

import hashlib
import json
from itertools import count
from pathlib import Path
from zipfile import ZipFile

from grader.migration import migrate_folder
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from grader.results.file_marking import Marker
from grader.results.gathering import gather

SAMPLES = Path(__file__).parents[1] / "stored"


def sample(version, home):
    """The assignment of that format's sample, as its release left it."""
    with ZipFile(SAMPLES / f"format-{version}.zip") as archive:
        archive.extractall(home)
    return AssignmentFolder(next(home.glob("*/assignment.json")).parent)


def ledger_file(folder):
    return folder.submissions / "ledger.json"


def change_json(path, **fields):
    path.write_text(json.dumps(json.loads(path.read_bytes()) | fields), "utf-8")


def old_file(folder, name, content, wave, sender=None, modified=1.7e9):
    """Stores the content as the old releases did, and returns its line of the ledger."""
    digest = hashlib.sha256(content).hexdigest()
    stored = f"submissions/{digest}{Path(name).suffix}"
    (folder.root / stored).write_bytes(content)
    line = {"name": name, "digest": digest, "stored": stored, "modified": modified}
    return line | {"wave": wave, "sender": sender}


def migrated_report(folder, **options):
    migrate_folder(folder, **options)
    return gather(Marker(open_assignment(folder)), folder.record.ledger())


class Killed(BaseException):
    pass


def kill_at_write(patch, number):
    """Each file comes into place by a rename, or goes by an unlink."""
    writes = count(1)

    def dying(function):
        def call(path, *others, **options):
            if path.suffix != ".lock" and next(writes) >= number:
                raise Killed
            return function(path, *others, **options)

        return call

    patch.setattr(Path, "replace", dying(Path.replace))
    patch.setattr(Path, "unlink", dying(Path.unlink))
