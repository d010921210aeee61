"""`rgr import --update`: a mended workbook goes into its course, whose ids and edits stay."""

import pytest
from openpyxl.styles import Font

from grader.errors import InputError
from grader.workflows.importing import import_workbook, stored_import
from tests.authoring.importing import books
from tests.authoring.importing.books import HEADER, keys
from tests.support.groups import snapshot
from tests.support.workbooks import table_book


def edit(folder, name, *changes):
    text = (folder / name).read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    (folder / name).write_text(text, encoding="utf-8", newline="\n")


def mended_shaft():
    """Two rows are inserted, a symbol is changed, and a variant is added."""
    return table_book(
        Вал=[
            ["Кручение вала"], ["Подберите диаметр вала и найдите напряжение."], HEADER,
            ["Крутящий момент", "T", 1, "кН·м"], ["Коэффициент запаса", "k", 8],
            ["Допускаемое напряжение", "[τ]", 40, "МПа"],
            ["Расчётный момент", "Tр", "=C4*C5", "кН·м"],
            ["Требуемый диаметр", "dmin", "=(16*C7*10^6/(PI()*C6))^(1/3)", "мм"],
            ["Принимаем диаметр", "d", 105, "мм"],
            ["Наибольшее напряжение", "τmax", "=16*C7*10^6/(PI()*C9^3)", "МПа"],
        ],
        Варианты=[["Вариант", 1, 2, 3], ["T, кН·м", 1, 6, 2]],
    )  # fmt: skip


def test_ids_edits_and_answers_follow_their_cells(imported):
    result, _ = imported(books.shaft(), round_up="C7:C6=5")
    own_id = (result.folder / "course.toml").read_bytes()
    own_step = '[[step]]\nid = "r"\nname = "Радиус"\nunit = "мм"\nformula = "d / 2"\n'
    edit(
        result.folder, "p1.toml",
        ("Подберите диаметр вала", "Вал стальной. Подберите его диаметр"),
        ('id = "d_tr"', '# По условию прочности\nid = "d_tr"\ntolerance = 1'),
        ('id = "tau_max"', 'id = "stress"'),
        ("[[step]]", own_step + "\n[[step]]"),
    )  # fmt: skip
    result, problem = imported(mended_shaft(), update=True)
    codes = [result.cells[f"Вал!C{row}"] for row in (7, 8, 9, 10)]
    assert codes == ["p1.T_r", "p1.d_tr", "p1.d", "p1.stress"]
    assert keys(problem, "d") == pytest.approx([0.105, 0.185, 0.13])
    assert keys(problem, "r")[0] == pytest.approx(0.0525)
    assert (problem.steps["d_tr"].tolerance, problem.steps["d_tr"].symbol) == (0.01, "d_{min}")
    assert problem.spec.statement.startswith("Вал стальной") and not result.questions
    assert "# По условию прочности" in (result.folder / "p1.toml").read_text(encoding="utf-8")
    assert (result.folder / "course.toml").read_bytes() == own_id
    assert list(stored_import(result.folder)[2].cells) == ["Вал!C9"]


def test_the_courses_own_copy_may_be_the_one_that_is_mended(imported):
    folder = imported(books.shaft(), round_up="C7:C6=5")[0].folder
    mended_shaft().save(folder / "книга.xlsx")
    result = import_workbook(folder / "книга.xlsx", folder, update=True)
    assert (result.cells["Вал!C8"], result.questions) == ("p1.d_tr", ())


def test_an_inserted_column_moves_the_cells(imported):
    def square(pad, column):
        rows = [["Сторона", "a", *pad, 2, "м"], ["Площадь", "S", *pad, f"={column}1^2", "м²"]]
        return table_book(Лист=rows)

    edit(imported(square([], "C"))[0].folder, "p1.toml", ('id = "S"', 'id = "area"'))
    assert imported(square([None], "D"), update=True)[0].cells["Лист!D2"] == "p1.area"


def test_the_same_workbook_changes_nothing(imported):
    result, _ = imported(books.motor())
    edit(result.folder, "p1.toml", ("s = 0.1 ", "s = 0.15 "))
    before = {x.name: x.read_bytes() for x in result.folder.glob("p1.*")}
    imported(books.motor(), update=True)
    assert {x.name: x.read_bytes() for x in result.folder.glob("p1.*")} == before


def test_a_formula_in_place_of_a_typed_number_settles_the_question(imported):
    imported(books.shaft(), given="C7")
    result, problem = imported(books.shaft(accepted="=CEILING(C6,5)"), update=True)
    assert keys(problem, "d") == pytest.approx([0.055, 0.095]) and not result.questions


def test_a_row_inserted_into_a_table_gets_a_new_code(imported):
    def pipes(*lengths):
        rows = [[name, size, f"=B{n}*0.02"] for n, (name, size) in enumerate(lengths, 2)]
        return table_book(Лист=[["Участок", "l, м", "h, м"], *rows])

    result, _ = imported(pipes(("Ввод", 10), ("Стояк", 20), ("Подводка", 30)))
    edit(result.folder, "p1.toml", ('"Подводка"', '"Отвод"'), ("main = true", "tolerance = 5"))
    book = pipes(("Ввод", 10), ("Подвал", 50), ("Стояк", 20), ("Подводка", 30))
    result, problem = imported(book, update=True)
    assert [result.cells[f"Лист!C{row}"] for row in (2, 3, 4, 5)] == [
        "p1.h1",
        "p1.h4",
        "p1.h2",
        "p1.h3",
    ]
    assert [keys(problem, f"h{n}")[0] for n in (1, 2, 3, 4)] == pytest.approx([0.2, 0.4, 0.6, 1])
    assert problem.steps["h3"].name.endswith("Отвод") and problem.steps["h4"].tolerance == 0.05


def test_both_sides_changes_to_the_variant_table_are_kept(imported):
    result, _ = imported(books.orifice())
    edit(result.folder, "p1.csv", (";48", ";50"))
    book = books.orifice()
    book["Варианты"]["K2"], book.active["C11"].font = 8, Font(bold=True)
    _, problem = imported(book, update=True)
    assert (problem.rows["9"]["H"], problem.rows["9"]["d"]) == (8, 0.05)
    assert [step.id for step in problem.main_steps] == ["Q"]


def test_a_refused_update_changes_nothing(imported):
    with pytest.raises(InputError, match="здесь нет курса"):
        imported(books.orifice(), update=True)
    result, _ = imported(books.orifice())
    before, book = snapshot(result.folder), books.orifice()
    book.active["C11"] = "=C10*RAND()"
    with pytest.raises(InputError, match=r"книга.xlsx, лист «Решение», ячейка C11"):
        imported(book, update=True)
    (result.folder / ".lock").unlink(missing_ok=True)
    assert snapshot(result.folder) == before
