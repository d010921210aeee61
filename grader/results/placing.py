"""Files that arrive, written into the record: each is given to a student, held or refused.

A file that would lower a student's result counts only if it is plainly theirs and newer than the
one that counts. Any other is held, and changes nothing until the instructor decides.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

from grader.intake.files.package import saved_in_workbook
from grader.records.events import Arrived, Copy, Place, Placed, Resent, Uploaded
from grader.records.ledger import File, Ledger
from grader.records.loaded import day_of
from grader.records.record import Action
from grader.results.file_marking import NO_ANSWERS, Marker
from grader.results.grading import is_lower, merit, student_result
from grader.results.model import StudentResult
from grader.results.moodle_uploaders import MoodleFile, Uploaders, moodle_files
from grader.results.owners import Incoming, OwnerFinder

CAME_AGAIN = "Тот же файл пришёл снова и принят."
_FOUND_AGAIN = "Тот же файл пришёл снова, под своим именем."
_STRAY = "Похоже, это архив ответов из другого задания Moodle."
_SPARE = "Файл «{}» пришёл вместе с другим бланком этого студента; в зачёт идёт лучший из них."
_SAME_TIME_SECONDS = 2
"""Files saved within so many seconds were handed in together. A zip keeps no finer times."""
_CLOCKS_APART_SECONDS = 600
"""The clocks of two computers may differ by so much, so a smaller gap proves nothing."""


def result_with(marker: Marker, ledger: Ledger, file: File, place: Place) -> StudentResult:
    """The result that the student of `place` would have, were the file given to them now."""
    assert place.serial
    work = ledger.work(place.serial)
    trial = replace(file, place=place, turn=ledger.last_id + 1)
    return student_result(marker, ledger, place.serial, work.with_file(trial))


def trial_file(action: Action, arrival: Arrived) -> File:
    """The file that `arrival` would make if it were added to the action. Nothing is added."""
    at = action.ledger.last_id + 1
    return File(at, action.id, arrival, arrival.content, arrival.place, at, at)


class Placer:
    """Adds to one action the events for the files of one upload."""

    def __init__(self, marker: Marker, action: Action) -> None:
        self._marker, self._action = marker, action
        self._assignment = marker.opened.assignment
        self._head: Uploaded | None = None
        self._by_digest: dict[str, list[int]] = defaultdict(list)
        self._nameless: dict[str, int] = {}
        """By digest, the files whose arrival was lost. One that comes again is taken as new."""
        for file in action.ledger.all_files():
            if action.ledger.is_nameless(file):
                self._nameless[file.copy.digest] = file.id
            else:
                self._by_digest[file.copy.digest].append(file.id)

    @property
    def _ledger(self) -> Ledger:
        return self._action.ledger

    def take(self, files: Sequence[Incoming], title: str) -> None:
        """Place the files of an upload named `title`.

        If all are known already, no event is added.
        """
        self._head = Uploaded(title)
        before, strays = self.uploaders(), self._strays(files)
        new = (
            MoodleFile(self._action.id, each.uploader, each.content.named)
            for each in files
            if each.uploader and each not in strays
        )
        known = moodle_files(self._ledger)
        uploaders = Uploaders(self._assignment, self._ledger.accounts, [*known, *new])
        owners, forms = OwnerFinder(self._marker, uploaders, files), defaultdict(list)
        self._follow(before, uploaders)
        for file in files:
            is_stray = file in strays
            place = owners.place(file)
            if is_stray and place.status != "refused":
                place = Place("held", place.serial, _STRAY)
            if place.owner and file.content.is_form:
                forms[place.owner].append((file, place))
            elif not self._twin(file, place):
                self._add(file, place, is_stray)
        for own in forms.values():
            self._take_forms(own, owners, uploaders)

    def uploaders(self) -> Uploaders:
        return Uploaders.of(self._assignment, self._ledger)

    def follow_ties(self, before: Uploaders, since: int = 0) -> None:
        """Place anew the files of the Moodle participants who are now known to be someone else.

        Files that arrived before the event `since` are left alone.
        """
        self._follow(before, self.uploaders(), since)

    def _follow(self, before: Uploaders, after: Uploaders, since: int = 0) -> None:
        changed = {
            key
            for key, who in before.seen.items()
            if before.owner_of(who) != after.owner_of(who)
            or (key in before.outsiders) != (key in after.outsiders)
        }
        owners = OwnerFinder(self._marker, after, ())
        for file in self._ledger.all_files() if changed else ():
            is_open = not (file.place.by_hand or file.arrival.is_stray or file.content.fault)
            if (
                is_open
                and file.id > since
                and file.place.status != "aside"
                and (who := file.uploader)
                and who.id in changed
            ):
                incoming = Incoming(file.copy, file.content)
                place = owners.place(incoming)
                if place.owner and place.owner == file.place.owner:
                    continue
                if place.owner and file.content.is_form:
                    place = self._weighed(incoming, place, owners, after)
                if place != file.place:
                    self._start()
                    self._action.add(Placed(file.id, place))

    def _take_forms(
        self, forms: list[tuple[Incoming, Place]], owners: OwnerFinder, uploaders: Uploaders
    ) -> None:
        """Place the forms that one upload brings for one student, from the oldest to the newest."""
        serial = forms[0][1].owner or 0
        counted = self._counted(serial)
        # A folder that was copied whole has new times on all its files, and is no news.
        is_copied = counted and any(
            file.copy.digest == counted.copy.digest and file.copy.saved != counted.last_saved
            for file, _ in forms
        )
        best = max(self._merit(*each) for each in forms) if forms[1:] else None
        for together in _submissions(forms):
            ranked = (
                sorted(together, key=lambda each: self._merit(*each)) if together[1:] else together
            )
            for file, place in ranked:
                twin, is_spare = self._twin(file, place), file is not ranked[-1][0]
                if twin:
                    if not (is_copied or is_spare):
                        self._take_again(file, twin, serial)
                    continue
                if best and self._merit(file, place) < best:
                    place = self._unless_anothers(file, place, owners)
                if place.owner and is_spare:
                    place = Place("spare", serial, _SPARE.format(file.copy.name))
                elif place.owner:
                    place = self._weighed(file, place, owners, uploaders)
                self._add(file, place)

    def _take_again(self, file: Incoming, twin: File, serial: int) -> None:
        """Make an earlier attempt count again, if it came with a later time and lowers nothing."""
        counted = self._counted(serial)
        is_later = counted and file.copy.saved > max(counted.last_saved, twin.last_saved)
        if is_later and counted and twin.place.owner == serial and twin.id != counted.id:
            now = student_result(self._marker, self._ledger, serial)
            after = result_with(self._marker, self._ledger, twin, Place("given", serial))
            if not (is_lower(after, now) or counted.place.by_hand):
                self._start()
                self._action.add(Resent(twin.id, file.copy, is_newest=True))

    def _weighed(
        self, file: Incoming, place: Place, owners: OwnerFinder, uploaders: Uploaders
    ) -> Place:
        """The final place of a form whose owner is known.

        If the form would lower their result, it is held unless it is plainly their own and newer.
        """
        serial = place.serial or 0
        if not self._marker.marks(file.copy, serial).answered:
            return Place("refused", serial, NO_ANSWERS)
        if not (counted := self._counted(serial)):
            return place
        now = student_result(self._marker, self._ledger, serial)
        after = result_with(self._marker, self._ledger, self._as_file(file, place), place)
        if not is_lower(after, now):
            return place
        if not (place := self._unless_anothers(file, place, owners)).owner:
            return place
        doubt = place.reason or self._doubt_of_owner(file, serial, counted, uploaders)
        if not (doubt := doubt or self._doubt_of_time(file, serial)):
            return place
        return Place("held", serial, f"{doubt} Он ухудшил бы результат, который был у студента.")

    def _unless_anothers(self, file: Incoming, place: Place, owners: OwnerFinder) -> Place:
        """Hold a form that fits another student's data better, unless it came through Moodle."""
        if file.uploader or not (other := owners.better_fit(file, place.serial)):
            return place
        names = (self._assignment.students[(n or 0) - 1].name for n in (place.serial, other))
        reason = "В бланке стоит {}, но ответы подходят к данным другого студента: {}."
        return Place("held", other, reason.format(*names))

    def _doubt_of_owner(
        self, file: Incoming, serial: int, counted: File, uploaders: Uploaders
    ) -> str:
        """Why the form may not be this student's own, as a sentence; empty if it plainly is."""
        if who := file.uploader:
            is_same = counted.uploader is not None and counted.uploader.id == who.id
            unknown = f"Не установлено, кто такой {uploaders.title(who)}."
            return "" if is_same or who.id in uploaders.tied else unknown
        if file.content.issued_to in (serial, counted.content.issued_to):
            return ""
        is_anothers = file.content.issued_to is not None
        return "Это бланк, выданный другому студенту." if is_anothers else "В бланке стёрт его код."

    def _doubt_of_time(self, file: Incoming, serial: int) -> str:
        """Why the form may be no newer than the student's others; empty if it plainly is newer.

        Downloading gives an old file a new time, so the time inside the workbook is compared too.
        """
        forms = (each for each in self._ledger.work(serial).files if each.content.is_form)
        newest = max(forms, key=lambda each: each.last_saved)
        own, other = file.copy.saved, newest.last_saved
        inner = self._saved_inside(file.copy)
        inner_other = other if newest.arrival.sender else self._saved_inside(newest.copy)
        if inner and inner_other and inner < inner_other - _CLOCKS_APART_SECONDS:
            own, other = inner, inner_other
        # In Moodle, a file that is gone from a submission was replaced by those that are there.
        if not self._by_digest[file.copy.digest] and (
            own > other or (own == other and file.uploader)
        ):
            return ""
        days = (f"{day:%d.%m.%Y}" for day in map(day_of, (own, other)))
        return "Файл сохранён {}: он не новее уже сданного ({}).".format(*days)

    def _saved_inside(self, copy: Copy) -> float | None:
        path = self._marker.opened.folder.path_of(copy)
        return saved_in_workbook(path.read_bytes()) if path.is_file() else None

    def _twin(self, file: Incoming, place: Place) -> File | None:
        """The file in the record that this one merely repeats; None if this one is new."""
        who = file.uploader
        for known in (self._ledger.files[each] for each in self._by_digest[file.copy.digest]):
            if known.copy.name == file.copy.name and known.content == file.content:
                is_twin = (
                    known.place.by_hand or not place.owner or known.place.serial == place.owner
                )
            elif place.owner:
                was_theirs = place.owner in (known.place.owner, known.arrival.place.owner)
                is_twin = (
                    was_theirs
                    or (known.place.by_hand and not who)
                    or (known.place.status == "held" and known.place.serial == place.owner)
                )
            else:
                is_same_uploader = (known.uploader and known.uploader.id) == (who and who.id)
                is_same_name = known.copy.name.rpartition("/")[2] == file.path.name
                is_twin = is_same_uploader and (is_same_name or not file.content.fault)
            if is_twin:
                return known
        return None

    def _add(self, file: Incoming, place: Place, is_stray: bool = False) -> None:
        self._start()
        if nameless := self._nameless.pop(file.copy.digest, None):
            self._action.add(Placed(nameless, Place("aside", place.serial, _FOUND_AGAIN)))
        for known in (self._ledger.files[each] for each in self._by_digest[file.copy.digest]):
            is_waiting = known.place.status in ("held", "refused") and not known.uploader
            if place.owner and is_waiting:
                self._action.add(Placed(known.id, Place("aside", place.owner, CAME_AGAIN)))
        arrival = Arrived(file.copy, file.content, place, date.today(), is_stray=is_stray)
        self._by_digest[file.copy.digest].append(self._action.add(arrival).id)

    def _start(self) -> None:
        """Add the upload's `Uploaded` event, if no event has been added yet."""
        if self._head and not self._action.entries:
            self._action.add(self._head)

    def _strays(self, files: Sequence[Incoming]) -> set[Incoming]:
        """The files of each download that seems to come from another Moodle activity.

        Such a download has only unknown participants, and either mostly forms of other assignments
        or only attachments.
        """
        known = {*self._ledger.accounts, *(each.who.id for each in moodle_files(self._ledger))}
        strays: set[Incoming] = set()
        for _, group in groupby((each for each in files if each.uploader), _download):
            download = list(group)
            own = sum(each.content.is_form or each.content.is_own_report for each in download)
            foreign = sum(each.content.is_foreign for each in download)
            is_new = not any(each.uploader and each.uploader.id in known for each in download)
            has_attachments = any(each.content.media_type for each in download)
            if is_new and (foreign > own or (known and not own and has_attachments)):
                strays.update(download)
        return strays

    def _counted(self, serial: int) -> File | None:
        counted = student_result(self._marker, self._ledger, serial).counted
        return self._ledger.files[counted.id] if counted else None

    def _merit(self, file: Incoming, place: Place) -> tuple[int, float, float]:
        chosen = replace(place, by_hand=True)
        return merit(result_with(self._marker, self._ledger, self._as_file(file, chosen), chosen))

    def _as_file(self, file: Incoming, place: Place) -> File:
        return trial_file(self._action, Arrived(file.copy, file.content, place, date.today()))


def _submissions(forms: list[tuple[Incoming, Place]]) -> Iterator[list[tuple[Incoming, Place]]]:
    """One student's forms in groups that were handed in together, the oldest group first."""
    together: list[tuple[Incoming, Place]] = []
    for file, place in sorted(forms, key=lambda each: each[0].copy.saved):
        if together:
            last = together[-1][0]
            is_one_submission = bool(file.uploader) and _download(file) == _download(last)
            if file.copy.saved - last.copy.saved > _SAME_TIME_SECONDS and not is_one_submission:
                yield together
                together = []
        together.append((file, place))
    yield together


def _download(file: Incoming) -> tuple[str, str | None]:
    """Identifies the Moodle download that a file came in: its path up to the participant's part."""
    who = file.uploader
    return file.origin, file.copy.name.partition(who.prefix)[0] if who else None
