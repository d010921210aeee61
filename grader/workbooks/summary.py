"""The gradebook's first sheet: a row for each student, with the instructor's own columns."""

from statistics import fmean

from grader.assignment.overrides import Override
from grader.common.wording import format_number
from grader.marking.model import VERDICT_COLOURS
from grader.results.model import Report, StudentResult
from grader.settings import PASSED, REWORK, Settings
from grader.workbooks import gradebook_layout as layout
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.rows import Formula, Styled, Value
from grader.workbooks.sheet import Column, Sheet
from grader.workbooks.students import STUDENT_COLUMNS, student_cells

_COMPUTED = "Балл"
_OWN_SCORE, _OWN_GRADE, _COMMENT = layout.OWN_HEADERS.values()
OWN_COLUMNS = (
    Column(_OWN_SCORE, 15, styles.CENTRED._replace(fill=styles.TYPE_HERE)),
    Column(_OWN_GRADE, 15, styles.CENTRED_TEXT._replace(fill=styles.TYPE_HERE)),
    Column(_COMMENT, 30, styles.LONG_TEXT._replace(fill=styles.TYPE_HERE)),
)
_HANDED_IN = Styled("сдано", styles.CENTRED)
_MISSING = Styled(layout.NOT_HANDED_IN, styles.CENTRED._replace(fill=VERDICT_COLOURS["missing"]))
_UNREADABLE = styles.PROSE._replace(fill=VERDICT_COLOURS["unreadable"])
_LONGEST_LIST = 150


def add_summary(book: Book, report: Report) -> Sheet:
    problems = max((len(result.paper.solutions) for result in report.students), default=0)
    sheet = book.sheet(layout.SUMMARY_SHEET, _columns(problems), landscape=True)
    sheet.line(report.title, styles.TITLE)
    sheet.line(_totals(report))
    sheet.line(
        "Свой балл, оценку и комментарий пишите в жёлтых столбцах: итог и ведомость изменятся "
        "сразу. Другие правки при следующей проверке не сохранятся.",
        styles.NOTE,
    )
    first = sheet.next_row + 1
    score, grade = _score_formula(sheet), _grade_formula(sheet, report.settings)
    sheet.table(
        (
            (
                result.paper.student.serial,
                *student_cells(result.paper),
                _HANDED_IN if result.counted else _MISSING,
                result.score,
                *_shares(result, problems),
                Formula(score.format(row), saved_score(result)),
                Formula(grade.format(row), result.grade),
                *own_cells(result.override),
                *_particulars(result),
            )
            for row, result in enumerate(report.students, first)
        ),
        frozen=3,
    )
    sheet.printed_columns = sheet.index(_COMMENT) + 1
    if report.students:
        _guide_typing(sheet, first)
    return sheet


def own_cells(override: Override) -> tuple[float | str, str, str]:
    score = override.score if override.points is None else override.points
    return score, override.grade, override.comment


def saved_score(result: StudentResult) -> float | str:
    score = result.final_score
    return "" if score is None else score


def refuse_typing(sheet: Sheet, cells: str) -> None:
    """A grade typed over a computed cell would be gone after the next run."""
    message = (
        f"Эта ячейка заполняется сама. Пишите на листе «{layout.SUMMARY_SHEET}», "
        f"в жёлтых столбцах «{_OWN_SCORE}» и «{_OWN_GRADE}»."
    )
    never = {"validate": "custom", "value": "=FALSE", "ignore_blank": False}
    sheet.validations.append((cells, never | {"error_message": message}))


