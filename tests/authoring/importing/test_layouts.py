"""What the importer makes of a workbook, and what it refuses."""

import io
import itertools
import re
import tomllib

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.drawing.image import Image as Drawing
from openpyxl.styles import Font
from PIL import Image

from grader.authoring.importing.survey import Survey
from grader.authoring.importing.workbook import read_workbook
from grader.course.course import load_course
from grader.errors import InputError
from grader.solving import solve
from grader.workflows.authoring import lint
from grader.workflows.importing import import_upload, import_workbook, new_workbook
from tests.authoring.importing.books import HEADER, forces, keys, orifice, shaft
from tests.support.workbooks import patched, saved, table_book, zipped

SIDE = ["Сторона", "a", 20, "см"]
SIDES = [["Вариант", "a, см"], [1, 20], [2, 30]]


def square(formula="=C1^2", unit="см²", **sheets):
    return table_book(Решение=[SIDE, ["Площадь", "S", formula, unit]], **sheets or {"Лист2": SIDES})


def test_the_course_is_what_a_person_would_write(imported):
    result, problem = imported(orifice())
    written = tomllib.loads((result.folder / "p1.toml").read_text(encoding="utf-8"))
    assert (result.title, result.notes) == ("Истечение через отверстие", ())
    assert written["statement"] == "Найдите расход и время, за которое бак опорожнится."
    assert [step["cell"] for step in written["step"]] == [f"Решение!C{n}" for n in range(10, 14)]
    assert written["rules"] == ["Примите $g$ = 9,81 м/с²."]
    assert not any(step.printed for step in problem.asked)
    assert solve(problem, problem.rows["0"]).answers == pytest.approx(
        {"omega": 7.069e-4, "Q": 3.069e-3, "W": 2.827, "t": 30.71 * 60}, rel=2e-4
    )
    assert problem.parts[0].selector.wording == "последней цифре номера зачётки"


@pytest.mark.parametrize("has_header", [True, False])
def test_any_order_of_columns(has_header):
    sheets = {}
    for number, order in enumerate(itertools.permutations(range(4))):
        value = "ABCD"[order.index(2)]
        rows = [
            HEADER if has_header else [None] * 4,
            ["Напор", "H", 2, "м"],
            ["Масса", "m", 3, "т"],
        ]
        rows.append(["Работа", "A", f"=9.81*{value}2*{value}3", "кДж"])
        sheets[f"Лист{number}"] = [[row[at] for at in order] for row in rows]
    for layout in Survey(read_workbook(saved(table_book(**sheets)))).layouts.values():
        assert [(row.name, row.symbol, row.unit) for row in layout.labels.values()] == [
            ("Напор", "H", "м"), ("Масса", "m", "т"), ("Работа", "A", "кДж"),
        ]  # fmt: skip


@pytest.mark.parametrize(
    "rows",
    [
        [["Сторона a, см", 20], ["Площадь S, м²", "=(B1/100)^2"]],
        [["a, см", "S, м²"], [20, "=(A2/100)^2"]],
        [[1, *SIDE], [2, "Площадь", "S", "=(D1/100)^2", "м²"]],
        [["Сторона", "a =", "20", "см"], ["Площадь", "S =", "=C1*C1/10000", "кв. м"]],
        [[*SIDE, None, "Площадь", "S", "=(C1/100)^2", "м2"]],
        [[*SIDE, "=C1/100", "м"], ["Площадь", "S", "=E1^2", "м²"]],
        [SIDE, ["Сторона в метрах", "a", "=C1/100", "м"], ["Площадь", "S", "=C2^2", "м²"]],
        [["Дано"], [*SIDE[:2], None, "см"], ["Решение"], ["Площадь", "S", "=C2^2/10^4", "м²"]],
        [HEADER, SIDE, ["Величина", "Символ", "Формула", "Ед.", "Результат"],
         ["Площадь", "S", "S = a²", "м²", "=C2^2*0.0001"]],
    ],
)  # fmt: skip
def test_other_layouts(rows, imported):
    _, problem = imported(table_book(Решение=rows, Варианты=SIDES))
    assert (list(problem.givens), list(problem.steps)) == (["a"], ["S"])
    assert keys(problem, "S") == pytest.approx([0.04, 0.09])


