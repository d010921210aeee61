"""The gradebook's first sheet: a row for each student, with the instructor's own columns."""

from collections.abc import Iterator
from functools import cache, partial

from grader.common.text import format_number
from grader.marking.model import VERDICT_COLOURS
from grader.records.events import Override
from grader.results.model import Report, StudentResult
from grader.settings import NO_REPORT, PASSED, REPORT_RETURNED, REWORK, Settings
from grader.workbooks import gradebook_layout as layout
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.columns import STUDENT_COLUMNS, defence_text, student_cells
from grader.workbooks.sheet import CellFormula, CellValue, SheetColumn, SheetLayout, StyledCell

_COMPUTED, _PENALTY, _SHORTFALLS = "Балл", "Штраф", "Почему не зачтено по проверке"
_OWN_SCORE, _OWN_GRADE, _COMMENT = layout.OWN_HEADERS.values()
OWN_COLUMNS = (
    SheetColumn(_OWN_SCORE, 15, styles.CENTRED._replace(fill=styles.TYPE_HERE)),
    SheetColumn(_OWN_GRADE, 15, styles.CENTRED_TEXT._replace(fill=styles.TYPE_HERE)),
    SheetColumn(_COMMENT, 30, styles.LONG_TEXT._replace(fill=styles.TYPE_HERE)),
)
_MISSING = styles.CENTRED._replace(fill=VERDICT_COLOURS["missing"])
_LATE = styles.CENTRED._replace(fill=VERDICT_COLOURS["carried"])
_SOLVED = styles.SHARE._replace(fill=VERDICT_COLOURS["correct"])
_UNREADABLE = styles.PROSE._replace(fill=VERDICT_COLOURS["unreadable"])
_REMARK = styles.LONG_TEXT._replace(size=9)
_LONGEST_LIST = 150


def add_summary(book: Book, report: Report) -> SheetLayout:
    sheet = book.sheet(layout.SUMMARY_SHEET, list(_columns(report)), landscape=True)
    sheet.line(report.title, styles.TITLE)
    sheet.line(_totals(report))
    sheet.line(
        "Свой балл, оценку и комментарий пишите в жёлтых столбцах: итог и ведомость изменятся "
        "сразу. Другие правки в новый журнал не перейдут. Решённые задачи — зелёные.",
        styles.NOTE,
    )
    first = sheet.next_row + 1
    score, grade = _score_formula(sheet), cache(partial(_grade_formula, sheet, report.settings))

    def row(number: int, result: StudentResult) -> list[CellValue]:
        awaited = result.report.awaited if result.report else ""
        earned = report.settings.unless_awaited(result.earned, awaited)
        cells = _cells(result) | {
            layout.FINAL_SCORE: CellFormula(score.format(number), saved_score(result)),
            layout.GRADE: CellFormula(grade(awaited).format(number, earned), result.grade),
        }
        if result.counted and (penalty := result.counted.penalty):
            taken = f"IF({_has_own_score(sheet)},0,{penalty!r})"
            cells[_PENALTY] = CellFormula(taken.format(number), result.penalty)
        return [cells.get(column.header) for column in sheet.columns]

    rows = (row(*each) for each in enumerate(report.students, first))
    sheet.table(rows, frozen=3, least_height=18)
    sheet.printed_columns = sheet.index(_SHORTFALLS) + 1
    if report.students:
        _guide_typing(sheet, first)
    return sheet


def own_cells(override: Override) -> tuple[float | str, str, str]:
    """The instructor's score, grade and comment, as the yellow cells hold them."""
    score = override.score if override.points is None else override.points
    return score, override.grade, override.comment


def saved_score(result: StudentResult) -> float | str:
    """The final score to save with its formula; empty if the student has none."""
    score = result.final_score
    return "" if score is None else score


