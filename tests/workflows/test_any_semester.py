"""Random semesters of invented students, in which three promises must always hold.

Every receipted file stays reachable. No student's result falls through another's file. An undo
gives back the earlier report.
"""

import shutil
import time
from functools import cache
from itertools import count

from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from grader import generate, grade
from grader.audit.invented import careful_cells, filled_form
from grader.intake.model import HandedFile
from grader.records import folder as folder_module
from grader.records.events import Accepted, Extended, Graded
from grader.records.folder import AssignmentFolder
from grader.workflows import decisions, handing_in, students
from grader.workflows.backup import restore_backup, write_backup
from grader.workflows.decisions import settle_files
from grader.workflows.pages.files import handed_file
from grader.workflows.pages.served import ServedAssignment
from grader.workflows.recovery import recover
from grader.workflows.undoing import undo
from tests.support.courses import write_course
from tests.support.groups import Group, photo, roster

PEOPLE = (("Сифонова Анна", "0401"), ("Кранов Борис", "0402"), ("Баков Василий", "0403"))
TABLE = "variant,a[m],b[m]\n1,3,4\n2,5,7\n3,11,13\n4,17,19\n"
somebody = st.integers(0, len(PEOPLE) - 1)
answered = st.sampled_from([2, 1])


def standing(report):
    """All that an undo must give back."""
    results = [
        (r.paper.student.details, r.counted and r.counted.id, len(r.attempts), r.final_score,
         r.grade, r.override, r.attachments, r.is_released)
        for r in report.students
    ]  # fmt: skip
    return (
        results,
        [each.id for each in (*report.held, *report.rejected)],
        report.settings.model_dump(),
    )


def semesters(base):
    issued = Group(base, write_course(base, table=TABLE), roster(*PEOPLE))
    numbers = count()

    @cache
    def form(author, blank_of, answers):
        """The author's first answers in the form of `blank_of`, whose name stays in it."""
        cells = dict(list(careful_cells(issued.papers[author].solutions).items())[:answers])
        return filled_form(issued.folder.form(issued.student(blank_of)).read_bytes(), cells)

    class Semester(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.home = base / f"semester-{next(numbers)}"
            self.folder = AssignmentFolder(shutil.copytree(issued.root, self.home / "work"))
            self.receipted, self.kept_record, self.has_backup = {}, None, False

        @property
        def served(self):
            return ServedAssignment(self.folder)

        def scores(self):
            return [each.score or 0 for each in self.served.report().students]

        def arrives(self, author, bring):
            before = self.scores()
            bring()
            pairs = enumerate(zip(before, self.scores(), strict=True))
            assert [at for at, (old, new) in pairs if new < old and at != author] == []

        def and_maybe_undone(self, decide, is_undone):
            before, last = self.served.report(), self.folder.record.ledger().last_id
            decide()
            if is_undone and self.folder.record.ledger().last_id > last:
                undo(self.folder.root)
                assert standing(self.served.report()) == standing(before)

        @rule(
            author=somebody,
            blank_of=somebody,
            answers=answered,
            is_named=st.booleans(),
            age=st.sampled_from([0, 10**6]),
            is_undone=st.booleans(),
        )
        def upload(self, author, blank_of, answers, is_named, age, is_undone):
            name = f"{PEOPLE[author][0] if is_named else 'ргр'}.xlsx"
            file = HandedFile(name, form(author, blank_of, answers), time.time() - age)

            def bring():
                self.arrives(author, lambda: grade(self.folder.root, (), False, uploads=[file]))

            grade(self.folder.root, feedback=False)
            self.and_maybe_undone(bring, is_undone)

        @rule(author=somebody, blank_of=somebody, answers=answered, with_photo=st.booleans())
        def hand_in(self, author, blank_of, answers, with_photo):
            served, content = self.served, form(author, blank_of, answers)
            sender = served.marker, served.opened.papers[author]

            def bring():
                if sender[1].student.expelled:
                    return
                self.receipted[handing_in.hand_in(*sender, "а.xlsx", content).number] = content
                if with_photo:
                    (receipt,) = handing_in.attach(*sender, [("б.png", photo(author))])
                    self.receipted[receipt.number] = photo(author)

            self.arrives(author, bring)

        @precondition(lambda self: self.folder.record.ledger().files)
        @rule(data=st.data(), owner=st.none() | st.integers(1, 3), is_undone=st.booleans())
        def settle(self, data, owner, is_undone):
            files = [f.id for f in self.folder.record.ledger().all_files() if not f.content.fault]
            owners = {data.draw(st.sampled_from(files)): owner}
            self.and_maybe_undone(lambda: settle_files(self.served.opened, owners), is_undone)

        @rule(
            event=st.sampled_from(
                [Graded(1, {"score": "70"}, 0), Graded(2, {"grade": "н/а"}, 0),
                 Accepted(3, "p.P", ""), Extended(1, None)]
            ),
            is_undone=st.booleans(),
        )  # fmt: skip
        def decide(self, event, is_undone):
            self.and_maybe_undone(lambda: decisions.decide(self.served.opened, event), is_undone)

        @rule(attempt=st.sampled_from(["best", "latest"]), is_undone=st.booleans())
        def change_settings(self, attempt, is_undone):
            opened = self.served.opened
            changed = opened.settings.model_copy(update={"attempt": attempt})
            self.and_maybe_undone(lambda: decisions.change_settings(opened, changed), is_undone)

        @rule(
            change=st.sampled_from(
                [{"name": "Шлюзова Анна"}, {"record_book": "0499"}, {"expelled": True}]
            ),
            is_undone=st.booleans(),
        )
        def correct(self, change, is_undone):
            self.and_maybe_undone(
                lambda: students.correct_student(self.folder, 1, change), is_undone
            )

        @rule()
        def add_a_latecomer_from_the_old_roster(self):
            before = standing(self.served.report())[0]
            generate(base / "own", roster(*PEOPLE, ("Азимутов Лев", "0404")), self.folder.root)
            assert standing(self.served.report())[0][:3] == before[:3]

        @rule()
        def restart(self):
            before = standing(self.served.report())
            folder_module._record.cache_clear()
            assert standing(self.served.report()) == before

        @rule()
        def back_up(self):
            write_backup(self.home, self.home.with_suffix(".zip"))
            self.kept_record, self.has_backup = self.folder.record_file.read_bytes(), True

        @precondition(lambda self: self.has_backup)
        @rule(mishap=st.sampled_from(["older", "lost", "restored"]))
        def lose_the_record(self, mishap):
            self.folder.record_file.write_bytes(self.kept_record if mishap == "older" else b"?")
            if mishap == "restored":
                restore_backup(self.home, self.home.with_suffix(".zip"))
            elif mishap == "lost":
                recover(self.folder.root)
            grade(self.folder.root, feedback=False)

        @invariant()
        def every_receipted_file_is_reachable(self):
            served = self.served
            digests = {
                each.copy.digest[:12]: each.copy.digest for each in served.ledger().arrivals()
            }
            for number, content in self.receipted.items():
                assert handed_file(served, digests[number]).content == content

    return Semester


def test_nothing_is_lost_nobody_is_harmed_and_all_can_be_undone(tmp_path, unprinted):
    chosen = settings(
        max_examples=20,
        stateful_step_count=20,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(22)(semesters(tmp_path)), settings=chosen)