@pytest.mark.parametrize(
    "table",
    [
        [["Исходные данные"], [], ["Вариант", "a, мм"], [1, 200], [], [2, 300], [3, 400]],
        [
            ["Вариант", 1, 2],
            ["Сторона, см", 20, 30],
            [],
            ["Вариант", 3, 4],
            ["Сторона, см", 40, 50],
        ],
        [["Величина", "Номер варианта"], [None, 1, 2, 3], ["а, см", 20, 30, 40]],
    ],
)
def test_other_variant_tables(table, imported):
    _, problem = imported(square(Данные=table))
    assert keys(problem, "S")[:3] == pytest.approx([0.04, 0.09, 0.16])


@pytest.mark.parametrize("formula", ["=Данные!B2", "=HLOOKUP(F1,Данные!B1:C2,2)"])
def test_a_formula_tells_which_line_is_which_given(formula, imported):
    book = square(Данные=[["Вариант", 1, 2], ["Ребро, см", 20, 30]])
    book.active["C1"], book.active["F1"] = formula, 1
    assert keys(imported(book)[1], "S") == pytest.approx([0.04, 0.09])


@pytest.mark.parametrize("pull", ["INDEX(Данные!B2:C3,F1,2)", "VLOOKUP(F1,Данные!A:C,3,0)"])
def test_a_pull_inside_a_formula_that_also_computes_with_the_variants_number(pull, imported):
    book = table_book(
        Решение=[[*[None] * 5, 1], [], ["Площадь", "S", f"={pull}^2+F1", "см²"]],
        Данные=[["Вариант", "b, см", "a, см"], [1, 5, 20], [2, 6, 30]],
    )
    assert keys(imported(book, unused="Данные!B1")[1], "S") == pytest.approx([0.0401, 0.0902])


def test_a_link_to_another_file_uses_its_saved_value(imported):
    book = square("=C1*C3")
    for column, cell in enumerate(["Высота", "h", "=[1]Лист1!A1", "см"], 1):
        book.active.cell(3, column, cell)
    result, problem = imported(patched(saved(book), b"A1</f><v></v>", b"A1</f><v>5</v>"))
    assert keys(problem, "S") == pytest.approx([0.01, 0.015]) and "h" in problem.givens
    assert "ячейка C3: ссылка на другую книгу" in str(result.notes)


def test_a_digit_of_the_record_book_as_a_given(imported):
    rows = [["Шифр", None, 190027], ["Последняя цифра шифра", "n", "=MOD(C1,10)"]]
    _, problem = imported(table_book(Решение=[*rows, ["Сила", "F", "=10+5*C2", "кН"]]))
    assert solve(problem, problem.rows["7"]).values["F"] == 45_000


def test_each_worked_sheet_is_a_problem_with_its_own_table(imported):
    cube = [SIDE, ["Объём", "V", "=C1^3/1000", "л"]]
    book = table_book(**{
        "Задача 1": [SIDE, ["Площадь", "S", "=C1^2", "см²"]], "Задача 2": cube,
        "Варианты 2": [["Вариант", "a, см"], [1, 10], [2, 50]], "Варианты 1": SIDES,
    })  # fmt: skip
    _, first, second = imported(book)
    assert keys(first, "S") + keys(second, "V") == pytest.approx([0.04, 0.09, 0.001, 0.125])


def test_the_sheet_states_what_a_student_could_not_guess(imported):
    table = [["a, см", "k"], [10, 0.5], [25, 0.7]]
    book = square("=0.93*C1^2*VLOOKUP(C1,Таблица!A2:B3,2)", Лист2=SIDES, Таблица=table)
    _, problem = imported(book)
    assert keys(problem, "S") == pytest.approx([0.93 * 0.04 * 0.5, 0.93 * 0.09 * 0.7])
    assert problem.steps["S"].printed
    assert "ближайшее меньшее" in problem.handbooks["table1"].note


def test_looks_carry_over(imported):
    book, picture = orifice(), io.BytesIO()
    Image.new("RGB", (60, 40), "blue").save(picture, "PNG")
    sheet = book.active
    sheet.add_image(Drawing(picture), "F2")
    sheet["B12"] = CellRichText("W", TextBlock(InlineFont(vertAlign="subscript"), "б"))
    sheet["C11"].font = sheet["C13"].font = Font(bold=True)
    sheet.row_dimensions[10].hidden = True
    sheet["A2"] = "Формула {{ 7*7 }} остаётся текстом."
    result, problem = imported(book)
    assert Image.open(result.folder / problem.spec.figure).size == (60, 40)
    assert [(step.symbol, step.main) for step in problem.asked] == [
        ("Q", True), ("W_б", False), ("t", True),
    ]  # fmt: skip
    assert "{{" not in problem.spec.statement


