"""One function for each command. Each imports its own workflow, so that none pays for another."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from grader.cli import as_json, reports
from grader.cli.reports import progress_bars, say
from grader.common.files import output_folder
from grader.errors import InputError

if TYPE_CHECKING:
    from grader.common.parallel import Progress
    from grader.records.model import Options

Result = TypeVar("Result")


def demo(call: Namespace) -> None:
    from grader.workflows.demo import demo

    with progress_bars() as progress:
        result = demo(call.out or output_folder("demo"), progress)
    reports.show_demo(result)


def courses(call: Namespace) -> None:
    from grader.workflows.keys import courses

    _show(call, courses(), as_json.courses_json, reports.show_courses)


def solve(call: Namespace) -> None:
    from grader.workflows.keys import solve

    keys = solve(call.course, call.variant, call.record_book, _options(call), call.name, call.place)
    for notice in keys.notices:
        print(notice, file=sys.stderr)
    to_json = partial(as_json.keys_json, diagrams=call.diagrams)
    _show(call, keys, to_json, partial(reports.show_keys, diagrams=call.diagrams))


def generate(call: Namespace) -> None:
    from grader.workflows.generate import generate

    def forewarn(notice: str) -> None:
        if not call.json:
            said.append(notice)
            say(f"Внимание. {notice}", "")

    options, solutions, said = _options(call), not call.no_solutions, list[str]()
    with progress_bars() as progress:
        issue = generate(
            call.course,
            call.roster,
            call.out,
            options,
            call.settings,
            progress,
            solutions,
            call.update,
            forewarn=forewarn,
            title_page=call.title_page,
        )
    issue = replace(issue, notices=tuple(each for each in issue.notices if each not in said))
    _show(call, issue, as_json.issue_json, reports.show_issue)


def reprint(call: Namespace) -> None:
    from grader.workflows.generate import reprint

    with progress_bars() as progress:
        issue = reprint(call.folder, progress)
    reports.show_issue(issue, reprinted=True)


def grade(call: Namespace) -> None:
    from grader.workflows.grade import grade

    with progress_bars() as progress:
        wanted = call.paths, not call.no_feedback, call.dry_run
        report = grade(call.folder, *wanted, progress, take_course=call.take_course)
    written = None if call.dry_run else Path(call.folder)
    _show(call, report, as_json.report_json, lambda shown: reports.show_report(shown, written))


def settle(call: Namespace) -> None:
    from grader.workflows.decisions import settle

    _decide(call, lambda progress: settle(call.folder, call.id, call.who, call.date))


def history(call: Namespace) -> None:
    from grader.workflows.undoing import history

    _show(call, history(call.folder), as_json.history_json, reports.show_history)


def undo(call: Namespace) -> None:
    from grader.workflows.gradebook_edits import check_gradebook_closed
    from grader.workflows.recovery import ready_folder
    from grader.workflows.undoing import undo

    check_gradebook_closed(ready_folder(call.folder))
    _decide(call, lambda progress: [undo(call.folder, call.id, progress=progress)])


def recover(call: Namespace) -> None:
    from grader.workflows.recovery import recover

    say(*recover(call.folder) or ["Все файлы задания целы; ничего не изменено."])
    say(f'Проверить работы заново: rgr grade "{call.folder}"')


def moodle(call: Namespace) -> None:
    from grader.workflows.moodle import hand_out, tie_typed, to_moodle

    if call.hand_out and not call.worksheet:
        raise InputError("для раздачи нужна ведомость", "Скачайте её из Moodle и укажите в вызове.")
    if call.tie:
        tie_typed(call.folder, call.tie)
    with progress_bars() as progress:
        if call.hand_out:
            files = hand_out(call.folder, call.worksheet, progress, call.other_activity)
        else:
            feedback = not call.no_feedback
            files = to_moodle(call.folder, call.worksheet, feedback, progress, call.other_activity)
    reports.show_moodle(files)


def check(call: Namespace) -> None:
    from grader.workflows.check import check

    _show(call, check(call.file, call.course), as_json.check_json, reports.show_check)


def serve(call: Namespace) -> None:
    from grader.web import serve

    serve(call.folder, call.host, call.port, open_browser=call.open)


def new(call: Namespace) -> None:
    from grader.workflows.authoring import new_course
    from grader.workflows.importing import new_workbook

    if call.folder.lower().endswith(".xlsx") and not call.like:
        reports.show_new_workbook(new_workbook(call.folder))
    else:
        reports.show_new_course(new_course(call.folder, call.like))


def import_(call: Namespace) -> None:
    from grader.workflows.importing import import_workbook

    out = call.out or output_folder("courses", Path(call.workbook).stem)
    names = ("given", "ask", "unused", "seek", "round_up", "series", "tie")
    flags = {name: getattr(call, name) for name in names}
    imported = import_workbook(call.workbook, out, update=call.update, sheet=call.sheet, **flags)
    _show(call, imported, as_json.import_json, lambda each: reports.show_import(each, call.update))


def lint(call: Namespace) -> int:
    from grader.workflows.authoring import lint

    with progress_bars() as progress:
        audit = lint(call.course, call.problems, progress)
    _show(call, audit, as_json.audit_json, reports.show_audit)
    return 1 if audit.faults else 0


def preview(call: Namespace) -> None:
    from grader.workflows.authoring import preview

    for path in preview(
        call.course, call.variant, call.problems, Path(call.out or output_folder("preview"))
    ):
        print(path)


def book(call: Namespace) -> None:
    from grader.workflows.printouts import book

    with progress_bars() as progress:
        path = book(call.course, call.out, call.assign, call.settings, progress)
    print(path)


def table(call: Namespace) -> None:
    from grader.workflows.authoring import new_tables

    out = call.out or output_folder("tables")
    with progress_bars() as progress:
        tables = new_tables(
            call.course, call.rows, out, call.problems, call.seed, call.force, progress
        )
    reports.show_tables(tables)


def _decide(call: Namespace, decide: Callable[["Progress"], list[str]]) -> None:
    """Make a decision, say whose marks it moved, and update the gradebook and any feedback."""
    from grader.records.folder import AssignmentFolder
    from grader.workflows.grade import grade
    from grader.workflows.pages.served import ServedAssignment

    folder = AssignmentFolder(Path(call.folder))
    before = ServedAssignment(folder).report()
    with progress_bars() as progress:
        done = decide(progress)
    say(*done, "")
    with progress_bars() as progress:
        report = grade(call.folder, feedback=folder.feedbacks.is_dir(), progress=progress)
    reports.show_report(report, folder.root, before)


def _options(call: Namespace) -> "Options":
    from grader.records.model import Options

    unique, measured = getattr(call, "unique", False), getattr(call, "measured", False)
    picked = call.assign, tuple(call.problems), tuple(call.swap)
    extras = getattr(call, "self_check", False), getattr(call, "report", False)
    return Options(unique, measured, *picked, call.diagrams, *extras)


def _show(
    call: Namespace,
    result: Result,
    to_json: Callable[[Result], as_json.Json],
    show: Callable[[Result], None],
) -> None:
    if call.json:
        print(json.dumps(to_json(result), ensure_ascii=False, allow_nan=False))
    else:
        show(result)
