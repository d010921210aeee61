"""A small worked workbook for an author to overwrite with their own problem."""

import io
import math
from typing import Any

ADVICE_SHEET = "Как заполнять"

_GIVENS = (
    ("Диаметр бака", "D", 1.2, "м"),
    ("Глубина воды", "H", 2.0, "м"),
    ("Диаметр люка", "d", 400, "мм"),
    ("Плотность воды", "ρ", 1000, "кг/м³"),
)
_PRESSURE, _AREA = 1000 * 9.81 * 2.0 / 1000, math.pi * 1.2**2 / 4
_STEPS = (
    ("Избыточное давление на дно", "p", "=C9*9.81*C7/1000", "кПа", _PRESSURE, False),
    ("Площадь дна", "S", "=PI()*C6^2/4", "м²", _AREA, False),
    ("Сила давления на дно", "F", "=C12*C13", "кН", _PRESSURE * _AREA, True),
    (
        "Сила давления на люк",
        "Fл",
        "=C12*PI()*(C8/1000)^2/4",
        "кН",
        _PRESSURE * math.pi * 0.04,
        True,
    ),
)
_VARIANTS = (
    ("Последняя цифра шифра", *range(10)),
    ("D, м", *(round(1.2 + 0.2 * digit, 1) for digit in range(10))),
    ("H, м", 2, 4.5, 3, 5.5, 2.5, 5, 3.5, 6, 4, 1.5),
    ("d, мм", 400, 450, 500, 550, 600, 650, 700, 750, 800, 850),
)
_ADVICE = (
    "Замените задачу своей и загрузите книгу на странице выдачи (или: rgr import КНИГА -o ПАПКА).",
    "Над таблицей пишите название и условие. Таблицу исходных данных программа напечатает сама.",
    "Формула, протянутая по участкам или точкам, станет таблицей расчёта: подпишите её столбцы.",
    "Одна строка — одна величина. Число — исходное данное, формула — шаг решения и строка бланка.",
    "Считайте в тех единицах, что стоят в строках, с переводными множителями вроде /1000.",
    "Главные ответы выделите жирным. Строку, которую спрашивать не нужно, скройте.",
    "На листе «Варианты» подпишите величины теми же обозначениями, с единицами. Первая ячейка "
    "говорит, как выбирать вариант: «Вариант» (по списку), «Последняя цифра шифра», "
    "«Предпоследняя цифра шифра», «Первая буква фамилии».",
    "Рисунок вставьте на лист с решением: «Вставка → Рисунки», PNG или JPEG.",
    "Каждая следующая задача — на своём листе. Этот лист можно удалить.",
)


def starter_workbook() -> bytes:
    """An .xlsx that imports as it stands."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        _write_solution(book, book.add_worksheet("Решение"))
        variants = book.add_worksheet("Варианты")
        variants.set_column(0, 0, 25)
        for row, cells in enumerate(_VARIANTS):
            look = {"border": 1, "align": "center", "bold": not row}
            variants.write_row(row, 0, cells, book.add_format(look))
        advice = book.add_worksheet(ADVICE_SHEET)
        advice.set_column(0, 0, 100, book.add_format({"text_wrap": True, "valign": "top"}))
        advice.write_column(0, 0, _ADVICE)
    return buffer.getvalue()


def _write_solution(book: Any, sheet: Any) -> None:
    def boxed(**look: object) -> Any:
        return book.add_format({"border": 1, **look})

    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 36)
    sheet.set_column(1, 3, 14)
    sheet.write("A1", "Давление воды на дно бака", book.add_format({"bold": True, "font_size": 14}))
    statement = (
        "Открытый цилиндрический бак заполнен водой. В его дне есть круглый люк. Найдите силы "
        "избыточного давления на всё дно и на крышку люка."
    )
    sheet.merge_range("A2:D2", statement, book.add_format({"text_wrap": True, "valign": "top"}))
    sheet.set_row(1, 34)
    header = ("Величина", "Обозначение", "Значение", "Ед. изм.")
    sheet.write_row("A4", header, boxed(bold=True, bg_color="#E8EEF4"))
    for place, text in (("A5", "Дано"), ("A11", "Решение")):
        sheet.write(place, text, book.add_format({"italic": True}))
    for row, cells in enumerate(_GIVENS, 5):
        sheet.write_row(row, 0, cells, boxed())
    for row, (*texts, value, is_main) in enumerate(_STEPS, 11):
        sheet.write_row(row, 0, texts, boxed())
        sheet.write_formula(row, 2, texts[2], boxed(bold=is_main, num_format="0.00"), value)
