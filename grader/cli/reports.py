"""What each command says to a person, and its progress bars."""

import os
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from grader.common.parallel import Progress, no_progress
from grader.common.text import count, format_number
from grader.quantities.notation import prose_text, symbol_text

_COLOURS = {"верно": 32, "следствие ошибки": 33, "неверно": 31, "не прочитано": 35}
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f]")
_REDRAW_SECONDS = 0.1


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """A `Progress` that draws bars on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress as rich
    from rich.console import Console

    columns = (
        rich.TextColumn("{task.description:<16}"),
        rich.BarColumn(),
        rich.MofNCompleteColumn(),
    )
    # With no thread to redraw them, workers can start by a quick fork.
    bars = rich.Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
    tasks: dict[str, rich.TaskID] = {}
    drawn = 0.0

    def report(stage: str, done: int, total: int) -> None:
        nonlocal drawn
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage)
        bars.update(tasks[stage], completed=done, total=total)
        if done in (0, total) or time.monotonic() - drawn > _REDRAW_SECONDS:
            bars.refresh()
            drawn = time.monotonic()

    with bars:
        yield report


def say(*lines: str) -> None:
    """Print these lines, without any control characters that users' text may hold."""
    for line in lines:
        print(_CONTROLS.sub(" ", line))


def table(rows: Iterable[Sequence[str]], indent: str = "  ") -> None:
    """Print rows in aligned columns. The last is not padded, so it may be long."""
    cells = [[_CONTROLS.sub(" ", cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    coloured = sys.stdout.isatty() and os.name != "nt" and "NO_COLOR" not in os.environ
    for row in cells:
        shown = (
            (f"\x1b[{_COLOURS[cell]}m{cell}\x1b[0m" if coloured and cell in _COLOURS else cell)
            + " " * (width - len(cell))
            for cell, width in zip(row, widths, strict=True)
        )
        print((indent + "  ".join(shown)).rstrip())


if TYPE_CHECKING:
    from grader.course.course import Course
    from grader.records.model import Student
    from grader.results.model import HeldFile, Report, StudentResult
    from grader.workflows.authoring import Audit, NewTable
    from grader.workflows.check import SelfCheck
    from grader.workflows.demo import Demo
    from grader.workflows.generate import Issue
    from grader.workflows.importing import ImportedCourse
    from grader.workflows.keys import SolvedVariants
    from grader.workflows.moodle import MoodleFiles
    from grader.workflows.undoing import HistoryLine

_MOST_LINES = 30


def show_courses(courses: list["Course"]) -> None:
    for course in courses:
        problems = count(len(course.spec.problems), "задача", "задачи", "задач")
        variants = count(len(course.issued_variants), "вариант", "варианта", "вариантов")
        say(f"{course.name}: {course.spec.title} ({problems}, {variants})")
        say(f"  {course.spec.description}", f"  Задачи: {', '.join(course.spec.problems)}", "")


def show_keys(keys: "SolvedVariants", diagrams: bool = False) -> None:
    from grader.marking.diagrams.points import key_points

    for variant, solutions in keys.variants.items():
        for solution in solutions:
            problem = solution.problem
            say(f"Вариант {variant}, задача {problem.id}. {prose_text(problem.spec.title)}")
            given = (
                f"{symbol_text(each.symbol or each.name)} = {each.format(solution.data[each.id])}"
                for each in problem.givens.values()
                if solution.data[each.id] or not each.optional
            )
            say(f"  Дано: {prose_text('; '.join(given))}")
            table(
                (step.id, step.kind.text(solution.values[step.id], 4), prose_text(step.name))
                for step in problem.asked
            )
            table(
                (
                    point.key,
                    point.x_unit.format(point.x, 4),
                    point.y_unit.format(point.y, 4),
                    point.name,
                )
                for point in (key_points(solution) if diagrams else ())
            )
            say("")


def show_issue(issue: "Issue", reprinted: bool = False) -> None:
    folder, total = issue.folder, len(issue.students)
    if reprinted:
        say(f"Перепечатано заданий: {total}.")
    elif issue.changes:
        say(f"Новых студентов: {len(issue.added)}, всего {total}. Выданные данные не изменились.")
    elif len(issue.added) == total:
        say(f"Выдано заданий: {total}.")
    else:
        say(f"Новых студентов: {len(issue.added)}, всего {total}. Выданное раньше не изменилось.")
    table(
        [
            ("Задания и бланки", str(folder.students)),
            ("Все задания для печати", str(folder.all_sheets)),
            ("Ключ и решения", str(folder.instructor)),
            ("Настройки", str(folder.settings_file)),
        ]
    )
    _listed("Исправлено и перепечатано", issue.changes, len(issue.changes))
    if issue.columns:
        say("", *issue.columns)
    _notices(issue.notices)


def show_report(report: "Report", written: Path | None, earlier: "Report | None" = None) -> None:
    """With `earlier`, the report from before a decision, the moves are those of final marks."""
    _summary(report)
    moved = report.moves_since(earlier) if earlier else report.moved
    _listed(
        "Балл изменился" if written else "Балл изменится",
        (_move(*each, earlier) for each in moved),
        # Changed marks are the point of a run; only a flood of first marks is cut short.
        max(_MOST_LINES, sum(before is not None for _, before in moved)),
    )
    _listed("Требует решения", map(_held, report.held), len(report.held))
    if report.held:
        say("  Решить: rgr settle ПАПКА НОМЕР ЗАЧЁТКА; «-» вместо зачётки отложит файл.")
    _listed("Не приняты", (f"{each.file}: {each.reason}" for each in report.rejected))
    flagged = () if earlier else report.students
    _listed(
        "Обратите внимание",
        (f"{each.paper.student.name}: {flag}" for each in flagged for flag in each.flags),
    )
    _listed(
        "Ваш балл или оценка поставлены до последней попытки, и действуют они",
        (_named(each.paper.student) for each in report.students if each.is_override_stale),
    )
    _notices(report.notices)
    if not written:
        say("", "Пробный запуск: ничего не записано.")
        return
    from grader.records.folder import AssignmentFolder

    folder = AssignmentFolder(written)
    say("", f"Журнал: {folder.gradebook}")
    if any(folder.feedbacks.glob("*.pdf")):
        say(f"Отзывы: {folder.feedbacks}")


def show_history(lines: list["HistoryLine"]) -> None:
    for line in lines:
        moment = time.strftime("%d.%m.%Y %H:%M", time.localtime(line.time))
        indent, undone = "  " * (line.action != line.id), " [отменено]" * line.is_undone
        say(f"{line.id:>4}  {moment}  {indent}{line.what}{undone}")
    say("" if lines else "Событий пока нет.", "Отменить решение или загрузку: rgr undo ПАПКА НОМЕР")


def show_demo(demo: "Demo") -> None:
    say("Вымышленная группа получила задания и вернула бланки; они проверены.")
    _summary(demo.report)
    _listed("Требует решения", map(_held, demo.report.held))
    say("", "Откройте:")
    table((what, str(path)) for what, path in demo.files.items())
    _notices(demo.notices)


def show_check(check: "SelfCheck") -> None:
    from grader.marking.model import VERDICT_NAMES

    say(f"{check.form.name}, вариант {check.form.variant}")
    for marks in check.marks.problems:
        say("", f"Задача {marks.problem.id}. {prose_text(marks.problem.spec.title)}")
        table((m.code, m.raw[:24], VERDICT_NAMES[m.verdict], m.advice) for m in marks.steps)
    if points := check.marks.diagrams:
        say("", f"Графики: {_score(check.marks.diagram_score)} из 100")
        table((m.code, m.raw[:24], VERDICT_NAMES[m.verdict], m.hint) for m in points)
    _notices([*check.notices, *check.marks.warnings])
    say("", f"Балл: {_score(check.marks.score)} из 100, {check.marks.solved_text}.")
    _listed("Такую работу вернут на доработку", check.shortfalls)
    say("Окончательную оценку ставит преподаватель.")


def show_audit(audit: "Audit") -> None:
    say(*(f"Предупреждение. {finding}" for finding in audit.warnings))
    say(*(f"Ошибка. {finding}" for finding in audit.faults))
    say(
        f"Курс «{audit.course}». Проверено задач: {audit.problems}, строк таблиц: {audit.rows}, "
        f"ответов: {audit.answers}. Ошибок: {len(audit.faults)}, "
        f"предупреждений: {len(audit.warnings)}."
    )
    say(*audit.notices)


def show_moodle(files: "MoodleFiles") -> None:
    if files.worksheet:
        say(f"Ведомость для Moodle (оценок: {files.filled}): {files.worksheet}")
    if files.feedback_zip:
        say(f"Архив отзывов для Moodle: {files.feedback_zip}")
    if files.tasks_zip:
        say(f"Архив заданий для Moodle (студентов: {files.handed_out}): {files.tasks_zip}")
    _notices(files.notices)
    if files.unsettled:
        say("", "Укажите, кто это: --tie НОМЕР=ЗАЧЁТКА; не из вашего списка: --tie НОМЕР=-")


def show_new_workbook(path: Path) -> None:
    say(f"Образец книги создан: {path}. Замените в нём задачу своей.")
    table([("Сделать курс", f'rgr import "{path}" -o ПАПКА')])


def show_import(imported: "ImportedCourse", is_update: bool) -> None:
    show_new_course(imported.folder, "обновлён" if is_update else "создан")
    _notices(imported.notes)
    for question in imported.questions:
        say("", f"Вопрос. {question.cell}: {question.text}.")
        table([(answer.flag, answer.text) for answer in question.answers])
    if imported.questions:
        say(
            "",
            "Пока есть вопросы, курс не выдаётся. Исправьте книгу или выберите ответы "
            "и повторите команду с ними и с --update.",
        )


def show_new_course(folder: Path, done: str = "создан") -> None:
    say(f"Курс {done}: {folder}. Правьте его файлы в любом текстовом редакторе.")
    name = f'"./{folder}"' if len(folder.parts) == 1 else f'"{folder}"'
    table([("Проверить", f"rgr lint {name}"), ("Посмотреть задание", f"rgr preview {name}")])


def show_tables(tables: list["NewTable"]) -> None:
    for each in tables:
        crowded = f" — диапазоны тесны, строк с неразличимым главным ответом: {each.crowded}"
        say(f"{each.path}{crowded if each.crowded else ''}")


def _summary(report: "Report") -> None:
    say(
        f"Сдали работу: {report.handed_in} из {len(report.enrolled)}. "
        f"Зачтено работ: {report.passed}. "
        f"Требует решения: {len(report.held)}. "
        f"Не принято файлов: {len(report.rejected)}."
        + f" Ждут только записки: {report.waiting}."
        * bool(report.waiting)
    )


def _held(held: "HeldFile") -> str:
    line = f"№ {held.id}. {held.file}: {held.reason}"
    if held.likely:
        line += f" Вероятно, {_named(held.likely.paper.student)}"
        would = (
            f": балл {_score(held.likely.score)} → {_score(held.would.score)}" if held.would else ""
        )
        line += f"{would}."
    return line


def _named(student: "Student") -> str:
    return student.name + f" ({student.record_book})" * student.has_record_book


def _move(result: "StudentResult", before: float | None, earlier: "Report | None") -> str:
    student, after = result.paper.student, result.final_score if earlier else result.score
    said = f"{_named(student)}: {_score(before)} → {_score(after)}"
    grade = earlier.students[student.serial - 1].grade if earlier else result.grade
    return said + f", оценка: {grade or '—'} → {result.grade or '—'}" * (grade != result.grade)


def _score(score: float | None) -> str:
    return "—" if score is None else format_number(score)


def _listed(title: str, lines: Iterable[str], most: int = _MOST_LINES) -> None:
    if found := list(lines):
        say("", f"{title}:", *(f"  {line}" for line in found[:most]))
        if found[most:]:
            say(f"  … и ещё {len(found) - most}; всё есть в журнале и в --json.")


def _notices(notices: Iterable[str]) -> None:
    if found := list(dict.fromkeys(notices)):
        say("", *(f"Внимание. {notice}" for notice in found))
