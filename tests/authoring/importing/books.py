"""Workbooks as authors lay them out. Each can be filled in for any of its variants."""

from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from grader.solving import solve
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


def probe(given, formulas, variants, variant=0):
    """One given, in C4, and a result for each formula, from C5 down."""
    results = [[f"Результат {n}", f"y{n}", each] for n, each in enumerate(formulas, 1)]
    rows = [["Проба"], ["Найдите величины."], HEADER, [given, "x", variants[variant]], *results]
    return table_book(Решение=rows, Варианты=[["Вариант", "x"], *enumerate(variants, 1)])


def canal(variant=0, depth=1.30499243786165):
    """The depth in C9 was found by Goal Seek."""
    flow, width, side, slope = [(4, 3, 1, 0.0004), (22, 7, 1.5, 0.0008)][variant]
    return table_book(
        Задача=[
            ["Равномерное движение в канале"], ["Найдите нормальную глубину."], HEADER,
            ["Расход", "Q", flow, "м³/с"], ["Ширина по дну", "b", width, "м"],
            ["Коэффициент откоса", "m", side], ["Уклон дна", "i", slope],
            ["Коэффициент шероховатости", "n", 0.025],
            ["Нормальная глубина", "h0", depth, "м"],
            ["Площадь сечения", "ω", "=(C5+C6*C9)*C9", "м²"],
            ["Смоченный периметр", "χ", "=C5+2*C9*SQRT(1+C6^2)", "м"],
            ["Гидравлический радиус", "R", "=C10/C11", "м"],
            ["Коэффициент Шези", "C", "=C12^(1/6)/C8", "м^0,5/с"],
            ["Расход при этой глубине", "Qр", "=C10*C13*SQRT(C12*C7)", "м³/с"],
            ["Средняя скорость", "v", "=C4/C10", "м/с"],
        ],
        Варианты=[["Вариант", 1, 2], ["Q, м³/с", 4, 22], ["b, м", 3, 7], ["m", 1, 1.5],
                  ["i", 0.0004, 0.0008]],
    )  # fmt: skip


def shaft(variant=0, accepted=55):
    """The diameter in C7 is accepted by hand, unless a formula is given for it."""
    return table_book(
        Задача=[
            ["Кручение вала"], ["Подберите диаметр вала и найдите напряжение."], HEADER,
            ["Крутящий момент", "T", (1, 6)[variant], "кН·м"],
            ["Допускаемое напряжение", "[τ]", 40, "МПа"],
            ["Требуемый диаметр", "dтр", "=(16*C4*10^6/(PI()*C5))^(1/3)", "мм"],
            ["Принимаем диаметр", "d", accepted, "мм"],
            ["Наибольшее напряжение", "τmax", "=16*C4*10^6/(PI()*C7^3)", "МПа"],
        ],
        Варианты=[["Вариант", 1, 2], ["T, кН·м", 1, 6]],
    )  # fmt: skip


def sections(variant=0, is_across=False):
    """A formula dragged over ten sections, down the sheet or across it."""
    bores = (250, 250, 200, 200, 200, 150, 150, 125, 100, 80)
    table = [["Участок", "l, м", "d, мм", "Q, л/с", "v, м/с", "h, м"]]
    for n, bore in enumerate(bores):
        letter = "BCDEFGHIJK"[n]
        cells = (f"{letter}{9 + at}" if is_across else f"{'BCDE'[at]}{9 + n}" for at in range(4))
        length, d, q, v = cells
        table.append([
            f"{n + 1}–{n + 2}", 100 + 10 * n, bore, f"=$C$4*{10 - n}",
            f"={q}/1000/(PI()*({d}/1000)^2/4)", f"=$C$5*{length}/({d}/1000)*{v}^2/(2*9.81)",
        ])  # fmt: skip
    body = [*map(list, zip(*table, strict=True)), *[[]] * 5] if is_across else table
    return table_book(
        Задача=[
            ["Потери напора"], ["Найдите потери напора на участках."], HEADER,
            ["Узловой расход", "q", 4 + variant, "л/с"], ["Коэффициент трения", "λ", 0.03],
            ["Свободный напор", "Hсв", 10, "м"], [], *body, [],
            ["Сумма потерь", "Σh", "=SUM(B13:K13)" if is_across else "=SUM(F9:F18)", "м"],
            ["Напор в начале", "H", "=C20+C6", "м"],
        ],
        Варианты=[["Вариант", 1, 2, 3], ["q, л/с", 4, 5, 6]],
    )  # fmt: skip


