"""Which of a course's files make up one problem."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Self

from grader.common.text import decoded
from grader.errors import InputError, suggest
from grader.intake.files.course_folder import CourseFolder

Files = dict[str, bytes]
"""A course's files, by their paths from its folder."""

COURSE_FILE = "course.toml"


@dataclass(frozen=True)
class FilesInMemory(CourseFolder):
    """A course's folder as it would be with these files. Nothing is read from the disk."""

    contents: tuple[tuple[str, bytes], ...] = field(repr=False)

    @classmethod
    def of(cls, root: Path, files: Mapping[str, bytes]) -> Self:
        return cls(root, tuple((name, _one_copy(files[name])) for name in sorted(files)))

    def has(self, name: str) -> bool:
        return PurePosixPath(name).as_posix() in self.files()

    def read(self, name: str) -> bytes:
        if not self.has(name):
            raise InputError(f"в папке курса нет файла «{name}»", suggest(name, self.files()))
        return dict(self.contents)[PurePosixPath(name).as_posix()]

    def files(self) -> list[str]:
        return [name for name, _ in self.contents]


@lru_cache(maxsize=64)
def _one_copy(content: bytes) -> bytes:
    """The first copy of these bytes, so that the caches of many edits share one picture."""
    return content


def read_files(folder: CourseFolder) -> Files:
    return {name: folder.read(name) for name in folder.files()}


def files_of_problem(files: Mapping[str, bytes], problem: str) -> Files:
    """The problem's own file and table, and every file that they name, directly or in turn.

    >>> course = {"p.toml": b'figure = "a.png"', "p.csv": b"", "a.png": b"", "q.toml": b""}
    >>> sorted(files_of_problem(course, "p"))
    ['a.png', 'p.csv', 'p.toml']
    """
    found = [name for name in files if str(PurePosixPath(name).with_suffix("")) == problem]
    for name in found:
        if name.lower().endswith((".toml", ".svg", ".jinja")):
            text = decoded(files[name]).replace("'", '"').replace("\\\\", "/").replace('"./', '"')
            found += [other for other in files if f'"{other}"' in text and other not in found]
    return {name: files[name] for name in found}


def digest_of(files: Mapping[str, bytes]) -> str:
    """A hash of the files' names and contents."""
    hashes = sorted((name, hashlib.sha256(content).digest()) for name, content in files.items())
    return hashlib.sha256(ascii(hashes).encode()).hexdigest()
