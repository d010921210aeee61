"""A student who has only the book's text, and follows it to their own data.

It knows nothing of the program: it reads the Russian sentences and the tables as they are printed.
"""

import re

HEADS = ("Вариант", "Цифра", "Цифры", "Буква", "Сумма", "Номер")
PICKS = {
    "номеру в списке группы": lambda s: s.place,
    "последней цифре номера в списке группы": lambda s: s.place % 10,
    "последней цифре номера зачётки": lambda s: s.digits[-1],
    "предпоследней цифре номера зачётки": lambda s: s.digits[-2],
    "третьей с конца цифре номера зачётки": lambda s: s.digits[-3],
    "первой цифре номера зачётки": lambda s: s.digits[0],
    "двум последним цифрам номера зачётки": lambda s: 10 * s.digits[-2] + s.digits[-1],
    "сумме цифр номера зачётки": lambda s: sum(s.digits),
    "сумме двух последних цифр номера зачётки": lambda s: sum(s.digits[-2:]),
    "последней цифре суммы цифр номера зачётки": lambda s: sum(s.digits) % 10,
    "первой букве фамилии": lambda s: s.name[0],
    "второй букве имени": lambda s: s.name.split()[1][1].upper(),
}


class Reader:
    """`text` has a line for each row of a table, with two spaces or more between its cells."""

    def __init__(self, text, name, record_book, place):
        self.name, self.place = name, place
        self.digits = [int(digit) for digit in re.findall(r"\d", record_book)]
        text = text.replace("\xa0", " ").replace("\u202f", " ")
        text = text[text.rindex("Как найти свой вариант\n") :]
        text = re.split("(?m)^ *(?:Пример решения|Приложение)", text)[0]
        self.preface, *problems = re.split(r"(?m)^ *Задача (\d+)\. ", text)
        self.problems = dict(zip(problems[::2], problems[1::2], strict=True))
        self.words = " ".join(self.preface.split())

    def data(self):
        """For each of the student's problems, by its number, each column's head with its value."""
        found = {number: self._data_of(self.problems[number]) for number in self._own_problems()}
        if "только те, чьи значения есть во всех её таблицах" in self.words:
            return {number: data for number, data in found.items() if data is not None}
        return found

    def _own_problems(self):
        said = re.search(r"Свои задачи найдите по (.*?)\.(.*)", self.preface, re.DOTALL)
        if not said:
            return list(self.problems)
        return own_cells(said[2], self._pick(said[1]), "Задачи")["Задачи"].split(", ")

    def _data_of(self, problem):
        data = {}
        for table in re.split(r"Таблица [\d.]+ Выберите значения по ", problem)[1:]:
            rule, rest = table.split("\n", 1)
            if not (cells := own_cells(rest, self._pick(rule.strip()))):
                return None
            data |= cells
        return data

    def _pick(self, rule):
        if rule == "номеру варианта":
            return self._variant()
        value = PICKS[rule](self)
        if rule == "номеру в списке группы":
            last = int(re.search(r"вычитайте из него (\d+)", self.words)[1])
            while value > last:
                value -= last
        return value

    def _variant(self):
        if said := re.search(r"Номер вашего варианта равен (.*?)\.", self.words):
            return self._pick(said[1])
        said = re.search(r"Найдите номер своего варианта по (.*?)\.", self.words)
        table = self.preface.split("Свои задачи")[0]
        variant = own_cells(table, self._pick(said[1]), "Вариант")["Вариант"]
        return int(variant) if variant.isdecimal() else variant


def own_cells(text, value, under=None):
    """The cells that stand with the label for `value`, whichever way the tables are turned."""
    found = {}
    for table in _tables(text, under):
        upright = not _is_label(table[0][1])
        heads, *rows = table if upright else zip(*table, strict=True)
        width = heads.index(heads[0], 1) if heads[0] in heads[1:] else len(heads)
        for label, *cells in (x[at : at + width] for x in rows for at in range(0, len(x), width)):
            if _covers(label, value):
                found |= dict(zip(heads[1:width], cells, strict=True))
    return found


def _tables(text, under):
    tables, is_open = [], False
    for cells in (re.split(r" {2,}", line.strip()) for line in text.splitlines() if line.strip()):
        if cells[0] in HEADS and cells[0] != under and cells[1:]:
            tables.append([cells])
            is_open = True
        elif is_open := is_open and len(cells) > 1:
            tables[-1].append(cells)
    return tables


def _is_label(text):
    return re.fullmatch(r"(?:(?:\d+(?:–\d+| и больше)?|[А-ЯЁ])(?:, |$))+", text)


def _covers(label, value):
    for each in label.split(", "):
        span = re.fullmatch(r"(\d+)(?:–(\d+)|( и больше))?", each)
        if span and isinstance(value, int):
            if int(span[1]) <= value <= (value if span[3] else int(span[2] or span[1])):
                return True
        elif each == value:
            return True
    return False
