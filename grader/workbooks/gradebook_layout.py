"""The words of a gradebook, shared by its writer and its reader."""

from grader.assignment.overrides import OverrideField

GRADEBOOK_FORMAT = 1

SUMMARY_SHEET = "Сводка"
STEPS_SHEET = "Шаги"
TALLIES_SHEET, REJECTED_SHEET, FLAGS_SHEET, ATTEMPTS_SHEET, REGISTER_SHEET = OTHER_SHEETS = (
    "Частые ошибки", "Не принято", "Замечания", "Попытки", "Ведомость",
)  # fmt: skip

NO_WORK = "Проверенных работ пока нет."
NOT_HANDED_IN, EXPELLED = "не сдано", "отчислен"

SERIAL, FINAL_SCORE, GRADE = "№", "Итоговый балл", "Оценка"
OWN_HEADERS: dict[OverrideField, str] = {
    "score": "Балл преподавателя",
    "grade": "Оценка преподавателя",
    "comment": "Комментарий",
}

# The baseline's first row is the mark, the format and the assignment's id. Each further row is a
# student's serial, name, record book and own cells, as the summary was written with them.
BASELINE_SHEET = "rgr"
BASELINE_MARK = "rgr-gradebook"
