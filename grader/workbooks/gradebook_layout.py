"""The names of a gradebook's sheets and columns, shared by its writer and its reader."""

from grader.records.events import OverrideField

GRADEBOOK_FORMAT = 2

SUMMARY_SHEET = "Сводка"
STEPS_SHEET = "Шаги"
OTHER_SHEETS = (
    "Частые ошибки",
    "Требует решения",
    "Не принято",
    "Замечания",
    "Попытки",
    "Ведомость",
)
TALLIES_SHEET, HELD_SHEET, REJECTED_SHEET, FLAGS_SHEET, ATTEMPTS_SHEET, REGISTER_SHEET = (
    OTHER_SHEETS
)

NO_WORK = "Проверенных работ пока нет."
NOT_HANDED_IN, EXPELLED = "не сдано", "отчислен"

SERIAL, FINAL_SCORE, GRADE = "№", "Итоговый балл", "Оценка"
OWN_HEADERS: dict[OverrideField, str] = {
    "score": "Балл преподавателя",
    "grade": "Оценка преподавателя",
    "comment": "Комментарий",
}

# The baseline is a hidden sheet. Its first row holds BASELINE_MARK, the format, the assignment's
# id and the id of its last event. Each further row holds a student's serial, name and record book,
# and the instructor's score, grade and comment as they were when the gradebook was written.
BASELINE_SHEET = "rgr"
BASELINE_MARK = "rgr-gradebook"
