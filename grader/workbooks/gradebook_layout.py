"""The words of a gradebook, shared by its writer and its reader."""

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

# The baseline's first row is the mark, the format, the assignment's id and its last event's id.
# Each further row is a student's serial, name, record book and own cells, as the summary had them.
BASELINE_SHEET = "rgr"
BASELINE_MARK = "rgr-gradebook"
