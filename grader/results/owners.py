"""Decides whose a new file is, from its content, its name, its folder and its uploader."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from grader.errors import InputError
from grader.intake.model import Participant
from grader.records.events import Content, Copy, Place
from grader.records.moodle import participant
from grader.results.file_marking import Marker
from grader.results.identity import StudentIndex
from grader.results.moodle_uploaders import Uploaders

ANOTHERS_WORK = "Это работа другого студента. Загрузите свой бланк со своими ответами."
_NOBODYS = "Это рисунок, PDF или документ Word, а не бланк, и не понять, чей он."
_BY_FOLDER = "Имени в названии нет; файл лежал в одной папке с бланком этого студента."
_OTHER_TITLE_PAGE = "В названии файла — {}, а на титульном листе — {}."
_MOST_IN_OWN_FOLDER = 2
"""A folder with forms of more students than this is nobody's own, whatever its name."""
_MOST_TRIED, _CLEARLY_BETTER = 100, 10


@dataclass(frozen=True)
class Incoming:
    """A file of an upload: stored and read, but not yet in the record."""

    copy: Copy
    content: Content
    origin: str = ""
    """The folder that the file was found in. `copy.name` is a path relative to it."""

    @cached_property
    def uploader(self) -> Participant | None:
        return participant(self.copy.name)

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.copy.name)


class OwnerFinder:
    """Says whose each file of one upload is. Whether it also counts is for `Placer` to decide."""

    def __init__(self, marker: Marker, uploaders: Uploaders, files: Sequence[Incoming]) -> None:
        self._marker, self._uploaders, self._files = marker, uploaders, files
        self._students = marker.opened.assignment.students
        self._index = StudentIndex(marker.opened.assignment)

    def place(self, file: Incoming) -> Place:
        """Where a file belongs: `given` if its owner is sure, and otherwise `held` or `refused`."""
        content, who = file.content, file.uploader
        if content.fault:
            known = self._uploaders.owner_of(who) if who else content.named or content.issued_to
            by_origin = self._index.mentioned_in(PurePosixPath(file.origin).name)
            likely = known or _only(self._named_after(file) or by_origin)
            return Place("refused", likely, content.fault)
        if who:
            return self._from_moodle(file, who)
        return self._attachment(file) if content.media_type else self._form(file)

    def better_fit(self, file: Incoming, serial: int | None) -> int | None:
        """The serial of another student whose data the form fits clearly better, if any."""
        group = self._students[serial - 1].group if serial else ""
        papers = sorted(self._marker.opened.papers, key=lambda each: each.student.group != group)
        by_data = {paper.solutions: paper.student.serial for paper in reversed(papers)}
        place_of = {paper.student.serial: at for at, paper in enumerate(papers)}
        tried = sorted(by_data.values(), key=place_of.__getitem__)[:_MOST_TRIED]
        best = max(tried, key=lambda each: self._score(file, each))
        own = self._score(file, serial) if serial else 0
        return best if self._score(file, best) > own + _CLEARLY_BETTER else None

    def _form(self, file: Incoming) -> Place:
        """A form goes to the student named in it, unless the file's name raises a real doubt."""
        content, mentioned = file.content, self._named_after(file)
        if not (named := content.named):
            numbered = {each.serial for each in self._index.with_number(content.record_book)}
            likely = _only(mentioned) or _only(numbered) or content.issued_to
            return Place("held", likely or self.better_fit(file, None), _sentence(content.doubt))
        if not mentioned or named in mentioned:
            return Place("given", named)
        other = max(mentioned, key=lambda each: self._score(file, each))
        said = f"В названии файла — {self._name(other)}, а в бланке — {self._name(named)}."
        if self._score(file, other) < self._score(file, named):
            return Place("given", named, said)
        return Place("held", other, said)

    def _from_moodle(self, file: Incoming, who: Participant) -> Place:
        """A file goes to its uploader.

        A form in another's name must fit the uploader's data best.
        """
        uploaders, content = self._uploaders, file.content
        named, uploader = content.named or content.issued_to, uploaders.owner_of(who)
        in_form = f"; в бланке — {self._name(named)}" if named else ""
        if who.id in uploaders.outsiders:
            return Place(
                "refused", named, _sentence(f"{uploaders.title(who)} не из вашего списка{in_form}")
            )
        if not uploader:
            unknown = f"Не установлено, кто такой {uploaders.title(who)}{in_form}."
            return Place("held", named, f"{unknown} {uploaders.how_to_tie(who)}")
        if content.media_type or named in (None, uploader):
            return Place("given", uploader)
        fits_better = named and self._score(file, uploader) > self._score(file, named)
        if fits_better and who.id in uploaders.tied:
            return Place("given", uploader)
        return Place("refused", uploader, ANOTHERS_WORK)

    def _attachment(self, file: Incoming) -> Place:
        """An attachment goes to the one student whom its path and the forms beside it point at.

        A written report goes to the student on its title page, unless its path names another.
        """
        by_name = [self._index.mentioned_in(part) for part in _parts(file.path)]
        by_folder = [self._forms_in[file.origin, folder] for folder in file.path.parents[:-1]]
        by_origin = self._index.mentioned_in(PurePosixPath(file.origin).name)
        fitting, writing = narrowed([*by_name, *by_folder]) or by_origin, file.content.writing
        if writing and (named := writing.named):
            if not (mentioned := self._named_after(file)) or named in mentioned:
                return Place("given", named)
            names = self._name(min(mentioned)), self._name(named)
            return Place("held", named, _OTHER_TITLE_PAGE.format(*names))
        if not (serial := _only(fitting)):
            return Place("held", writing.issued_to if writing else None, _NOBODYS)
        return Place("given", serial, "" if any(by_name) or by_origin else _BY_FOLDER)

    def _named_after(self, file: Incoming) -> set[int]:
        """The students mentioned in the file's name, or else in the name of the nearest folder."""
        if found := self._index.mentioned_in(file.path.stem):
            return found
        for folder in file.path.parents[:-1]:
            is_own = len(self._forms_below[file.origin, folder]) <= _MOST_IN_OWN_FOLDER
            if is_own and (found := self._index.mentioned_in(folder.name)):
                return found
        return set()

    @cached_property
    def _forms_below(self) -> dict[tuple[str, PurePosixPath], set[int]]:
        """For each folder, the students whose forms lie in it or below it."""
        serials = defaultdict(set)
        for file in self._files:
            for folder in file.path.parents[:-1] if file.content.named else ():
                serials[file.origin, folder].add(file.content.named or 0)
        return serials

    @cached_property
    def _forms_in(self) -> dict[tuple[str, PurePosixPath], set[int]]:
        """`_forms_below`, but only for the folders in which a form lies directly."""
        own = {(file.origin, file.path.parent) for file in self._files if file.content.named}
        return defaultdict(set, {folder: self._forms_below[folder] for folder in own})

    def _score(self, file: Incoming, serial: int) -> float:
        with suppress(InputError):
            return self._marker.marks(file.copy, serial).score
        return 0

    def _name(self, serial: int) -> str:
        return self._students[serial - 1].name


def narrowed(clues: Iterable[set[int]]) -> set[int]:
    """The serials that fit all the clues. A clue that contradicts the earlier ones is skipped."""
    fitting: set[int] = set()
    for clue in filter(None, clues):
        fitting = fitting & clue or fitting or clue
    return fitting


def _parts(path: PurePosixPath) -> list[str]:
    return [path.stem, *reversed(path.parent.parts)]


def _only(serials: set[int]) -> int | None:
    return min(serials) if len(serials) == 1 else None


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
