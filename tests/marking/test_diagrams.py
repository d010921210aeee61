"""Marking drawn lines. The ordinates are worked by hand in tests/support/diagrams.py."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.intake.model import PointEntry
from grader.marking import mark_form
from grader.marking.diagrams import hints
from grader.marking.diagrams.verdicts import accepted_lines
from grader.quantities.cells import DateCell, Entry
from grader.settings import Settings
from tests.support.diagrams import (
    CURVE,
    ENERGY,
    HEADS,
    PIEZO,
    WALL,
    at_stations,
    head_lines,
    marks_of,
    on_curve,
    solved_with,
)


@pytest.fixture(scope="module")
def solve_with(tmp_path_factory):
    return lambda plots: solved_with(tmp_path_factory.mktemp("course"), plots)


@pytest.fixture(scope="module")
def pipe(solve_with):
    return solve_with(HEADS)


@pytest.fixture(scope="module")
def curve(solve_with):
    return solve_with(CURVE)


def verdicts(line):
    return [mark.verdict for mark in line.points]


def moved(ordinates, by, start=0):
    return [y + by * (index >= start) for index, y in enumerate(ordinates)]


def parabola(*flows):
    """8.155 m at 20 l/s."""
    return [(float(q), round(8.155 * (q / 20) ** 2, 3)) for q in flows]


@pytest.mark.parametrize("places", [3, 2, 1])
def test_right_lines_earn_everything_however_they_are_rounded(pipe, places):
    points = head_lines([round(y, places) for y in ENERGY], [round(y, places) for y in PIEZO])
    marks = marks_of(pipe, points)
    assert (marks.score, marks.diagram_score) == (100, 100)
    assert [mark.code for mark in marks.diagrams] == list(points)


def test_diagrams_count_only_when_they_are_asked(pipe):
    assert marks_of(pipe, None).diagram_score is None
    blank = marks_of(pipe, {})
    assert (blank.score, blank.diagram_score) == (100, 0)
    assert {mark.verdict for mark in blank.diagrams} == {"missing"}


def test_lines_from_a_wrong_velocity_are_carried(pipe):
    # 3²/19.62 = 0.4587.
    energy = [89.77, 80.60, 80.41, 71.24]
    points = head_lines(energy, moved(energy, -0.46))
    for answers in ({"v": 3.0, "hv": 0.459}, {"v": 3.0}, {"v": 3.0, "hv": 0.204}):
        line = marks_of(pipe, points, answers).lines[0]
        assert verdicts(line) == ["correct", "carried", "carried", "carried"]
    assert verdicts(marks_of(pipe, points).lines[0])[1:] == ["wrong"] * 3


def test_a_point_may_be_reached_by_another_route(solve_with):
    route = '{ x = 200, y = "z - 40.9 * hv", name = "в конце", also = ["z - 8.338 * v / 2"] }'
    solution = solve_with(HEADS.replace('[200, "z - 40.9 * hv", "в конце"]', route))
    marks = marks_of(solution, head_lines([*ENERGY[:3], 77.49], [*PIEZO[:3], 77.03]), {"v": 3.0})
    assert [line.points[-1].verdict for line in marks.lines] == ["carried", "carried"]


@pytest.mark.parametrize(("loss", "station"), [(0.102, 0), (0.082, 2)])
def test_a_lost_local_loss_shows_on_a_high_level(pipe, loss, station):
    energy = moved(ENERGY, loss, station)
    for piezo in (moved(PIEZO, loss, station), PIEZO):
        first, second = marks_of(pipe, head_lines(energy, piezo)).lines
        assert (first.points[station].verdict, first.fault) == ("wrong", hints.NO_STEP)
        assert first.share <= 0.5
    assert second.share == 1


def test_swapped_lines_fail(pipe):
    marks = marks_of(pipe, head_lines(PIEZO, ENERGY))
    assert marks.diagram_score == 0
    assert {mark.hint for mark in marks.diagrams} == {hints.SWAPPED}


def test_a_velocity_head_added_in_place_of_taken_costs_only_its_own_line(pipe):
    marks = marks_of(pipe, head_lines(piezo=moved(ENERGY, 0.204)))
    assert [line.share for line in marks.lines] == [1, 0]


def test_a_gap_that_is_not_the_velocity_head_shows_inside_the_tolerance(pipe):
    marks = marks_of(pipe, head_lines(piezo=moved(ENERGY, -0.102)))
    assert [line.share for line in marks.lines] == [1, 0]
    assert {mark.hint for mark in marks.lines[1].points} == {hints.GAP}


def test_an_energy_line_may_not_rise(pipe):
    line = marks_of(pipe, at_stations("heads.energy", [89.898, 85.821, 85.902, 81.662])).lines[0]
    assert verdicts(line) == ["correct", "correct", "wrong", "correct"]
    assert line.points[2].hint == hints.RISES


@pytest.mark.parametrize(
    ("change", "hint"),
    [
        (lambda ys: moved(ys, -78), hints.DATUM),
        (lambda ys: moved(ys, 10.33), hints.ABSOLUTE_HEAD),
        (lambda ys: [100 * y for y in ys], hints.SCALE),
        (lambda ys: ys[::-1], hints.REVERSED),
        (lambda ys: [ys[0] - 2] * 4, hints.FLAT),
    ],
)
def test_a_slip_of_the_whole_line_is_named(pipe, change, hint):
    marks = marks_of(pipe, head_lines(change(ENERGY), change(PIEZO)))
    assert marks.diagram_score < 60
    assert hint in marks.lines[0].points[-1].hint


def test_points_that_only_follow_a_wrong_one_say_so(pipe):
    line = marks_of(pipe, at_stations("heads.energy", moved(ENERGY, -1, 1))).lines[0]
    assert [mark.hint for mark in line.points] == ["", "", hints.FOLLOWS, hints.FOLLOWS]


@pytest.mark.parametrize("atmosphere", [98.1, 100, 101.325])
def test_a_pressure_diagram_from_absolute_pressure(solve_with, atmosphere):
    points = at_stations("wall.pressure", moved([9.81, 29.43], atmosphere))
    marks = marks_of(solve_with(WALL), points)
    assert [(mark.verdict, mark.hint) for mark in marks.diagrams] == [("wrong", hints.ABSOLUTE)] * 2


def test_each_line_weighs_alike(solve_with):
    solution = solve_with(HEADS + WALL)
    assert marks_of(solution, at_stations("wall.pressure", [9.81, 29.4])).diagram_score == 33.33
    assert marks_of(solution, head_lines()).diagram_score == 66.67


def test_cells_are_read_as_answers_are(pipe):
    points = at_stations("heads.energy", ["89,9 м", "много", DateCell(45000.0, "1 мая"), "5 кг"])
    line = marks_of(pipe, points).lines[0]
    assert verdicts(line) == ["correct", "unreadable", "unreadable", "wrong"]
    assert all(mark.hint for mark in line.points[1:])
    in_centimetres = {"p.heads.energy.2": PointEntry(Entry(None), Entry(8989.8, "см"))}
    assert marks_of(pipe, in_centimetres).diagrams[0].value == pytest.approx(89.898)


def test_an_abscissa_that_rests_on_an_answer_is_marked_too(solve_with):
    solution = solve_with(WALL.replace('[3, "3 * rho * g"]', '["10 * hv", "10 * hv * rho * g"]'))
    found = [
        marks_of(solution, {"p.wall.pressure.3": PointEntry(Entry(x), Entry(20.0))}).diagrams[1]
        for x in (2.04, 2.5, None)
    ]
    assert [mark.verdict for mark in found] == ["correct", "wrong", "unreadable"]
    assert found[1].hint == hints.ABSCISSA


@pytest.mark.parametrize(
    "flows", [(0, 5, 10, 15, 20), (20, 4, 12, 8, 16), (0, 12, 24, 36, 48), (0, 3, 6, 9, 12, 15, 18)]
)
def test_any_five_points_across_the_range_make_a_curve(curve, flows):
    marks = marks_of(curve, on_curve(parabola(*flows)))
    assert marks.diagram_score == 100
    assert len(marks.diagrams) == len(flows)


@pytest.mark.parametrize(
    ("flows", "fault"),
    [
        ((0, 7, 14, 20), hints.TOO_FEW),
        ((0, 10, 10, 20, 20), hints.TOO_FEW),
        ((0, 2, 4, 6, 8), hints.TOO_NARROW),
        ((0, 1, 2, 3, 20), hints.TOO_NARROW),
        ((0, 100, 200, 300, 400), hints.TOO_NARROW),
    ],
)
def test_right_points_that_do_not_show_the_curve_fail(curve, flows, fault):
    marks = marks_of(curve, on_curve(parabola(*flows)))
    assert (marks.diagram_score, marks.lines[0].fault) == (50, fault)
    assert any(mark.verdict != "correct" for mark in marks.diagrams)


def test_each_point_of_a_curve_is_checked(curve):
    line = marks_of(curve, on_curve([*parabola(0, 5, 10, 20), (15.0, 5.0)])).lines[0]
    assert (line.share, line.points[4].hint) == (0.8, hints.OFF_CURVE)


def test_a_curve_gets_its_listed_mistake(curve):
    line = marks_of(curve, on_curve([(q, 0.4077 * q) for q in (0.0, 5.0, 10.0, 15.0, 20.0)])).lines[
        0
    ]
    assert verdicts(line) == ["correct", "wrong", "wrong", "wrong", "correct"]
    assert line.points[2].hint == "Потери растут как квадрат расхода."


def test_a_parametric_curve_is_checked_by_its_abscissa(solve_with):
    plot = CURVE.replace('t = [0, "1.5 * Q"]', 't = [0, 1]\nx = "Q * sqrt(t)"')
    solution = solve_with(plot.replace("(t / Q)**2", "t"))
    line = marks_of(solution, on_curve(parabola(0, 5, 10, 15, 20, 25))).lines[0]
    assert verdicts(line) == ["correct"] * 5 + ["wrong"]
    assert line.points[5].hint == hints.NO_CURVE


def test_the_instructor_may_accept_points(pipe):
    lines = marks_of(pipe, head_lines(moved(ENERGY, 0.082, 2), moved(PIEZO, 0.082, 2))).lines
    accepted = accepted_lines(lines, {"p.heads.energy.4"}, Settings())
    assert [line.share for line in accepted] == [1, 0.5]


CELLS = st.one_of(st.none(), st.floats(), st.sampled_from([0.0, 1e-300, 1e199, "1e400", "—", "x"]))


@pytest.fixture(scope="module")
def everything(solve_with):
    return solve_with(HEADS + CURVE + WALL)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(CELLS, min_size=26, max_size=26))
def test_no_cells_break_the_marking(everything, cells):
    points = head_lines(cells[:4], cells[4:8]) | at_stations("wall.pressure", cells[8:10])
    points |= on_curve(zip(cells[10:17], cells[17:24], strict=True))
    answers = {"p.v": Entry(cells[24]), "p.hv": Entry(cells[25])}
    assert 0 <= mark_form([everything], answers, points=points).diagram_score < 60