def test_tolerances_hints_and_notes_are_carried_over_or_listed(imported):
    book = shaft(accepted="=CEILING(C6,5)")
    sheet = book.active
    sheet["E3"], sheet["F3"], sheet["E8"], sheet["E6"] = "Допуск", "Подсказка", "5%", "0,5 мм"
    sheet["F8"], sheet["F5"] = "Переведите кН·м в Н·мм", "Для стали 45"
    sheet["C7"].comment, sheet["C4"].comment = Comment("Автор:\nПо ГОСТ", ""), Comment("Из ТЗ", "")
    sheet["A10"], sheet["A11"] = "Указание. Диаметр округляйте вверх.", "Ответ в задачнике: 55 мм"
    sheet["A2"] = "Вал передаёт момент 1 кН·м. Подберите его диаметр."
    result, problem = imported(book)
    stress = problem.steps["tau_max"]
    assert (stress.tolerance, stress.law) == (0.05, "Переведите кН·м в Н·мм")
    assert (problem.steps["d_tr"].floor, problem.steps["d"].explain) == (0.0005, "По ГОСТ")
    assert problem.spec.rules == ("Указание. Диаметр округляйте вверх.",)
    assert problem.spec.statement.startswith("Вал передаёт момент {{ T.text }}.")
    for text in ("F5 «Для стали 45»", "A11 «Ответ в задачнике: 55 мм»", "C4 «Из ТЗ»"):
        assert text in " ".join(result.notes)


def test_cells_that_no_answer_reads_are_only_listed(imported):
    result, problem = imported(forces())
    assert (problem.spec.title, keys(problem, "R")) == ("Сумма сил", [15_000, 36_000, 47_000])
    assert "C11 «Дата»" in result.notes[0] and "B10" in result.notes[1]


@pytest.mark.parametrize(
    ("name", "unit", "label"),
    [
        ("Unit Conversion, K (US)", None, ("Unit Conversion (US)", "K", "")),
        ("Overland Length, Lov", "Feet", ("Overland Length", "L_{ov}", "Feet")),
        ("Стоимость материала (K)", "руб", ("Стоимость материала", "K", "руб")),
        ("t (F)", None, ("Величина $t$", "t", "F")),
        ("Density (kg/m3)", None, ("Density", "D_{en}", "кг/м³")),
    ],
)
def test_an_unknown_unit_is_never_guessed(name, unit, label, imported):
    _, problem = imported(table_book(Лист=[[name, 3, unit], ["Результат расчёта", "=B1*7", unit]]))
    (given,) = problem.givens.values()
    assert (given.name, given.symbol, given.unit.text) == label
    assert given.unit.factor == 1 and given.unit.is_label == (label[2] in ("Feet", "руб", "F"))


@pytest.mark.parametrize(
    ("formula", "unit", "is_printed"),
    [
        ("=C3^2", "см²", False),
        ("=PI()*(C3/100)^2/4", "м²", False),
        ("=C3^2", "м²", True),
        ("=0.93*C3^2", "см²", True),
        ("=C3^2*G9", "см²", True),
        ("=C3*3", "см", True),
        ("=ROUND(C3^2,0)", "см²", True),
    ],
)
def test_a_formula_that_a_student_could_not_derive_is_printed(formula, unit, is_printed, imported):
    rows = [["Квадрат"], ["Найдите ответ."], SIDE, ["Площадь", "S", formula, unit]]
    book = table_book(Решение=rows, Варианты=SIDES)
    book.active["G9"] = 2
    assert imported(book)[1].steps["S"].printed == is_printed


@pytest.mark.parametrize("flags", [{}, {"ask": "C4"}])
def test_a_small_difference_asks_for_more_digits(flags, imported):
    rows = [SIDE, ["Первая", "b", "=C1*1.0123", "см"], ["Вторая", "c", "=C1*1.0124", "см"]]
    rows.append(["Разность", "e", "=C3-C2", "см"])
    result, problem = imported(table_book(Решение=rows, Варианты=SIDES), **flags)
    assert problem.steps["b"].digits > 3 and lint(result.folder).faults == ()
    assert ("не округляйте" in str(problem.spec.rules)) == bool(flags)


