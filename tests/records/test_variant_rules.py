"""Tables whose headers say what picks their rows."""

from itertools import combinations

import pytest

from grader import InputError, Options, check, generate, lint, solve
from grader.course.course import load_course
from grader.workflows.authoring import new_tables, sample_paper
from tests.support.course_tables import beam_course, write_document, write_workbook
from tests.support.courses import HEAD, STEPS, step, write_course
from tests.support.groups import roster

DIGITS = ";".join(map(str, range(10)))
LENGTHS = "a, м;" + ";".join(str(digit + 1) for digit in range(10))
FORCES = "F, кН;" + ";".join(str(10 * digit + 10) for digit in range(10))
LETTERS = "Начальная буква фамилии;a, м;F, кН\nР, Ш;2;10\nИ;3;20\nА–Е, Я;4;30"


def by_digits(head, line="{0};{1};{2}"):
    """For the digit d, a = d + 1 and F = 10·(d + 1)."""
    return "\n".join([head, *(line.format(d, d + 1, 10 * d + 10) for d in range(10))])


TWO_DIGITS = by_digits(
    "Последняя цифра шифра;a, м;Предпоследняя цифра шифра;F, кН", "{0};{1};{0};{2}"
)


def picked(root, **student):
    ((variant, (solution,)),) = solve(root, **student).variants.items()
    return variant, solution.data["a"], solution.data["F"] / 1000


@pytest.mark.parametrize(
    "parts",
    [
        {"table": TWO_DIGITS, "course": 'assign = "last_two_digits"'},
        {"table": by_digits("a, м;Последняя цифра;F, кН;Предпоследняя цифра", "{1};{0};{2};{0}")},
        {"table": by_digits("Вариант;По последней цифре;По предпоследней цифре\n;a, м;F, кН")},
        {"table": by_digits("Вариант;По последней цифре;;По предпоследней цифре\n;a, м;n;F, кН",
            "{0};{1};1{0};{2}")},
        {"table": by_digits("Цифра шифра;a, м (по последней цифре);F, кН (по предпоследней)")},
        {"table": f"Последняя цифра шифра;{DIGITS}\n{LENGTHS}\nПредпоследняя;{DIGITS}\n{FORCES}"},
        {"table": f"Последняя цифра;{DIGITS}\n{LENGTHS}\nПо предпоследней цифре\n{FORCES}"},
        {"table": f"Величина;Цифра шифра;{DIGITS}\n"
            + LENGTHS.replace(";", ";последняя;", 1) + "\n"
            + FORCES.replace(";", ";предпоследняя;", 1)},
        {"table": f"Величина;Последняя цифра шифра\n;{DIGITS}\n{LENGTHS}\n"
            f"Величина;Предпоследняя цифра шифра\n;{DIGITS}\n{FORCES}"},
        {"table": f"Предпоследняя цифра;Величина;Последняя цифра\n;;{DIGITS}\n"
            f"2;{LENGTHS}\n;F, кН{';30' * 10}\n3;{LENGTHS}\n;{FORCES}"},
        {"table": by_digits("№ строки;a, м;F, кН") + "\n;е;д", "course": "cipher_digits = 6"},
        {"table": by_digits("Вариант;a, м;F, кН"), "head": 'by = "последняя цифра"',
            "force": 'by = "предпоследняя цифра"'},
        {"table": f"Последняя цифра;{DIGITS}\n{LENGTHS}", "q": f"Вариант;{DIGITS}\n{FORCES}",
            "head": 'table = ["p.csv", { file = "q.csv", by = "предпоследняя цифра шифра" }]'},
    ],
)  # fmt: skip
def test_each_column_goes_by_its_own_digit(tmp_path, parts):
    root = beam_course(tmp_path, **parts)
    assert picked(root, record_book="190027") == picked(root, variant="27") == ("27", 8, 30)


@pytest.mark.parametrize(
    ("header", "digit"),
    [
        ("Последняя цифра номера зачётной книжки", 7),
        ("Предпослед- няя цифра учебного шифра", 2),
        ("Третья с конца цифра шифра", 4),
        ("3-я цифра шифра справа", 4),
        ("Четвертая цифра от конца", 0),
        ("Предпоcледняя цифpа", 2),
        ("Вторая цифра номера зачётки", 9),
        ("Третья (последняя) цифра шифра", 7),
        ("Последняя цифра суммы цифр шифра", 3),
        ("Сумма двух последних цифр шифра", 9),
        ("Вариант (последняя цифра шифра)", 7),
        ("Последняя цифра номера по списку", 5),
        ("Таблица 2. Данные балки (по предпоследней цифре шифра)\nВариант", 2),
    ],
)
def test_a_header_picks_its_digit_whatever_the_course_s_rule(tmp_path, header, digit):
    root = beam_course(tmp_path, by_digits(f"{header};a, м;F, кН"))
    assert picked(root, record_book="19-0427", place=15)[1] == digit + 1


