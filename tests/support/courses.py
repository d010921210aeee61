"""Small courses written into a temporary folder."""

from grader.course.course import load_course
from grader.solving import solve

HEAD = """
title = "Площадка"
statement = "Найдите площадь и периметр площадки."
"""
GIVENS = """
[given]
a = { name = "Длина" }
b = { name = "Ширина" }
"""
STEPS = """
[[step]]
id = "S"
name = "Площадь"
unit = "м²"
formula = "a * b"

[[step]]
id = "P"
name = "Периметр"
unit = "м"
formula = "2 * (a + b)"
"""
TABLE = "variant,a[m],b[m]\n1,3,4\n2,5,7\n"


def write_course(folder, steps=STEPS, givens=GIVENS, table=TABLE, head=HEAD, course="", **files):
    """A course of one problem, `p`. `files` are further CSV tables, by name."""
    root = folder / "own"
    root.mkdir(exist_ok=True)
    (root / "course.toml").write_text(f'title = "Свой курс"\nproblems = ["p"]\n{course}', "utf-8")
    (root / "p.toml").write_text(head + givens + steps, "utf-8")
    (root / "p.csv").write_text(table, "utf-8")
    for name, text in files.items():
        (root / f"{name}.csv").write_text(text, "utf-8")
    return root


def step(name, rule, unit=""):
    return f'\n[[step]]\nid = "{name}"\nname = "Шаг {name}"\nunit = "{unit}"\n{rule}\n'


def solved(folder, steps, **parts):
    problem = load_course(write_course(folder, steps, **parts)).problem("p")
    return solve(problem, problem.rows["1"])


def bundled(course, problem_id, row):
    problem = load_course(course).problem(problem_id)
    return solve(problem, problem.rows[row])


def sections_course(folder, rows=3, more=""):
    """A pipeline of sections 1–2, 2–3…, each 100·n m long, that loses 0.002 m on each metre.

    The head at a section's end is the one before less the loss; the first section starts at H.
    """
    items = ", ".join(
        f'{{ n = "{n}", before = "{f"z{n - 1}" if n > 1 else "H"}", ends = "{n}–{n + 1}", '
        f"l = {100 * n} }}"
        for n in range(1, rows + 1)
    )
    head = f'{HEAD}\n[each]\npipe = [{items}]\n[grid.pipe]\ntitle = "Участки"\nheading = "Участок"'
    givens = """
[given]
H = { name = "Напор в начале" }
i = { name = "Уклон", symbol = "J" }
"l<n>" = { each = "pipe", name = "Длина участка <ends>", unit = "м", value = "<l>" }
"""
    steps = """
[[step]]
each = "pipe"
id = "h<n>"
name = "Потеря на участке <ends>"
unit = "м"
formula = "i * l<n>"
print = true
mistakes = [{ formula = "1.1 * i * l<n>", hint = "Местные потери не учитывают." }]

[[step]]
each = "pipe"
id = "z<n>"
name = "Напор в конце участка <ends>"
heading = "Напор"
unit = "м"
formula = "<before> - h<n>"
print = true
"""
    table = "variant,H[m],i\n1,500,0.002\n2,600,0.003\n"
    return write_course(folder, steps + more, givens, table, head)
