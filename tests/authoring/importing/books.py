"""Workbooks as authors lay them out. Each can be filled in for any of its variants."""

from openpyxl.workbook.defined_name import DefinedName

from tests.support.workbooks import table_book

HEADER = ["Величина", "Обозначение", "Значение", "Ед. изм."]


def orifice(variant=0):
    """The givens are typed in, and a table has a column for each last digit."""
    heads, bores = [2.5 + n / 2 for n in range(10)], list(range(30, 50, 2))
    return table_book(
        Решение=[
            ["Истечение через отверстие"],
            ["Найдите расход и время, за которое бак опорожнится."],
            [],
            HEADER,
            ["Напор", "H", heads[variant], "м"],
            ["Диаметр отверстия", "d", bores[variant], "мм"],
            ["Диаметр бака", "D", 1.2, "м"],
            ["Коэффициент расхода", "μ", 0.62],
            [],
            ["Площадь отверстия", "ω", "=PI()*(C6/10)^2/4", "см²"],
            ["Расход", "Q", "=C8*C10/10000*SQRT(2*9.81*C5)*1000", "л/с"],
            ["Объём воды", "W", "=PI()*C7^2/4*C5", "м³"],
            ["Время опорожнения", "t", "=2*C12/(C11/1000)/60", "мин"],
        ],
        Варианты=[["Последняя цифра шифра", *range(10)], ["H, м", *heads], ["d, мм", *bores]],
    )


def pipe(variant=0):
    """No header, the value first; formulas pull the givens; named cells; three handbooks."""
    data = "'Исходные данные'"
    turbulent = "IF(AND(A12<10^5,A14<0.05),0.3164/A12^0.25,0.11*(A14/A9+68/A12)^0.25)"
    book = table_book(
        Труба=[
            ["Потери в трубе"],
            [variant + 1, None, "N", "Номер варианта"],
            [f"=VLOOKUP(A2,{data}!A:E,2,0)", "м³/ч", "Q", "Расход"],
            [f"=INDEX({data}!C2:C5,MATCH(A2,{data}!A2:A5,0))", "°C", "t", "Температура воды"],
            [f"=VLOOKUP(A2,{data}!$A$2:$E$5,4,FALSE)", None, None, "Материал"],
            [f"=INDEX({data}!E2:E5,A2)*1000", "м", "l", "Длина"],
            ["=400+10*A2", "кПа", "p1", "Давление в начале"],
            ["=SQRT(4*Расход/3600/PI()/1.2)*1000", "мм", "dр", "Расчётный диаметр"],
            ["=INDEX(Таблицы!A2:A7,MATCH(A8,Таблицы!A2:A7,1)+1)", "мм", "d", "Диаметр"],
            ["=Расход/3600/(PI()*(A9/2000)^2)", "м/с", "v", "Скорость"],
            ["=VLOOKUP(A4,Таблицы!C2:D5,2)", "мм²/с", "ν", "Вязкость"],
            ["=A10*A9/1000/(A11*10^-6)", "—", "Re", "Число Рейнольдса"],
            ['=IF(A12<2320,"ламинарный","турбулентный")', None, None, "Режим течения"],
            ["=VLOOKUP(A5,Таблицы!F1:G3,2,0)", "мм", "Δ", "Шероховатость"],
            [f"=IF(A12<2320,64/A12,{turbulent})", None, "λ", "Коэффициент трения"],
            ["=A15*A6/(A9/1000)*A10^2/19.62", "м", "hl", "Потери напора"],
            ["=A7-9.81*A16", "кПа", "p2", "Давление в конце"],
        ],
        **{"Исходные данные": [
            ["Вариант", "Подача, м³/ч", "t, °C", "Трубы", "L, км"],
            [1, 30, 10, "сталь", 0.3], [2, 0.2, 25, "ПВХ", 0.5],
            [3, 12, 20, "ПВХ", 0.25], [4, 70, 44, "сталь", 1.2],
        ]},
        Таблицы=[
            ["d, мм", None, "t, °C", "ν, мм²/с", None, "Материал", "Шероховатость, мм"],
            [5, None, 10, 1.31, None, "сталь", 0.1], [50, None, 20, 1.01, None, "ПВХ", 0.01],
            [80, None, 30, 0.8], [100, None, 40, 0.66], [150], [200],
        ],
    )  # fmt: skip
    book.defined_names["Расход"] = DefinedName("Расход", attr_text="Труба!$A$3")
    return book


