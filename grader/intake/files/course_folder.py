"""A course folder. Every file of a course is read through it, and none from outside it."""

import hashlib
import json
import re
import secrets
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from grader.common.text import decoded
from grader.common.toml_files import parse_toml
from grader.errors import InputError, suggest

_LARGEST_FILE = 10 * 2**20
_ID_HELP = "# По этой метке выданные задания узнают свой курс. Не меняйте её."
_ID_LINES = rf"(?m)^(?:{_ID_HELP}\r?\n)?id *=.*\n"
_TEXT_SUFFIXES = (".toml", ".md", ".csv", ".tsv", ".txt", ".svg", ".jinja")
_TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".docx")
_COURSE_SUFFIXES = {*_TEXT_SUFFIXES, *_TABLE_SUFFIXES, ".png", ".jpg", ".jpeg"}


@dataclass(frozen=True)
class CourseFolder:
    root: Path
    is_issued: bool = field(default=False, kw_only=True)
    """Whether students already have its data, so that a doubt about a table can't stop it."""

    def label(self, name: str) -> str:
        """The name by which messages call a file: `hydraulics/course.toml`."""
        return f"{self.root.name}/{name}"

    def has(self, name: str) -> bool:
        return self._path(name).is_file()

    def read(self, name: str) -> bytes:
        path = self._path(name)
        if not path.is_file():
            raise InputError(f"в папке курса нет файла «{name}»", suggest(name, self.files()))
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError("файл больше 10 МБ", "Уменьшите его.", self.label(name))
        return path.read_bytes()

    def read_toml(self, name: str) -> dict[str, Any]:
        return parse_toml(self.read(name), self.label(name))

    def files(self) -> list[str]:
        """The paths of the course's files, sorted. Assignments kept inside it are left out."""
        found: list[str] = []
        folders = [self.root]
        while folders:
            for path in folders.pop().iterdir():
                if path.name.startswith((".", "~$")) or not self._holds(path):
                    continue
                if path.is_dir() and not path.is_symlink():
                    if not (path / "assignment.json").exists():
                        folders.append(path)
                elif path.is_file() and path.suffix.lower() in _COURSE_SUFFIXES:
                    found.append(path.relative_to(self.root).as_posix())
        return sorted(found)

    def fingerprint(self, line_ending: bytes | None = b"\n") -> str:
        """A hash of the files' names and contents.

        Text files are hashed with their line endings changed to `line_ending`, unless that is None.
        """
        digest = hashlib.sha256()
        for name in self.files():
            content = self.read(name)
            if line_ending and name.lower().endswith(_TEXT_SUFFIXES):
                content = content.replace(b"\r\n", b"\n").replace(b"\n", line_ending)
            digest.update(name.encode(errors="replace") + hashlib.sha256(content).digest())
        return digest.hexdigest()

    def copy_to(self, target: Path) -> None:
        for name in self.files():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            (target / name).write_bytes(self.read(name))

    def give_id(self, keeps_own: bool = False) -> None:
        """Write a new `id` into course.toml, by which assignments recognise their course.

        With `keeps_own`, a course that already has an id is left unchanged.
        """
        if not (keeps_own and self.read_toml("course.toml").get("id")):
            self.set_id(secrets.token_hex(6))

    def set_id(self, course_id: str) -> None:
        """Write this `id` into course.toml, in place of any that it has."""
        if self.read_toml("course.toml").get("id") != course_id:
            text = re.sub(_ID_LINES, "", decoded(self.read("course.toml")), count=1)
            own = f"{_ID_HELP}\nid = {json.dumps(course_id, ensure_ascii=False)}\n"
            self._path("course.toml").write_bytes(f"{own}{text}".encode())

    @cached_property
    def _real_root(self) -> Path:
        return self.root.resolve()

    def _holds(self, path: Path) -> bool:
        try:
            return path.resolve().is_relative_to(self._real_root)
        except (OSError, ValueError, RuntimeError):
            return False

    def _path(self, name: str) -> Path:
        path = self.root / name
        if Path(name).is_absolute() or name.startswith("\\") or not self._holds(path):
            raise InputError(
                f"файл «{name}» лежит вне папки курса",
                "Скопируйте его в папку курса и укажите путь от неё.",
            )
        if path.suffix.lower() not in _COURSE_SUFFIXES:
            raise InputError(
                f"файл «{name}» не может быть частью курса",
                f"Подходят расширения {', '.join(sorted(_COURSE_SUFFIXES))}.",
            )
        return path
