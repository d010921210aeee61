"""Results of slow, pure work, kept on this computer between runs.

An entry that is lost, damaged or locked is simply a miss. Each release, and each set of installed
libraries, has entries of its own. Keys are stored as hashes, but values are stored as they are, so
a value must hold no student's name.
"""

import os
import pickle
import sqlite3
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

from grader.common.resources import FONTS, TEMPLATES

Result = TypeVar("Result")

MAX_BYTES = 100 * 2**20
_LOCK_WAIT_SECONDS = 2
_SEAL_BYTES = sha256().digest_size
_SET_UP = """
    PRAGMA auto_vacuum = FULL;
    CREATE TABLE IF NOT EXISTS entries (name BLOB PRIMARY KEY, entry BLOB);
"""


def cache_file() -> Path:
    """The SQLite file, in the folder that RGR_CACHE names or else in the user's cache folder."""
    folder = os.environ.get("RGR_CACHE") or user_cache_path("rgr-grader", appauthor=False)
    return Path(folder, "cache.sqlite")


def recall(kind: str, keys: Iterable[str]) -> dict[str, Any]:
    """The stored values of these keys. A key must spell out all that its value depends on."""
    found = {}
    with suppress(OSError, sqlite3.Error), _database() as database:
        for key in keys:
            name = _name(kind, key)
            for (entry,) in database.execute("SELECT entry FROM entries WHERE name = ?", (name,)):
                if isinstance(entry, bytes) and entry == _sealed(name, entry[_SEAL_BYTES:]):
                    found[key] = pickle.loads(entry[_SEAL_BYTES:])
    return found


def remember(kind: str, values: Mapping[str, object]) -> None:
    """Store the values by key, for `recall`. They must pickle. The oldest entries make room."""
    if not values:
        return
    named = ((_name(kind, key), value) for key, value in values.items())
    rows = [(name, _sealed(name, pickle.dumps(value))) for name, value in named]
    with suppress(OSError, sqlite3.Error), _database() as database:
        database.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?)", rows)
        while _used_bytes(database) > MAX_BYTES:
            older_half = "DELETE FROM entries WHERE rowid <= (SELECT avg(rowid) FROM entries)"
            if not database.execute(older_half).rowcount:
                break


def cached(kind: str, key: str, work: Callable[[], Result]) -> Result:
    """The value stored under this key, or else the result of `work`, which is then stored."""
    known: dict[str, Result] = recall(kind, [key])
    if not known:
        remember(kind, known := {key: work()})
    return known[key]


@contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    """A connection for one transaction, so that threads and forks never share one."""
    file = cache_file()
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        with closing(sqlite3.connect(file, _LOCK_WAIT_SECONDS)) as database, database:
            database.text_factory = bytes
            database.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                database.executescript(_SET_UP)
            yield database
    # A damaged table's name comes back in the text of the error, which then fails to decode.
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        if getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
            file.unlink()
        raise sqlite3.DatabaseError from error


def _used_bytes(database: sqlite3.Connection) -> int:
    pages, free, size = (
        int(database.execute(f"PRAGMA {name}").fetchone()[0])
        for name in ("page_count", "freelist_count", "page_size")
    )
    return (pages - free) * size


def _name(kind: str, key: str) -> bytes:
    """The hash under which an entry is stored."""
    return sha256(_versions() + f"{kind}\0{key}".encode(errors="surrogatepass")).digest()


def _sealed(name: bytes, content: bytes) -> bytes:
    """The content with a checksum in front of it, by which damage is noticed."""
    return sha256(name + content).digest() + content


@cache
def _versions() -> bytes:
    """A hash of Python's version, the libraries' versions, and this program's own files."""
    digest = sha256(sys.version.encode())
    # An installed library's folder of metadata has its version in its name.
    libraries = {each.name for folder in sys.path for each in Path(folder).glob("*-*.*-info")}
    digest.update(ascii(sorted(libraries)).encode())
    code = Path(__file__).parents[1].rglob("*.py")
    for file in sorted([*code, *(TEMPLATES / "print").glob("*.*"), *FONTS.glob("*.ttf")]):
        digest.update(file.read_bytes())
    return digest.digest()