_TWO_WAYS = "=INDEX(Таблица!B2:C4,MATCH(D5,Таблица!A2:A4,1),MATCH(D3,Таблица!B1:C1,1))"
FORMULAS = {
    "Проекция": ("=D4*SIN(RADIANS(D3))+D4*COS(D3*PI()/180)", "кН"),
    "С грубым пи": ("=D4*TAN(D3*3.14/180)", "кН"),
    "Угол наклона": ("=DEGREES(ATAN2(D5,D6/100))", "°"),
    "Момент": ("=-D5^3*D4/D5^2", "кН·м"),
    "Напряжение": ("=D4*1000/(D6*10)^2", "МПа"),
    "Округление": ("=ROUND(D5*7.77,1)+ROUNDUP(-D5/7,2)+ROUNDDOWN(D5/3,1)", "м"),
    "Кратное": ("=CEILING(D6*10/3,5)+FLOOR(D6*10,7)+MOD(D6*10,9)+INT(D6/0.7)", "мм"),
    "Наибольшее": ("=MAX(D5*100,D6*20,250)-MIN(D5*100,D6)", "см"),
    "Логарифмы": ("=LN(D5*100/D6)+LOG(D4)+LOG(D6,2)+EXP(-D5)+POWER(D6,2/3)", None),
    "Сумма": ("=SUM(D10:D11)+AVERAGE(D10,D11)+ABS(-D4)", "кН"),
    "Полезная часть": ("=D4*D7*50%", "кН"),
    "Выбор": ("=CHOOSE(IF(D5>2.2,2,1),D5,D5*2*IFERROR(1/3,0))", "м"),
    "По двум входам": (_TWO_WAYS, None),
    "Плотность газа": ("=100000/287/(D8+273)", "кг/м³"),
    "По Цельсию": ("=D4/D8", "кН/К"),
    "Без перевода": ("=D5*D6", "м²"),
    "Эмпирическая": ("=0.5*D6^0.7+3", "м/с"),
}
_DATA = [(30, 12, 2, 15, 20), (45, 7.5, 3.1, 22, 35), (62, 30, 1.4, 8.5, 80)]


def functions(variant=0):
    """A counter, the unit before the value, and a formula of every kind."""
    angle, force, length, side, heat = _DATA[variant]
    rows = [
        ("Угол", "α", angle, "град"), ("Сила", "F", force, "кН"), ("Длина", "l", length, "м"),
        ("Сторона", "a", side, "см"), ("Доля", "η", 0.7, "%"), ("Температура", "t", heat, "°C"),
        ("Болтов", "n", 4, "шт"),
        *((name, f"y{n}", *rest) for n, (name, rest) in enumerate(FORMULAS.items())),
    ]  # fmt: skip
    book = table_book(
        Расчёт=[["Всё сразу"], ["№", "Наименование", "Размерность", "Результат", "Символ"]]
        + [[n, name, unit, value, symbol] for n, (name, symbol, value, unit) in enumerate(rows, 1)],
        Лист2=[["№", "α, °", "F, кН", "l, м", "a, см", "t, °C"]]
        + [[n, *data] for n, data in enumerate(_DATA, 1)],
        Таблица=[[None, 0, 40], [1, 0.1, 0.2], [1.8, 0.3, 0.4], [3, 0.5, 0.6]],
    )
    book.active["D7"].number_format = "0%"
    return book