@pytest.mark.parametrize(
    ("header", "labels", "student", "row"),
    [
        ("Последняя цифра шифра", ["1, 6", "2,7", "3 и 0"], {"record_book": "17"}, 2),
        ("Последняя цифра шифра", ["1,0", "2,9"], {"record_book": "10"}, 1),
        ("Последняя цифра шифра", ["1–5", "6–0"], {"record_book": "10"}, 2),
        ("Последняя цифра шифра", ["9", "10"], {"record_book": "20"}, 2),
        ("Последняя цифра шифра", ["чётная", "нечётная"], {"record_book": "23"}, 2),
        ("Две последние цифры шифра", ["01, 26", "02, 27"], {"record_book": "1927"}, 2),
        ("Сумма цифр шифра", ["до 10", "11…19", "20 и более"], {"record_book": "190027"}, 2),
        ("Сумма цифр шифра", ["0–18", "свыше 18"], {"record_book": "19-0027"}, 2),
        ("Номер по списку", ["1", "2", "3"], {"place": 5}, 2),
        ("Вариант", ["1–5", "6–10"], {"place": 2}, 1),
        ("№ в журнале", ["1–10", "11–20"], {"place": 11, "record_book": "1"}, 2),
        ("Первая буква фамилии", ["АБВ", "ГДЕ"], {"name": "Ёлкин Пётр"}, 2),
        ("Первая буква фамилии", ["а, б", "с"], {"name": "Cидоров Антон"}, 2),
        ("Первая буква фамилии", ["A, B", "P"], {"name": "А. В. Рогов"}, 2),
        ("Первая буква фамилии", ["А–К", "Л–Я"], {"name": "Анна Петровна Шмидт"}, 2),
        ("Первая буква фамилии", ["А–К", "Л–Я"], {"name": "Анна Шилова"}, 2),
        ("Первая буква фамилии", ["А–К", "Л–Я"], {"name": "Ким Марина"}, 1),
        ("Вторая буква фамилии", ["А–К", "Л–Я"], {"name": "Аронов Иван"}, 2),
        ("Первая буква имени", ["А–К", "Л–Я"], {"name": "Аронов Юрий"}, 2),
    ],
)
def test_a_row_s_label_may_list_or_span_values(tmp_path, header, labels, student, row):
    lines = [f"{label};{number};10" for number, label in enumerate(labels, 1)]
    root = beam_course(tmp_path, "\n".join([f"{header};a, м;F, кН", *lines]))
    assert picked(root, **student)[1] == row


@pytest.mark.parametrize("write", [write_workbook, write_document])
def test_a_header_may_stand_over_its_digits(tmp_path, write):
    root = beam_course(tmp_path, None, course='assign = "last_digit"')
    cells = [["Величина", "Последняя цифра шифра", None, None], [None, 0, 1, 2]]
    write(root, ("Т", [*cells, ["a, м", 1, 2, 3], ["F, кН", 10, 20, 30]], ["B1:D1", "A1:A2"]))
    moments = {name: each[0].answers["M"] for name, each in solve(root).variants.items()}
    assert moments == {"0": 10e3, "1": 40e3, "2": 90e3}
    with pytest.raises(InputError, match=r"для «7» в таблице own/p.* строки нет"):
        solve(root, record_book="27")
    assert "нет для значений 3, 4, 5, 6, 7, 8, 9" in str(lint(root).warnings[0])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (by_digits("Последняя цифра года поступления;a, м;F, кН"), "не ясно, как выбирать"),
        (by_digits("Разность двух последних цифр;a, м;F, кН"), "не ясно, как выбирать"),
        (by_digits("Последняя цифра номера группы;a, м;F, кН"), "не ясно, как выбирать"),
        (by_digits("Силу берут по последней цифре шифра\nВариант;a, м;F, кН"), "не ясно"),
        (by_digits("Вариант;a, м;Номер группы;F, кН", "{0};{1};{0};{2}"), "Номер группы"),
        (by_digits("a по последней цифре, F по предпоследней\nВариант;a, м;F, кН"), "не ясно"),
        (by_digits("Месяц рождения;a, м;F, кН"), "не ясно, как выбирать"),
        (by_digits("Первая цифра шифра;a, м;F, кН"), "cipher_digits"),
        (by_digits("№ строки;a, м;F, кН") + "\n;е;д", "cipher_digits"),
        (by_digits("Цифра шифра;a, м;F, кН"), "какая цифра"),
        (
            by_digits("Последняя цифра;Предпоследняя цифра;a, м;F, кН", "{0};{0};{1};{2}"),
            "несколько",
        ),
        (by_digits("Вариант;a, м;F, кН") + "\nПримечание. F берут по последней цифре", "не ясно"),
        ("Первая буква фамилии;a, м;F, кН\nА–К;2;10\nК–Я;3;20", "К относится к двум строкам"),
        ("Вариант;a, м;F, кН\nА–К;2;10\nЛ–Я;3;20", "чьи это буквы"),
        ("Фамилия;a, м;F, кН\nПетров;2;10\nИванов;3;20", "подписана «Петров»"),
    ],
)
def test_a_rule_that_is_not_understood_is_refused(tmp_path, table, message):
    root = beam_course(tmp_path, table)
    with pytest.raises(InputError, match=message):
        generate(root, roster(("Иванов Иван", "190027")), tmp_path / "out")
    (fault,) = lint(root).faults
    assert message in str(fault)
    # An assignment that was issued from it must still open.
    assert load_course(root).problem("p").rows