@pytest.mark.parametrize(
    ("own", "unit", "header", "listed", "is_shown"),
    [
        (0.8, "%", "η, %", 80, False),
        (0.8, "%", "η", 0.8, True),
        (80, "%", "η", 0.8, True),
        (0.8, None, "η, %", 80, False),
        (0.8, None, "η, %", 0.8, True),
        (0.8, None, "η, ‰", 800, False),
        (80, None, "η", 0.8, True),
        (80, None, "η, %", 80, False),
    ],
)
@pytest.mark.parametrize("is_own_shown", [False, True])
def test_percentages_in_any_format(own, unit, header, listed, is_shown, is_own_shown, imported):
    rows = [["КПД", "η", own, unit], ["Потери", "k", "=1-C1" if own < 1 else "=1-C1/100"]]
    book = table_book(Лист=rows, Варианты=[["Вариант", header], [1, listed], [2, listed / 2]])
    formatted = [book["Лист"]["C1"]] * (own < 1) * is_own_shown
    formatted += [*book["Варианты"]["B"][1:]] * is_shown
    for cell in formatted:
        cell.number_format = "0%"
    assert keys(imported(book)[1], "k") == pytest.approx([0.2, 0.6])


def test_a_line_with_no_unit_and_another_scale_is_refused(imported):
    rows = [["Сторона", "a", 1.6, "см"], ["Площадь", "S", "=C1^2", "см²"]]
    with pytest.raises(InputError, match=r"ячейка C1.*в разных единицах"):
        imported(table_book(Лист=rows, Варианты=[["Вариант", "a"], [1, 16], [2, 18]]))


@pytest.mark.parametrize(("shown", "days"), [("[h]:mm", 1.5), ("dd.mm.yyyy", 45_000)])
def test_a_date_or_a_time_follows_its_line(shown, days, imported):
    rows = [["Конец", "T", days], ["Срок", "t", f"=(C1-{days - 1})*24", "ч"]]
    book = table_book(Лист=rows, Варианты=[["Вариант", "T"], [1, days], [2, days + 1]])
    for cell in (book["Лист"]["C1"], *book["Варианты"]["B"][1:]):
        cell.number_format = shown
    assert keys(imported(book)[1], "t") == pytest.approx([24 * 3600, 48 * 3600])


def test_a_unit_in_a_number_format_or_with_a_power_of_ten(imported):
    rows = [["Модуль", "E", 2, "10^5 МПа"], ["Напряжение", "σ", "=C1*50"]]
    book = table_book(Лист=rows, Варианты=[["Вариант", "E, 10^5 МПа"], [1, 2], [2, 0.7]])
    book["Лист"]["C2"].number_format = '0.0" МПа"'
    _, problem = imported(book)
    assert keys(problem, "sigma") == pytest.approx([100e6, 35e6])
    assert problem.givens["E"].unit.text == "·10^5 МПа"


def test_minutes_of_arc_are_a_label(imported):
    rows = [["Минуты угла", "m", 30, "′"], ["Доля градуса", "k", "=C1/60"]]
    book = table_book(Лист=rows, Варианты=[["Вариант", "m, ′"], [1, 30], [2, 45]])
    assert keys(imported(book)[1], "k") == [0.5, 0.75]


def test_variants_in_rows_under_headers_of_givens_and_answers(imported):
    head = [["Вариант", "Дано", None, "Ответы"], [None, "U", "R", "I"], [None, "В", "Ом", "А"]]
    book = table_book(Лист=[*head, [1, 220, 10, "=B4/C4"], [2, 36, 4, "=B5/C5"]])
    for merged in ("A1:A3", "B1:C1"):
        book.active.merge_cells(merged)
    assert keys(imported(book)[1], "I") == [22, 9]


def test_a_table_that_is_searched_by_counting_is_a_handbook(imported):
    rows = [SIDE, ["Сечение", "S", '=INDEX(Ряд!A2:A4,COUNTIF(Ряд!B2:B4,"<"&C1)+1)', "мм²"]]
    sizes = [["S, мм²", "Наибольшая сторона, см"], [4, 0.5], [6, 500], [10, 900]]
    _, problem = imported(table_book(Решение=rows, Варианты=SIDES, Ряд=sizes))
    assert list(problem.givens) == ["a"]


