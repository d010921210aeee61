"""A small course with diagrams, worked by hand.

A pipe leaves a tank whose level is 90 m. With v = 0.02/0.01 = 2 m/s, v²/2g = 0.2039 m: the entry
takes 0.1019 m, each half of the pipe 20·0.2039 = 4.077 m, and the valve 0.0815 m. Both local losses
are smaller than 2 % of the drop.
"""

from grader.course.course import load_course
from grader.intake.model import PointEntry
from grader.marking import mark_form
from grader.quantities.cells import Entry
from grader.solving import solve
from tests.support.courses import step, write_course

GIVENS = """
[given]
z = { name = "Уровень" }
Q = { name = "Расход" }
S = { name = "Площадь", unit = "м²", value = 0.01 }
g = { name = "Ускорение", unit = "м/с²", value = 9.81 }
rho = { name = "Плотность", unit = "кг/м³", value = 1000 }
"""
TABLE = "variant,z[m],Q[l/s]\n1,90,20\n2,80,25\n"
STEPS = step("v", 'formula = "Q / S"', "м/с") + step("hv", 'formula = "v**2 / (2 * g)"', "м")
HEADS = """
[[plot]]
id = "heads"
title = "Линии напора"
datum = "Напоры отсчитывают от уровня моря."
x = { symbol = "x", unit = "м", name = "расстояние от бака" }
y = { symbol = "H", unit = "м" }
line = [
    { ask = "energy", label = "напорная линия", points = [
        [0, "z", "в баке"], [0, "z - 0.5 * hv", "за входом"],
        [100, "z - 20.5 * hv", "перед краном"], [100, "z - 20.9 * hv", "за краном"],
        [200, "z - 40.9 * hv", "в конце"],
    ] },
    { ask = "piezo", label = "пьезометрическая линия", style = "dashed", points = [
        [0, "z", "в баке"], [0, "z - 1.5 * hv", "за входом"],
        [100, "z - 21.5 * hv", "перед краном"], [100, "z - 21.9 * hv", "за краном"],
        [200, "z - 41.9 * hv", "в конце"],
    ] },
    { label = "труба", style = "pipe", points = [[0, "z - 12"], [200, "z - 12"]] },
    { label = "по ответу", style = "pipe", points = [[0, "z - 33 * hv"], [200, "z - 33 * hv"]] },
]
"""
CURVE = """
[[plot]]
id = "curves"
title = "Характеристика"
x = { symbol = "q", unit = "л/с" }
y = { symbol = "H", unit = "м" }

[[plot.line]]
ask = "pipe"
t = [0, "1.5 * Q"]
span = [0, "Q"]
y = "40 * hv * (t / Q)**2"
mistakes = [{ y = "40 * hv * t / Q", hint = "Потери растут как квадрат расхода." }]
"""
WALL = """
[[plot]]
id = "wall"
title = "Эпюра давления"
upright = true
x = { symbol = "h", unit = "м", reverse = true }
y = { symbol = "p", unit = "кПа" }
line = [{ ask = "pressure", fill = true, points = [[0, 0], [1, "rho * g"], [3, "3 * rho * g"]] }]
"""
ANSWERS = {"v": 2.0, "hv": 0.204}
ENERGY = [89.898, 85.821, 85.739, 81.662]
PIEZO = [89.694, 85.617, 85.535, 81.458]


def diagram_course(folder, plots=HEADS, steps=STEPS):
    return write_course(folder, steps + plots, GIVENS, TABLE)


def solved_with(folder, plots=HEADS, steps=STEPS):
    problem = load_course(diagram_course(folder, plots, steps)).problem("p")
    return solve(problem, problem.rows["1"])


def at_stations(line, ordinates):
    """The first station of each line above is given."""
    return {
        f"p.{line}.{number}": PointEntry(Entry(None), Entry(y))
        for number, y in enumerate(ordinates, 2)
    }


def head_lines(energy=ENERGY, piezo=PIEZO):
    return at_stations("heads.energy", energy) | at_stations("heads.piezo", piezo)


def on_curve(pairs):
    return {
        f"p.curves.pipe.{number}": PointEntry(Entry(x), Entry(y))
        for number, (x, y) in enumerate(pairs, 1)
    }


def marks_of(solution, points, answers=ANSWERS, settings=None):
    cells = {f"p.{name}": Entry(value) for name, value in answers.items()}
    return mark_form([solution], cells, settings, points=points)