def test_a_surname_picks_the_row_and_the_sheet_says_so(tmp_path, unprinted):
    root = beam_course(tmp_path, LETTERS, course='assign = "list"')
    group = roster(("Иванов Иван", "1"), ("Шилов Олег", "2"), ("Юдин Лев", "3", "", "в"))
    students = generate(root, group, tmp_path / "out").students
    assert [(each.variant, each.tasks[0].data["a"]) for each in students] == [
        ("И", 3), ("Р, Ш", 2), ("А–Е, Я", 4),
    ]  # fmt: skip
    assert students[1].picked == "Данные выбраны по первой букве фамилии (Ш)."
    assert students[2].picked == "Вариант назначен преподавателем."
    with pytest.raises(InputError, match=r"строка 2: .*для «Ю»"):
        generate(root, roster(("Юдин Лев", "3")), tmp_path / "other")
    with pytest.raises(InputError, match="--name"):
        solve(root, record_book="27")


def test_a_header_outranks_the_flag_and_says_so(tmp_path, unprinted):
    root, options = beam_course(tmp_path, TWO_DIGITS), Options(assign="list")
    issue = generate(root, roster(("Иванов Иван", "190027")), tmp_path / "out", options)
    assert issue.students[0].tasks[0].data == {"a": 8, "F": 30e3}
    assert issue.students[0].picked == (
        "Данные выбраны по предпоследней цифре номера зачётки (2) — $F$; "
        "по последней цифре номера зачётки (7) — $a$."
    )
    assert any("как сказано в шапках" in notice for notice in issue.notices)


def test_a_problem_keeps_its_rule_in_another_course(tmp_path, unprinted):
    options = Options(problems=(f"{beam_course(tmp_path, TWO_DIGITS)}/p",))
    issue = generate("pipeline", roster(("Иванов Иван", "190027")), tmp_path / "out", options)
    assert issue.students[0].tasks[0].data == {"a": 8, "F": 30e3}


def test_a_numbered_table_goes_beside_a_ruled_one(tmp_path, unprinted):
    table = f"Вариант;1;2\na, м;5;6\nТаблица 2\nПоследняя цифра шифра;{DIGITS}\n{FORCES}"
    group = roster(("А", "17"), ("Б", "23"), ("В", "31", "", "2"))
    students = generate(beam_course(tmp_path, table), group, tmp_path / "out").students
    assert [(each.variant, *each.tasks[0].data.values()) for each in students] == [
        ("1-7", 5, 80e3), ("2-3", 6, 40e3), ("2-1", 6, 20e3),
    ]  # fmt: skip


def test_a_table_of_problems_goes_with_ruled_tables(tmp_path, unprinted):
    course = 'assign = "problem_table"\nproblem_table = "problems.csv"'
    table = f"Вариант;{DIGITS}\n{LENGTHS}\nТаблица 2\nБуква фамилии;А–К;Л–Я\nF, кН;10;20"
    problems = by_digits("Последняя цифра шифра;Задачи", "{0};p")
    root = beam_course(tmp_path, table, course=course, problems=problems)
    (student,) = generate(root, roster(("Яшин Лев", "190027")), tmp_path / "out").students
    assert (student.variant, student.tasks[0].data) == ("27-Я", {"a": 3, "F": 20e3})
    assert student.picked.startswith("Задачи выбраны по последней цифре")
    assert (lint(root).faults, len(solve(root).variants)) == ((), 200)
    root = beam_course(tmp_path, table, course=course, problems=problems.replace("Пос", "Предпос"))
    assert "в её шапке стоит «Предпоследняя цифра шифра»" in str(lint(root).faults[0])


