"""The audit's findings in the editor's words, each tied to the part of the problem that has it."""

import re
from contextlib import suppress
from typing import NamedTuple

from grader.audit.model import Finding
from grader.authoring.editing.formula_showing import show_formula
from grader.authoring.editing.problem import EditedProblem
from grader.course.formula import parse_formula
from grader.errors import InputError
from grader.quantities.notation import prose_text

# A message's words for the fields of a file, with the editor's words for them.
_REWORDED = {
    r"не удаётся прочитать формулу «».*|не ясно, (как вычислять шаг|в чём ошибка).*": (
        "заполните пустые поля: здесь не хватает формулы или условия."
    ),
    r"у случая нет условия.*": "впишите условие: без него может быть только последний случай.",
    r"не задано правило выбора.*": "впишите условие выбора.",
    r"кривая не задана.*|линия «\w+» не задана.*": "впишите точки или формулу кривой с пределами.",
    r"в задаче ничего не спрашивается.*": "добавьте хотя бы один шаг, который спрашивается.",
    r"в папке курса нет файла «[\w-]+\.csv».*|не найдена шапка таблицы.*|^файл пуст.*": (
        "нужна хотя бы одна величина, которая меняется по вариантам. Задайте ей диапазон или "
        "вставьте таблицу."
    ),
    r"величины нет в таблице.*": "впишите значение или нажмите «Менять по вариантам».",
    r"в шаблоне неизвестное имя («.+?»).*": (
        r"значение шага \1 в текст не вставить: это ответ. Обозначение ставят между знаками $."
    ),
    r"ошибка в записи шаблона.*": "проверьте фигурные скобки: в них пишут обозначение, как {d}.",
    r"нет такого имени: («.+?»).*": r"в задаче нет величины \1.",
    r"задайте signed, min или max": "отметьте «Может быть отрицательным» или измените пределы",
    r"пометьте шаг: empirical = true": "отметьте «Эмпирическая формула»",
    r"задайте (ей )?optional = true": "отметьте «Есть не во всех вариантах»",
    r"(задайте|задайте величине) difference = true": "отметьте «Разность температур»",
    r"Уберите listed = false или вставьте {{ (\w+) }}": r"Отметьте «Печатать» или вставьте «\1»",
    r"Задайте graph = true": "Отметьте «Можно снять с графика»",
    r"уберите graph = true": "снимите отметку «Можно снять с графика»",
    r"шагу floor или tolerance": "шагу допуск в процентах или в его единицах",
    r"\bв границах between": "в границах поиска",
    r"(Добавьте )?between = \[от, до\]": r"\1границы поиска",
    r"(границы |граница )between": r"\1поиска",
    r"\bbetween \(границы задаются в СИ\)": "границы поиска (они задаются в СИ)",
    r"\bв \[given\]": "в исходные данные",
    r"\bв \[draw\] |^[Рр]аздел \[draw\]: ": "",
    r"\brequire\b": "условия на данные",
    r"\btolerance\b": "допуск",
    r"\bdigits\b": "число значащих цифр",
    r"\bуберите when\b": "уберите условие",
    r" (when|first|choose|where)\b": "",
    r" Флаги для rgr import.*": "",
    r"Если [^.]*(skip|held_past_ends|text) = .*": "",
}
_TEXT_FIELDS = {"statement", "rules", "diagrams"}


class Note(NamedTuple):
    """A finding as the editor shows it."""

    key: str
    """The part that it stands by: a given's, step's or diagram's key, "table" or "statement"."""
    subject: str
    """That part's name, for the list of all findings."""
    text: str
    is_fault: bool


def note_of(problem: EditedProblem, finding: Finding) -> Note:
    key, subject = _part_of(problem, finding)
    rows = ", ".join(finding.rows[:8]) + ", …" * (len(finding.rows) > 8)
    where = rows and f"{'варианты' if finding.rows[1:] else 'вариант'} {rows}: "
    if key == "table" and (cell := re.search(r"строка (\d+), (величина «.*»)", finding.file)):
        where = f"{cell[2]}, {int(cell[1]) - 1}-я строка: "
    text = in_editors_words(problem, f"{where}{finding.fault.rstrip('.')}. {finding.mend}")
    return Note(key, subject, text, finding.is_fault)


def in_editors_words(problem: EditedProblem, text: str) -> str:
    """A message with symbols and typed formulas in place of ids, and no fields of a file."""

    def typed(quoted: re.Match[str]) -> str:
        with suppress(InputError):
            names = parse_formula(quoted[1]).names - {"pi"}
            if names and names <= problem.spelling.shown.keys():
                return f"«{show_formula(quoted[1], problem.spelling)}»"
        return quoted[0]

    for pattern, words in _REWORDED.items():
        text = re.sub(pattern, words, text)
    shown = problem.spelling.shown
    text = re.sub(
        r"(?<=по кругу: )[\w, ]+",
        lambda x: ", ".join(shown.get(i, i) for i in x[0].split(", ")),
        text,
    )
    text = re.sub(r"«([^«»]+)»", typed, text).strip()
    return text[:1].upper() + text[1:]


def _part_of(problem: EditedProblem, finding: Finding) -> tuple[str, str]:
    """The key and the name of the part that a finding is about."""
    place = f"{finding.file}, шаг «{finding.step}»"
    if "workbook" in problem.fields and (cell := re.search(r"ячейка (\w+)", finding.file)):
        return "workbook", f"Ячейка {cell[1]}"
    if re.search(r"\.(csv|xlsx?|ods|docx)\b", finding.file) or ".csv»" in finding.text:
        return "table", "Таблица вариантов"
    named = re.findall(r"(?:шаг|величина|величины) «(.*?)»", f"{place} {finding.text}")
    for id in filter(None, named):
        for key, group in problem.instances.items():
            for each in (x for x in group if x.get("id") == id):
                return key, prose_text(str(each.get("name")))
    for at, plot in enumerate(problem.get("plot") or ()):
        lines = [f"«{line.get('label') or line.get('ask')}»" for line in plot.get("line", ())]
        if any(
            x.lower() in f"{place} {finding.text}".lower()
            for x in (f"«{plot.get('title')}»", *lines)
        ):
            return f"plot/{at}", prose_text(str(plot.get("title")))
    if any(f"«{name}»" in place for name in _TEXT_FIELDS) or re.search(r"\.(svg|png|jpe?g)", place):
        return "statement", "Условие"
    if "draw" in place:
        return "table", "Диапазоны"
    return ("step", "Решение") if "ничего не спрашивается" in finding.text else ("", "")