def test_a_search_among_results_makes_no_handbook_of_them(imported):
    rows = [["Сила", "F", 10, "кН"], ["Срез", "n1", "=40/C1"], ["Смятие", "n2", "=C1/5"]]
    rows += [["Разрыв", "n3", "=60/C1"], ["Наименьший запас", "n", "=MIN(C2:C4)"]]
    rows += [["Случай", "k", '=IF(INDEX(A2:A4,MATCH(C5,C2:C4,0))="Срез",1,2)']]
    _, problem = imported(table_book(Лист=rows, Варианты=[["Вариант", "F, кН"], [1, 10], [2, 25]]))
    assert list(problem.givens) == ["F"] and len(problem.asked) == 5
    assert keys(problem, "k") == [2, 1]


def test_a_sum_over_some_rows_makes_no_handbook_of_a_table(imported):
    head = ["Приёмник", "Группа", "P, кВт", "Kи", "Pср, кВт"]
    loads = [("Станок", "А", 10, 0.2), ("Насос", "Б", 15, 0.7), ("Пресс", "А", 30, 0.25)]
    rows = [[*each, f"=C{n}*D{n}"] for n, each in enumerate(loads, 2)]
    total = ["Нагрузка группы А", "Q", '=SUMIF(B2:B4,"А",E2:E4)', "кВт"]
    variants = [["Вариант", "P1, кВт"], [1, 10], [2, 20]]
    _, problem = imported(table_book(Лист=[head, *rows, [], total], Варианты=variants))
    assert keys(problem, "Q") == pytest.approx([9500, 11_500]) and len(problem.asked) == 4


def test_a_relative_check_that_leaves_only_noise_can_be_issued(imported):
    rows = [["Сторона", "a", 3, "см"], ["Она же", "b", "=SQRT(C1)^2", "см"]]
    rows.append(["Невязка", "e", "=(C1-C2)/C1*100", "%"])
    book = table_book(Решение=rows, Варианты=[["Вариант", "a, см"], [1, 3], [2, 5]])
    result, problem = imported(book)
    assert problem.steps["e"].floor and lint(result.folder).faults == ()


def test_a_check_of_balance_takes_zero_and_a_difference_may_be_negative(imported):
    rows = [SIDE, ["Треть", "b", "=C1/3", "см"], ["Невязка", "e", "=C1-C2-2*C2", "см"]]
    rows.append(["Запас", "z", "=C2-C1", "см"])
    result, problem = imported(table_book(Решение=rows, Варианты=SIDES))
    assert lint(result.folder).faults == ()
    assert [step.floor > 0 for step in problem.asked] == [False, True, False]


@pytest.mark.parametrize("is_across", [False, True])
@pytest.mark.parametrize(
    ("corner", "label"), [(None, "Вариант {}"), ("Данные", "{} вариант"), ("Вариант", "№{}")]
)
def test_variants_labelled_with_a_word(corner, label, is_across, imported):
    rows = [[corner, "a, см"], [label.format(1), 20], [label.format(2), 30]]
    _, problem = imported(square(Лист2=list(zip(*rows, strict=True)) if is_across else rows))
    areas = {row: solve(problem, data).answers["S"] for row, data in problem.rows.items()}
    assert areas == pytest.approx({"1": 0.04, "2": 0.09})


@pytest.mark.parametrize(("columns", "variants"), [("BCD", 1), ("BCDE", 4)])
def test_a_few_worked_variants_side_by_side_are_one_design(columns, variants, imported):
    numbers = range(1, len(columns) + 1)
    rows = [
        ["Величина", *(f"Вариант {n}" for n in numbers)],
        ["Сторона a, см", *(10 * n for n in numbers)],
        ["Площадь S, см²", *(f"={column}2^2" for column in columns)],
    ]
    _, problem = imported(table_book(Решение=rows))
    keys = [solve(problem, data).answers.values() for data in problem.rows.values()]
    assert len(keys) == variants
    assert [x for key in keys for x in key] == pytest.approx([0.01 * n**2 for n in numbers])