def test_labels_of_another_problem_s_columns_pick_nothing_here(tmp_path):
    head = "Вариант;a, м;Последняя цифра;q;Предпоследняя цифра;F, кН;Буква фамилии;m"
    root = beam_course(tmp_path, by_digits(head, "{1};{1};{0};5;{0};{2};А;5"))
    assert picked(root, record_book="190027", place=4) == ("4-2", 4, 30)


def test_a_column_of_labels_may_be_a_given_too(tmp_path):
    givens = '\n[given]\nN = { name = "Последняя цифра шифра" }\na = { name = "Длина" }\n'
    table = by_digits("Последняя цифра шифра;a, м", "{0};{1}")
    root = write_course(tmp_path, step("x", 'formula = "a * (N + 1)"', "м"), givens, table)
    assert solve(root, record_book="27").variants["7"][0].answers == {"x": 64}


def test_a_given_may_be_the_digit_itself(tmp_path):
    table = f"Последняя цифра шифра;{DIGITS}\n{LENGTHS}"
    root = beam_course(tmp_path, table, force='unit = "кН", by = "две последние цифры шифра"')
    assert picked(root, record_book="190027") == ("27-7", 8, 27)


@pytest.fixture
def vast(tmp_path):
    """Six tables and 2.8 million variants."""
    headers = ["Последняя", "Предпоследняя", *(f"{n}-я цифра с конца" for n in (3, 4, 5))]
    lines = [
        f"{h};{DIGITS}\n{LENGTHS.replace('a', id)}" for h, id in zip(headers, "abcde", strict=True)
    ]
    letters = "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЭЮЯ"
    lines += [";".join(["Буква фамилии", *letters]), ";".join(["f, м", *map(str, range(1, 29))])]
    givens = "\n[given]\n" + "".join(f'{id} = {{ name = "Длина {id}" }}\n' for id in "abcdef")
    total = step("L", 'formula = "a + b + c + d + e + f"', "м")
    return write_course(tmp_path, total, givens, "\n".join(lines))


def test_millions_of_variants_are_solved_and_audited_in_a_sample(vast):
    keys, audit = solve(vast), lint(vast)
    assert audit.faults == audit.warnings == ()
    assert len(keys.variants) == audit.rows < 400
    assert "2\xa0800\xa0000" in audit.notices[0]
    assert "выборка" in keys.notices[0]
    data = [solution.data for (solution,) in keys.variants.values()]
    for one, other in combinations("abcdef", 2):
        assert len({(row[one], row[other]) for row in data}) == (280 if other == "f" else 100)


def test_any_of_them_is_issued_previewed_and_checked(vast, tmp_path, unprinted):
    issue = generate(vast, roster(("Яшин Лев", "198765")), tmp_path / "out")
    (student,) = issue.students
    assert student.variant == "98765-Я"
    assert list(student.tasks[0].data.values()) == [6, 7, 8, 9, 10, 28]
    assert sample_paper(vast, "98765-я").solutions[0].answers == {"L": 68}
    checked = check(issue.folder.form(student), vast)
    assert (checked.marks.problems[0].solution.answers, checked.notices) == ({"L": 68}, ())


def test_a_fault_that_takes_two_tables_is_found(tmp_path):
    table = TWO_DIGITS.replace("F, кН", "b, см")
    root = write_course(tmp_path, step("x", 'formula = "a - 1.05 * b"', "м"), table=table)
    assert lint(root).faults[0].rows == ("90",)


def test_fresh_tables_keep_their_rules_and_mix_well(tmp_path):
    ranges = "[draw]\na = { range = [4, 9], step = 0.1 }\nb = { range = [200, 600], step = 10 }"
    head, table = HEAD + 'require = ["a > b"]', TWO_DIGITS.replace("F, кН", "b, см")
    root = write_course(tmp_path, STEPS + ranges, table=table, head=head)
    new_tables(root, 30, root, seed="1", force=True)
    variants = solve(root).variants
    assert len(variants) == 100
    assert all(2 <= each.data["b"] < each.data["a"] for (each,) in variants.values())
    assert variants["27"][0].data["a"] == variants["07"][0].data["a"]
