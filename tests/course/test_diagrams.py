"""What an author writes to make a line askable, and what the audit says of it."""

import pytest

from grader.audit.diagrams import diagram_faults
from grader.errors import InputError
from grader.marking.diagrams.points import blank_diagrams, key_points
from tests.support.diagrams import CURVE, ENERGY, HEADS, PIEZO, WALL, solved_with

AXES = """
[[plot]]
title = "График"
x = { symbol = "x", unit = "м" }
y = { symbol = "H", unit = "м" }
"""


def faults(folder, plots):
    return [finding.text for finding in diagram_faults(solved_with(folder, plots))]


def test_one_field_makes_a_line_askable(tmp_path):
    line = 'line = [{ %s points = [[0, 0], [1, "hv"], [2, "3 * hv"]] }]'
    assert key_points(solved_with(tmp_path, AXES + line % "")) == []
    points = key_points(solved_with(tmp_path, AXES + line % 'ask = "mine",'))
    assert [point.code for point in points] == ["p.plot1.mine.2", "p.plot1.mine.3"]


def test_the_key_has_every_asked_point_in_si(tmp_path):
    points = {p.key: (p.x, p.y) for p in key_points(solved_with(tmp_path, HEADS + WALL + CURVE))}
    heads = [y for key, (_, y) in points.items() if key.startswith("heads")]
    assert heads == pytest.approx(ENERGY + PIEZO, abs=0.001)
    assert points["wall.pressure.3"] == pytest.approx((3, 29430))
    assert points["curves.pipe.7"] == pytest.approx((0.02, 8.155), rel=1e-4)


def test_the_blank_shows_givens_and_nothing_that_rests_on_an_answer(tmp_path):
    (blank,) = blank_diagrams(solved_with(tmp_path))
    rows = [(bool(row.code), row.x, row.y) for row in blank.lines[0].rows]
    assert rows[:3] == [(False, 0, 90), (True, 0, None), (True, 100, None)]
    assert blank.backdrop == (("труба", [(0, 78), (200, 78)]),)


def test_givens_choose_among_lines_of_one_name(tmp_path):
    lines = """line = [
        { ask = "a", when = "z > 85", points = [[0, "hv"], [1, "2 * hv"]] },
        { ask = "a", when = "z < %d", points = [[0, "hv"], [1, "3 * hv"], [2, "4 * hv"]] },
    ]"""
    assert len(key_points(solved_with(tmp_path, AXES + lines % 85))) == 2
    assert faults(tmp_path, AXES + lines % 95) == ["линия «p.plot1.a» задана дважды"]


@pytest.mark.parametrize(
    ("plots", "message"),
    [
        (HEADS.replace('ask = "piezo"', 'ask = "energy"'), "«energy» уже занято"),
        (HEADS + HEADS, "«heads» уже занято"),
        (HEADS.replace('ask = "piezo"', 'ask = "piezo", when = "v > 1"'), "зависит от ответов"),
        (HEADS.replace("Линии напора", "При {{ v }}"), "попадёт в бланк"),
        (HEADS.replace("20.5 * hv", "20.5 * hw"), "нет такого имени: «hw»"),
        (CURVE.replace('span = [0, "Q"]', 'span = [0, "W"]'), "нет такого имени: «W»"),
        (CURVE.replace('{ y = "40 * hv * t / Q",', "{"), "не ясно, в чём ошибка"),
        (AXES + 'line = [{ ask = "a" }]', "не задана"),
        (AXES + 'line = [{ ask = "a", t = [0, 1] }]', "не задана"),
        (AXES + 'line = [{ ask = "a", points = [[0]] }]', "points"),
    ],
)
def test_a_faulty_definition_is_refused_with_its_cause(tmp_path, plots, message):
    with pytest.raises(InputError, match=message) as refusal:
        solved_with(tmp_path, plots)
    assert "p.toml" in refusal.value.file


def test_sound_diagrams_pass_the_audit(tmp_path):
    assert faults(tmp_path, HEADS + CURVE + WALL) == []


def test_an_energy_line_rises_only_at_a_pump(tmp_path):
    line = 'line = [{ ask = "energy", points = [[0, "z"], [1, "z - hv"], %s] }]'
    assert faults(tmp_path, AXES + line % '[2, "z + hv", "там"]') == [
        "напорная линия поднимается к точке «там»"
    ]
    assert faults(tmp_path, AXES + line % '{ x = 2, y = "z + hv", pump = true }') == []


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ('points = [[0, "hv"], [1, "sqrt(-hv)"]]', "нет значения"),
        ('points = [[0, "z + hv"], [1, "z + 1.1 * hv"], [2, "z + 1.2 * hv"]]', "получает зачёт"),
        (
            'role = "level", points = [[0, "1e3 * z + hv"], [1, "1e3 * z + 5 * hv"]]',
            "получает зачёт",
        ),
    ],
)
def test_the_audit_finds_a_line_that_cannot_be_marked(tmp_path, line, text):
    assert text in faults(tmp_path, AXES + f'line = [{{ ask = "a", {line} }}]')[0]