def refuse_typing(sheet: SheetLayout, cells: str) -> None:
    """Bar typing in these cells: a grade typed there would be gone after the next run."""
    message = (
        f"Эта ячейка заполняется сама. Пишите на листе «{layout.SUMMARY_SHEET}», "
        f"в жёлтых столбцах «{_OWN_SCORE}» и «{_OWN_GRADE}»."
    )
    never = {"validate": "custom", "value": "=FALSE", "ignore_blank": False}
    sheet.validations.append((cells, never | {"error_message": message}))


def _columns(report: Report) -> Iterator[SheetColumn]:
    """The summary's columns, without any that this assignment has no use for."""
    results = report.students
    has_reports = any(result.report for result in results)
    problems = max((len(result.paper.solutions) for result in results), default=0)
    yield from (SheetColumn(layout.SERIAL, 5.5, styles.CENTRED), *STUDENT_COLUMNS)
    yield SheetColumn("Статус", 11, styles.CENTRED)
    yield SheetColumn(_COMPUTED, 8, styles.SCORE)
    yield from (SheetColumn(f"Задача {number + 1}", 8, styles.SHARE) for number in range(problems))
    if any(result.counted and result.counted.marks.lines for result in results):
        yield SheetColumn("Графики", 9, styles.SCORE)
    if any(result.counted and result.counted.penalty for result in results):
        yield SheetColumn(_PENALTY, 8, styles.SCORE)
    yield SheetColumn(layout.FINAL_SCORE, 10.5, styles.SCORE._replace(bold=True))
    yield SheetColumn(layout.GRADE, 21 if has_reports else 15, styles.CENTRED._replace(bold=True))
    yield from OWN_COLUMNS
    yield SheetColumn("Решено", 14, styles.CENTRED)
    yield SheetColumn(_SHORTFALLS, 56, _REMARK)
    if has_reports:
        yield SheetColumn("Записка", 13, styles.CENTRED)
    if any(result.defence for result in results):
        yield SheetColumn("Защита", 24, styles.CENTRED)
    yield SheetColumn("Попыток", 9.5, styles.CENTRED)
    yield SheetColumn("Не прочитано", 18, styles.PROSE)
    yield SheetColumn("Замечания", 56, _REMARK)
    yield SheetColumn("Файл", 44, styles.TEXT)


def _totals(report: Report) -> str:
    parts = [f"Сдали {report.handed_in} из {len(report.enrolled)}."]
    if report.average is not None:
        parts.append(f"Средний балл {format_number(report.average, 3)}.")
    counts = {
        "Зачтено": report.passed,
        "Ждут записки": report.waiting,
        "Файлов, требующих решения": len(report.held),
        "Не принято файлов": len(report.rejected),
        "Работ с замечаниями": sum(bool(result.flags) for result in report.students),
    }
    return " ".join(parts + [f"{what}: {number}." for what, number in counts.items() if number])


def _cells(result: StudentResult) -> dict[str, CellValue]:
    """A student's cells by header, except the cells that hold formulas."""
    override, flags = result.override, list(result.flags)
    if override.score and override.points is None:
        flags.insert(0, f"{_OWN_SCORE} не учтён: нужно число от 0 до 100.")
    if result.is_override_stale:
        flags.insert(0, "Ваш балл или оценка поставлены до последней попытки.")
    headers = (column.header for column in (*STUDENT_COLUMNS, *OWN_COLUMNS))
    cells: dict[str, CellValue] = {
        **dict(zip(headers, (*student_cells(result.paper), *own_cells(override)), strict=True)),
        layout.SERIAL: result.paper.student.serial,
        "Статус": _status(result),
        "Записка": result.report.word if result.report else None,
        "Защита": defence_text(result.defence),
        "Попыток": len(result.attempts),
        "Замечания": _shortened(" ".join(flags)),
    }
    if not result.counted:
        return cells
    marks = result.counted.marks
    for number, problem in enumerate(marks.problems, 1):
        cells[f"Задача {number}"] = StyledCell(
            problem.share, _SOLVED if problem.solved else styles.SHARE
        )
    if unreadable := [m.step.mention for m in marks.steps if m.verdict == "unreadable"]:
        cells["Не прочитано"] = StyledCell(_shortened(", ".join(unreadable)), _UNREADABLE)
    return cells | {
        _COMPUTED: marks.score,
        "Графики": marks.diagram_score,
        "Решено": marks.solved_text,
        _SHORTFALLS: " ".join(result.shortfalls),
        "Файл": result.counted.file,
    }