@pytest.mark.parametrize(
    ("book", "note"),
    [
        (square(Пусто=[]), "не найдена таблица вариантов"),
        (square("=SQRT(25-C1)*C1^1.5"), "Выдать задание пока нельзя. «Площадь».*варианты 2"),
    ],
)
def test_what_the_author_should_check(book, note, imported):
    assert re.search(note, " ".join(imported(book)[0].notes))


@pytest.mark.parametrize(
    ("formula", "why"),
    [
        ("=C1*RAND()", "функция RAND может при каждом"),
        ("=МойМакрос(C1)", "функция МОЙМАКРОС не вычисляется"),
        ('=INDIRECT("C1")*C1', "INDIRECT.*ВПР"),
        ("=C1*[1]Лист1!A1", "в другую книгу"),
        ("=C1*Нет", "нет имени «Нет»"),
        ("=C1+C2", "циклическая ссылка"),
        ("=C1*#REF!", "не вычисляется.*#REF!"),
        ("=C1*(2", "не удаётся прочитать"),
        ("=C1*10^400", "не вычисляется"),
    ],
)
def test_a_formula_is_refused_by_its_cell(formula, why, imported, tmp_path):
    with pytest.raises(InputError, match=f"^книга.xlsx, лист «Решение», ячейка C2: .*{why}"):
        imported(square(formula))
    assert not (tmp_path / "курс").exists()


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (patched(saved(square()), b"</f>", b"</f><v>7</v></c><c>"), "7, а формула даёт 400"),
        (saved(square(Лист2=[["Вариант", "a, кг"], [1, 2], [2, 3]])), "«см», а в таблице.*«кг»"),
        (saved(square(Лист2=[["Вариант", "a, см"], [1, 2], [2, None], [3, 4]])) ,
         "^книга.xlsx, лист «Лист2», ячейка B3: нет значения"),
        (saved(square(Лист2=[[], [None, "Вариант", 1, 2], [None, "a, см", 2, "много"]])),
         "^книга.xlsx, лист «Лист2», ячейка D3: «много» — не число"),
        (saved(table_book(Лист=[SIDE])), "не найдено решение"),
        ("Сторона;a;20;см".encode(), "только из книги .xlsx"),
    ],
    ids=range(6),
)  # fmt: skip
def test_a_workbook_is_refused(content, why, imported):
    with pytest.raises(InputError, match=why):
        imported(content)


def test_the_starter_imports_cleanly_and_overwrites_nothing(tmp_path):
    path = new_workbook(tmp_path / "задача.xlsx")
    result = import_workbook(path, tmp_path / "курс")
    (problem,) = load_course(result.folder).problems
    audit = lint(result.folder)
    assert result.notes == audit.faults == audit.warnings == ()
    assert solve(problem, problem.rows["0"]).values["p"] == pytest.approx(19_620)
    with pytest.raises(InputError, match="уже есть"):
        new_workbook(path)
    with pytest.raises(InputError, match="не пуста"):
        import_workbook(path, result.folder)


def test_a_zipped_course_stays_inside_its_folder(tmp_path):
    source = import_upload("a.xlsx", saved(square()), tmp_path / "a").folder
    files = {f"мой курс/{path.name}": path.read_bytes() for path in source.iterdir()}
    extras = {"мой курс/run.py": "", "../../мой курс/notes.md": "", "другое.md": ""}
    result = import_upload("a.zip", zipped(files | extras), tmp_path / "b")
    assert sorted(path.name for path in result.folder.iterdir()) == [
        "a.xlsx", "course.toml", "import.toml", "notes.md", "p1.csv", "p1.toml",
    ]  # fmt: skip
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "b"]


@pytest.mark.parametrize(
    ("files", "why"),
    [({"a.txt": ""}, "нет файла course.toml"), ({"course.toml": "title ="}, "course.toml"),
     ({"a/course.toml": "", "b/course.toml": ""}, "несколько курсов"),
     ({"course.toml": "", "COURSE.toml": ""}, "не один"),
     (dict.fromkeys(map(str, range(2001)), ""), "слишком много файлов")],
)  # fmt: skip
def test_a_zip_is_refused_whole(files, why, tmp_path):
    with pytest.raises(InputError, match=why):
        import_upload("a.zip", zipped(files), tmp_path / "b")
    assert not any(tmp_path.iterdir())
