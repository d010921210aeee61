"""The editor: how soon an edit of a 40-step problem shows its result."""

import html
import json
import re
import time
from pathlib import Path
from statistics import median

from grader.web import create_app
from grader.workflows.semester import open_semester

_SHAPES = (
    "{a} + {k} * v**2 / (2 * g)",
    "{a} * (1 + {k} * d / l)**0.5 + {b} / 7",
    "sqrt({a}**2 + {k} * {b} * d)",
    "{a} + 0.11 * ({k} * d / l)**0.25 * l / d * v**2 / (2 * g)",
    "({a} + {k} * {b}) / (1 + {k})",
)


def editor(work: Path, steps: int = 40, rounds: int = 5) -> list[str]:
    """Processor time of the server's whole answer to an edit: the fields and one preview."""
    open_semester(home := work / "output")
    _write_course(home / "courses" / "long", steps)
    app = create_app(home)
    browser, url = app.test_client(), "/teacher/courses/long/p1"
    browser.get(app.config["INSTRUCTOR_PATH"])
    token = app.extensions["site"].keys.form_token
    start = time.process_time()
    page = browser.get(url).text
    lines = [f"{'first opening, with an empty cache':<56}{time.process_time() - start:8.2f} s"]

    def edit(key: str, text: str, tab: str) -> float:
        nonlocal page
        shown = json.loads(html.unescape(re.findall('name="shown" value="(.*?)"', page)[0]))
        fields = {"shown": json.dumps({key: shown[key]}), key: text, "tab": tab, "live": "1"}
        start = time.process_time()
        page = browser.post(url, data=fields | {"form_token": token, "p1.h1": "1"}).text
        assert "aria-invalid" not in page and "Проверяю все варианты" in page
        return time.process_time() - start

    for number, tab in enumerate(("sheet", "worked", "key", "trial")):
        # The first step changes, and so do the numbers in all the others.
        texts = (f"{2 + number},{7 * each + 1}v²/(2g) + d/{each + 2}" for each in range(rounds))
        times = [edit("step/h1/formula", text, tab) for text in texts]
        what = f"an edit of the first formula, beside «{tab}»"
        lines.append(f"{what:<56}{median(times):8.2f} s, at most {max(times):.2f} s")
    start = time.process_time()
    browser.get(f"{url}/audit")
    return [
        *lines,
        f"{'the audit of 30 variants, behind it':<56}{time.process_time() - start:8.2f} s",
    ]


def _write_course(folder: Path, steps: int) -> None:
    """A chain of steps, each with a typical mistake, and a table of 30 variants."""
    text = (
        'title = "Длинная задача"\nstatement = "Найдите потери напора."\n[given]\n'
        'd = { name = "Диаметр" }\nl = { name = "Длина" }\nv = { name = "Скорость" }\n'
        'g = { name = "Ускорение свободного падения", unit = "м/с²", value = 9.81 }\n'
    )
    for number in range(1, steps + 1):
        a, b = (f"h{number - back}" if number > back else "d" for back in (1, 2))
        formula = _SHAPES[number % len(_SHAPES)].format(a=a, b=b, k=1 + number / 4)
        text += (
            f'\n[[step]]\nid = "h{number}"\nname = "Напор {number}"\nunit = "м"\n'
            f'formula = "{formula}"\n'
            f'mistakes = [{{ formula = "({formula}) / 3", hint = "Лишнее деление." }}]\n'
        )
    rows = (f"{n},{40 + 5 * n},{20 + n},{1 + n / 20}\n" for n in range(1, 31))
    folder.mkdir(parents=True)
    for name, content in {
        "course.toml": 'title = "Курс"\nproblems = ["p1"]\n',
        "p1.toml": text,
        "p1.csv": "Вариант,d[мм],l[м],v[м/с]\n" + "".join(rows),
    }.items():
        (folder / name).write_text(content, encoding="utf-8")