def _columns(problems: int) -> list[Column]:
    return [
        Column(layout.SERIAL, 5.5, styles.CENTRED),
        *STUDENT_COLUMNS,
        Column("Статус", 10, styles.CENTRED),
        Column(_COMPUTED, 8, styles.SCORE),
        *(Column(f"Задача {number + 1}", 8, styles.SHARE) for number in range(problems)),
        Column(layout.FINAL_SCORE, 10.5, styles.SCORE._replace(bold=True)),
        Column(layout.GRADE, 15, styles.CENTRED._replace(bold=True)),
        *OWN_COLUMNS,
        Column("Попыток", 9.5, styles.CENTRED),
        Column("Не прочитано", 18, styles.PROSE),
        Column("Замечания", 56, styles.LONG_TEXT),
        Column("Файл", 44, styles.TEXT),
    ]


def _totals(report: Report) -> str:
    scores = [result.score for result in report.students if result.score is not None]
    parts = [f"Сдали {len(scores)} из {len(report.students)}."]
    if scores:
        parts.append(f"Средний балл {format_number(fmean(scores), 3)}.")
    counts = {
        "Не принято файлов": len(report.rejected),
        "Работ с замечаниями": sum(bool(result.flags) for result in report.students),
    }
    return " ".join(parts + [f"{what}: {number}." for what, number in counts.items() if number])


def _shares(result: StudentResult, problems: int) -> list[float | None]:
    shares = [each.share for each in result.counted.marks.problems] if result.counted else []
    return [*shares, *[None] * (problems - len(shares))]


def _particulars(result: StudentResult) -> tuple[Value, ...]:
    counted, override = result.counted, result.override
    marks = counted.marks.steps if counted else []
    unreadable = ", ".join([mark.code for mark in marks if mark.verdict == "unreadable"])
    flags = list(result.flags)
    if override.score and override.points is None:
        flags.insert(0, f"{_OWN_SCORE} не учтён: нужно число от 0 до 100.")
    return (
        len(result.attempts),
        Styled(_shortened(unreadable), _UNREADABLE) if unreadable else None,
        _shortened(" ".join(flags)),
        counted.file if counted else None,
    )


def _shortened(text: str) -> str:
    """The whole of it is on another sheet."""
    return text if len(text) <= _LONGEST_LIST else text[:_LONGEST_LIST] + "…"


# These formulas read only their own row, `{0}`, so they survive sorting.
def _score_formula(sheet: Sheet) -> str:
    """As `StudentResult.final_score`."""
    own, computed = (sheet.letters(header) + "{0}" for header in (_OWN_SCORE, _COMPUTED))
    return f'IF(AND(ISNUMBER({own}),{own}>=0,{own}<=100),{own},IF({computed}="","",{computed}))'


def _grade_formula(sheet: Sheet, settings: Settings) -> str:
    own, score = (sheet.letters(header) + "{0}" for header in (_OWN_GRADE, layout.FINAL_SCORE))
    grade = settings.grade(0)
    by_scale = f'"{grade}"'
    for least in sorted((settings.pass_mark, settings.four_from, settings.five_from)):
        if settings.grade(least) != grade:
            grade = settings.grade(least)
            by_scale = f'IF({score}>={least!r},"{grade}",{by_scale})'
    return f'IF(TRIM({own})<>"",TRIM({own}),IF({score}="","",{by_scale}))'


def _guide_typing(sheet: Sheet, first: int) -> None:
    for header in (_COMPUTED, layout.FINAL_SCORE, layout.GRADE):
        refuse_typing(sheet, sheet.cells(header, first))
    score = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 100}
    message = "Балл — число от 0 до 100. Дробную часть отделяйте запятой."
    sheet.validations.append((sheet.cells(_OWN_SCORE, first), score | {"error_message": message}))
    grade = f"{sheet.letters(layout.GRADE)}{first}"
    for colour, grades in (
        (VERDICT_COLOURS["correct"], (PASSED, "3", "4", "5")),
        (VERDICT_COLOURS["wrong"], (REWORK, "не зачтено", "2")),
    ):
        condition = "=OR({})".format(",".join(f'{grade}="{each}"' for each in grades))
        sheet.highlights.append((sheet.cells(layout.GRADE, first), condition, colour))