def _status(result: StudentResult) -> CellValue:
    if result.paper.student.expelled:
        return StyledCell(layout.EXPELLED, _MISSING)
    if not result.counted:
        return StyledCell(layout.NOT_HANDED_IN, _MISSING)
    return StyledCell("после срока", _LATE._replace(shrink=True)) if result.is_late else "сдано"


def _shortened(text: str) -> str:
    """The text, cut short if it is long. Another sheet has it in full."""
    return text if len(text) <= _LONGEST_LIST else text[:_LONGEST_LIST] + "…"


def _cell(sheet: SheetLayout, header: str) -> str:
    """The address of a cell in a formula's own row, `{0}`. Such formulas survive sorting."""
    return sheet.letters(header) + "{0}"


def _has_own_score(sheet: SheetLayout) -> str:
    """The condition that the instructor has typed a valid score."""
    own = _cell(sheet, _OWN_SCORE)
    return f"AND(ISNUMBER({own}),{own}>=0,{own}<=100)"


def _score_formula(sheet: SheetLayout) -> str:
    """The formula of the final score. It must agree with `StudentResult.final_score`."""
    net = computed = _cell(sheet, _COMPUTED)
    if any(column.header == _PENALTY for column in sheet.columns):
        net = f"MAX(0,ROUND({computed}-{_cell(sheet, _PENALTY)},2))"
    return f'IF({_has_own_score(sheet)},{_cell(sheet, _OWN_SCORE)},IF({computed}="","",{net}))'


def _grade_formula(sheet: SheetLayout, settings: Settings, awaited: str) -> str:
    """The formula of the grade, in which `{1}` stands for the grade that the work earns.

    A grade that the instructor typed comes first. A typed score is graded by the scale alone.
    While a written report is lacking, `awaited` stands for any passing grade.
    """
    own, score = _cell(sheet, _OWN_GRADE), _cell(sheet, layout.FINAL_SCORE)
    grade = settings.grade(0)
    by_scale = f'"{grade}"'
    for least in sorted((settings.pass_mark, settings.four_from, settings.five_from)):
        if settings.grade(least) != grade:
            grade = settings.grade(least)
            by_scale = f'IF({score}>={least!r},"{grade}",{by_scale})'
    if awaited:
        by_scale = f'IF({score}>={settings.pass_mark!r},"{awaited}","{settings.grades[-1]}")'
    by_rule = f'IF({_has_own_score(sheet)},{by_scale},"{{1}}")'
    return f'IF(TRIM({own})<>"",TRIM({own}),{by_rule})'


def _guide_typing(sheet: SheetLayout, first: int) -> None:
    """Bar typing in computed cells, check typed scores, and colour the grades."""
    for header in (_COMPUTED, layout.FINAL_SCORE, layout.GRADE, _SHORTFALLS):
        refuse_typing(sheet, sheet.cells(header, first))
    score = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 100}
    message = "Балл — число от 0 до 100. Дробную часть отделяйте запятой."
    sheet.validations.append((sheet.cells(_OWN_SCORE, first), score | {"error_message": message}))
    grade = f"{sheet.letters(layout.GRADE)}{first}"
    for colour, grades in (
        (VERDICT_COLOURS["correct"], (PASSED, "3", "4", "5")),
        (VERDICT_COLOURS["wrong"], (REWORK, "не зачтено", "2")),
        (VERDICT_COLOURS["carried"], (NO_REPORT, REPORT_RETURNED)),
    ):
        condition = "=OR({})".format(",".join(f'{grade}="{each}"' for each in grades))
        sheet.highlights.append((sheet.cells(layout.GRADE, first), condition, colour))