def motor(variant=0):
    """A curve's table, with a chart."""
    power, speed, ratio = [(4, 1430, 2.2), (7.5, 1455, 2.5)][variant]
    points = [
        [n / 10, f"=$C$6*(1-A{n + 14})", f"=2*$C$10/(A{n + 14}/$C$11+$C$11/A{n + 14})"]
        for n in range(1, 11)
    ]
    book = table_book(
        Задача=[
            ["Асинхронный двигатель"], ["Постройте механическую характеристику."], HEADER,
            ["Номинальная мощность", "Pн", power, "кВт"],
            ["Номинальная частота", "nн", speed, "об/мин"],
            ["Синхронная частота", "n1", 1500, "об/мин"],
            ["Перегрузочная способность", "λ", ratio],
            ["Номинальное скольжение", "sн", "=(C6-C5)/C6"],
            ["Номинальный момент", "Mн", "=9550*C4/C5", "Н·м"],
            ["Наибольший момент", "Mк", "=C7*C9", "Н·м"],
            ["Критическое скольжение", "sк", "=C8*(C7+SQRT(C7^2-1))"],
            [], ["Механическая характеристика"], ["s", "n, об/мин", "M, Н·м"], *points,
        ],
        Варианты=[["Вариант", "Pн, кВт", "nн, об/мин", "λ"],
                  [1, 4, 1430, 2.2], [2, 7.5, 1455, 2.5]],
    )  # fmt: skip
    chart = ScatterChart()
    xs, ys = (Reference(book.active, column, 15, column, 24) for column in (1, 3))
    chart.series.append(Series(ys, xs))
    book.active.add_chart(chart, "F2")
    return book


def outflow(variant=0, is_circular=False):
    """The flow in a pipe, by a circular reference or by a table of approximations."""
    head, bore = [(5, 40), (14, 80)][variant]

    def speed(friction):
        return f"=SQRT(2*9.81*$C$4/(1+{friction}*$C$5/($C$6/1000)))"

    def friction(reynolds):
        return f"=0.11*($C$7/$C$6+68/MAX({reynolds},1))^0.25"

    loop = [
        ["Скорость", "v", speed("C11"), "м/с"],
        ["Число Рейнольдса", "Re", "=C9*C6/1000/C8"],
        ["Коэффициент трения", "λ", friction("C10")],
    ]
    tries = [
        [n - 10, friction(f"D{n - 1}") if n > 11 else 0.03, speed(f"B{n}"), f"=C{n}*$C$6/1000/$C$8"]
        for n in range(11, 16)
    ]
    table = [
        [],
        ["№ приближения", "λ", "v, м/с", "Re"],
        *tries,
        [],
        ["Скорость", "v", "=C15", "м/с"],
    ]
    return table_book(
        Задача=[
            ["Расход в трубе"], ["Найдите расход."], HEADER, ["Напор", "H", head, "м"],
            ["Длина трубы", "L", 40, "м"], ["Диаметр", "d", bore, "мм"],
            ["Шероховатость", "Δ", 0.15, "мм"], ["Вязкость", "ν", 1e-6, "м²/с"],
            *(loop if is_circular else table),
            ["Расход", "Q", f"=C{9 if is_circular else 17}*PI()*(C6/1000)^2/4*1000", "л/с"],
        ],
        Варианты=[["Вариант", 1, 2], ["H, м", 5, 14], ["d, мм", 40, 80]],
    )  # fmt: skip


def variant_per_row():
    rows = [
        [n - 2, 0.5 + n / 2, 14 + 2 * n, 0.62, f"=PI()*(C{n}/1000)^2/4",
         f"=D{n}*E{n}*SQRT(2*9.81*B{n})*1000"]
        for n in range(3, 13)
    ]  # fmt: skip
    header = ["Вариант", "H, м", "d, мм", "μ", "ω, м²", "Q, л/с"]
    return table_book(Ответы=[["Истечение через отверстие"], header, *rows])


def forces(variant=0):
    """Formulas pull the givens, and the first variant has a dash."""
    pulls = (f"=VLOOKUP(C4,Варианты!A2:C4,{column},FALSE())" for column in (2, 3))
    return table_book(
        Решение=[
            ["Задача 1. Сумма сил"], ["Найдите сумму."], HEADER, ["Вариант", "N", variant + 1],
            ["Первая сила", "F1", next(pulls), "кН"], ["Вторая сила", "F2", next(pulls), "кН"],
            ["Третья сила", "F3", 5, "кН"], ["Сумма", "R", "=SUM(C5:C7)", "кН"],
            ["Средняя сила", "Fср", "=AVERAGE(C5:C7)", "кН"],
            ["Ответ:", '="R = "&C8&" кН"'], ["Дата", None, "=TODAY()"],
        ],
        Варианты=[["Вариант", "F1, кН", "F2, кН"], [1, 10, "–"], [2, 11, 20], [3, 12, 30]],
    )  # fmt: skip


def nearest(variant=0):
    """Array formulas take the nearest size, and a value by a key of two columns."""
    sizes = (0.3, 1.26, 2.9)
    book = table_book(
        Решение=[["Размер", "a", sizes[variant]], ["Ближайший", "b"], ["Коэффициент", "k"]],
        Ряд=[
            ["Размер", "Вид", "Угол", "k"],
            [0.4, "отвод", "45", 0.3],
            [1.2, "отвод", "90", 0.7],
            [2.4],
        ],
        Варианты=[["Вариант", "a"], *enumerate(sizes, 1)],
    )
    gaps = "ABS(C1-Ряд!A2:A4)"
    book.active["C2"] = ArrayFormula("C2", f"=INDEX(Ряд!A2:A4,MATCH(MIN({gaps}),{gaps},0))")
    book.active["C3"] = ArrayFormula(
        "C3", '=C2*INDEX(Ряд!D2:D3,MATCH("отвод90",Ряд!B2:B3&Ряд!C2:C3,0))'
    )
    return book


def keys(problem, step):
    """A step's key in each variant, in SI."""
    return [solve(problem, data).values[step] for data in problem.rows.values()]
