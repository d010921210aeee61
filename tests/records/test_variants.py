import pytest

from grader import InputError, Options, generate, solve
from tests.support.courses import write_course
from tests.support.groups import roster


@pytest.mark.parametrize(
    ("number", "variant"),
    [
        ("21-0457", "57"),
        ("20/123", "23"),
        ("ЗМ-19045", "45"),
        ("190457з", "57"),
        ("7", "07"),
        ("2100", "00"),
    ],
)
def test_hydraulics_goes_by_the_last_two_digits(number, variant):
    keys = solve("hydraulics", record_book=number)
    assert (list(keys.variants), keys.notices) == ([variant], ())


def test_the_last_digit_picks_the_problems_and_the_one_before_the_row():
    (solutions,) = solve("hydraulics", "10").variants.values()
    assert [each.problem.id for each in solutions] == ["p01", "p06", "p15", "p16", "p22"]
    assert (solutions[0].data["b"], solutions[0].data["H"]) == (1, 4)


def test_a_year_at_the_end_is_warned_of():
    keys = solve("hydraulics", record_book="457/2021")
    assert list(keys.variants) == ["21"]
    assert "годом" in keys.notices[0]


@pytest.mark.parametrize(
    ("number", "variant"), [("0407", "7"), ("31", "1"), ("60", "30"), ("100", "10")]
)
def test_two_digits_wrap_into_thirty_variants(number, variant):
    assert list(solve("pipeline", record_book=number).variants) == [variant]


def test_a_list_wraps_in_each_group_and_the_column_wins(tmp_path, unprinted):
    rows = [("А", "1", "Г1"), ("Б", "2", "Г2"), ("В", "3", "Г1", "1"), ("Г", "4", "г-1")]
    issue = generate(write_course(tmp_path), roster(*rows, ("Д", "5", "Г1")), tmp_path / "out")
    assert [student.variant for student in issue.students] == ["1", "1", "1", "1", "2"]


def test_an_own_course_may_go_by_the_last_digit(tmp_path, unprinted):
    table = "цифра,a[m],b[m]\n" + "".join(f"{digit},{digit + 1},2\n" for digit in range(10))
    root = write_course(tmp_path, table=table, course='assign = "last_digit"')
    issue = generate(root, roster(("А", "1230"), ("Б", "1237")), tmp_path / "out")
    assert [student.tasks[0].data["a"] for student in issue.students] == [1, 8]


def test_problems_may_be_swapped_or_come_from_any_course(tmp_path, unprinted):
    (swapped,) = solve(
        "hydraulics", "12", options=Options(swaps=(("p24", "p24s"),))
    ).variants.values()
    assert swapped[-1].problem.id == "p24s"
    picked = ("p01", "practicum/round_cover", f"{write_course(tmp_path)}/p")
    issue = generate("hydraulics", roster(("А", "12")), tmp_path / "out", Options(problems=picked))
    tasks = [(task.course, task.problem) for task in issue.students[0].tasks]
    assert tasks == [("hydraulics", "p01"), ("practicum", "round_cover"), ("own", "p")]


@pytest.mark.parametrize(
    ("course", "row", "piece"),
    [
        ("hydraulics", ("А", "б/н"), "нет цифр"),
        ("hydraulics", ("А", ""), "нет номера зачётки"),
        ("pipeline", ("А", "1", "", "31"), "нет варианта «31»"),
    ],
)
def test_a_row_with_no_variant_is_named(tmp_path, course, row, piece):
    with pytest.raises(InputError, match=f"список.csv, строка 2: .*{piece}"):
        generate(course, roster(row), tmp_path / "out")
    assert list(tmp_path.iterdir()) == []
