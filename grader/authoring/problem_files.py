"""Which of a course's files make up one problem."""

import hashlib
from collections.abc import Mapping
from pathlib import PurePosixPath

from grader.common.text import decoded
from grader.intake.files.course_folder import CourseFolder

Files = dict[str, bytes]
"""A course's files, by their paths from its folder."""

COURSE_FILE = "course.toml"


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
