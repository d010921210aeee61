"""The instructor's settings. Each is declared once, with its default and its help."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from functools import cached_property
from textwrap import wrap
from typing import Annotated, Any, Literal, NamedTuple, cast

from pydantic import Field

from grader.common.toml_files import Schema, parse_toml, validate
from grader.errors import InputError

SETTINGS_FORMAT = 3
PASSED, REWORK = "зачтено", "на доработку"
NO_REPORT, REPORT_RETURNED = "ждёт записки", "записка возвращена"
FIRST_DAY, LAST_DAY = date(1990, 1, 1), date(2100, 12, 31)
_RULE_OF_PASSING = {"solved_share", "grade_rule"}
_REPORT_RULES = (
    "Приведите условие каждой задачи целиком и коротко объясняйте каждое действие. Считайте в СИ, "
    "числа подставляйте в том же порядке, в каком стоят буквы формулы, у каждого результата пишите "
    "единицу и проверяйте размерность. При первом появлении эмпирической формулы, коэффициента или "
    "справочного значения назовите источник. Повторяющийся расчёт распишите один раз, остальное "
    "дайте таблицей, с пояснением к ней и выводом. Схемы чертите аккуратно, для графиков берите "
    "масштаб, в котором их легко читать. Работу предстоит защитить устно."
)

Score = Annotated[float, Field(ge=0, le=100)]
Weight = Annotated[float, Field(ge=0, le=1000)]


Section = Literal["dates", "grading", "details", "heading", "report"]
"""The part of the settings page in which a setting stands."""


class Shown(NamedTuple):
    """How a setting is put to the instructor, in its file's comment and on the page."""

    label: str
    help: str = ""
    section: Section | None = None
    """None for a setting that is only in the file."""
    choices: Mapping[str, str] = {}
    """The label of each value that it can take."""
    example: str = ""
    """What the file shows, commented out, while the setting has no value."""


def _setting(default: object, *shown: Any, **more: Any) -> Any:
    """The field for one setting. All but the default are the arguments of `Shown`."""
    return Field(default=default, json_schema_extra=Shown(*shown, **more)._asdict())


class Settings(Schema):
    """An assignment's settings. A new one is a line here: its comment and its form field follow.

    >>> Settings(scale="2-5", four_from=70).grade(72)
    '4'
    """

    format: int = _setting(SETTINGS_FORMAT, "Версия формата этого файла", "Не меняйте её.")
    title: str = _setting("", "Название работы", "Если пусто, берётся название курса.", "dates")
    due: date | None = _setting(None, "Последний день сдачи", "", "dates", example="2027-05-15")
    deadline: str = _setting("", "Срок словами", "Печатается, пока нет даты.", "dates")
    late: Literal["flag", "penalty", "refuse"] = _setting(
        "flag",
        "Если работа опоздала",
        "Снижение и отказ действуют при сдаче через личную страницу.",
        "dates",
        {"flag": "Только пометить", "penalty": "Снизить балл", "refuse": "Не принимать"},
    )
    late_penalty: Score = _setting(10, "На сколько баллов снизить", "", "dates")
    hand_in: str = _setting("", "Куда сдавать работу", "Эта фраза печатается на задании.", "dates")
    pass_mark: Score = _setting(60, "Проходной балл", "Из 100; он же порог оценки 3.", "grading")
    scale: Literal["зачтено", "2-5"] = _setting(
        "зачтено",
        "Шкала",
        "",
        "grading",
        {"зачтено": "Зачтено или на доработку", "2-5": "От 2 до 5"},
    )
    solved_share: Score = _setting(
        60,
        "Сколько задач нужно решить, %",
        "При 60 это 3 задачи из 5. При 0 хватает проходного балла.",
        "grading",
    )
    diagram_pass_mark: Score | None = _setting(
        None, "Проходной балл за графики", "Если не задан, он тот же.", "grading", example="60"
    )
    checks: Annotated[int, Field(ge=0)] = _setting(5, "Самопроверок на студента", "", "grading")
    attempt: Literal["latest", "best"] = _setting(
        "latest",
        "В зачёт идёт",
        "",
        "grading",
        {"latest": "Последняя попытка", "best": "Лучшая попытка"},
    )
    grade_rule: Literal["lowest", "score"] = _setting(
        "lowest",
        "Оценку определяет",
        "По первому правилу 3 задачи из 5 — это 3, а задача с незачтённым графиком не решена.",
        "details",
        {"lowest": "Низшее из: балл, решённые задачи, графики", "score": "Один балл"},
    )
    four_from: Score = _setting(75, "Оценка 4 — с балла", "", "details")
    five_from: Score = _setting(90, "Оценка 5 — с балла", "", "details")
    tolerance: Annotated[float, Field(ge=0.5, le=50)] = _setting(
        2,
        "Допуск, %",
        "Шаги со своим допуском его сохраняют, пока здесь не больше 2; иначе берётся больший.",
        "details",
    )
    carried_credit: Annotated[float, Field(ge=0, le=1)] = _setting(
        0.5,
        "Доля балла за следствие ошибки",
        "От 0 до 1: шаг сделан верно, но из неверного числа.",
        "details",
    )
    university: str = _setting("", "Вуз", "", "heading")
    department: str = _setting("", "Кафедра", "", "heading")
    instructor: str = _setting("", "Преподаватель", "", "heading")
    server_url: str = _setting(
        "",
        "Адрес сервера для студентов",
        "С ним на задании печатаются личная ссылка и QR-код. Он впишется сам, когда вы откроете "
        "доступ из сети в общих настройках.",
        "heading",
        example='"http://192.168.1.5:8000"',
    )
    subject: str = _setting("", "Дисциплина", "Для титульного листа записки.", "report")
    report_rules: str = _setting(
        _REPORT_RULES,
        "Требования к записке",
        "Печатаются на задании, если записка нужна.",
        "report",
    )
    follow_course: bool = _setting(
        True, "Следить за исправлениями исходного курса", "Выданные данные от них не меняются."
    )
    closed: bool = _setting(False, "Работа закрыта для студентов")
    weights: dict[str, Weight | dict[str, Weight]] = _setting(
        {}, "Веса задач и шагов", 'По умолчанию 1. Например: { p01 = 2, "p06.Q" = 3 }.'
    )

    @cached_property
    def weight_of(self) -> dict[str, float]:
        """The weights by problem id or step code, flattened: TOML nests an unquoted `p06.Q`."""
        flat = {
            code: weight for code, weight in self.weights.items() if not isinstance(weight, dict)
        }
        for problem, steps in self.weights.items():
            if isinstance(steps, dict):
                flat |= {f"{problem}.{step}": weight for step, weight in steps.items()}
        return flat

    @property
    def states_the_rule(self) -> bool:
        """Whether the rule of passing was written out, and not left to the defaults."""
        return self.model_fields_set >= _RULE_OF_PASSING

    def with_rule_of(self, earlier: "Settings") -> "Settings":
        """These settings, with what they leave unsaid of the rule of passing as it was."""
        unsaid = _RULE_OF_PASSING - self.model_fields_set
        return self.model_copy(update={name: getattr(earlier, name) for name in unsaid})

    def checked(self, file: str = "") -> "Settings":
        """These settings; an InputError if they are at odds with each other or the calendar."""
        if self.scale == "2-5" and self.four_from > self.five_from:
            mend = "Поменяйте их местами: four_from не больше five_from." if file else ""
            fault = "балл для оценки 4 выше, чем для оценки 5"
            raise InputError(fault, mend or "Поменяйте их местами.", file)
        if self.due:
            check_day(self.due, file=file)
        return self

    @property
    def deadline_text(self) -> str:
        """The deadline as it is printed; empty when there is none."""
        return f"{self.due:%d.%m.%Y}" if self.due else self.deadline

    @property
    def least_diagram_score(self) -> float:
        return self.pass_mark if self.diagram_pass_mark is None else self.diagram_pass_mark

    @property
    def grades(self) -> tuple[str, ...]:
        """The grades of the scale, from the best to the failing one."""
        return (PASSED, REWORK) if self.scale == "зачтено" else ("5", "4", "3", "2")

    def grade(self, score: float) -> str:
        """The scale's word for a score alone."""
        if self.scale == "зачтено":
            return PASSED if score >= self.pass_mark else REWORK
        marks = (("5", self.five_from), ("4", self.four_from), ("3", self.pass_mark))
        return next((mark for mark, least in marks if score >= max(least, self.pass_mark)), "2")

    def unless_awaited(self, grade: str, awaited: str) -> str:
        """The grade; but a passing one gives way to the words on a report that is `awaited`."""
        return awaited if awaited and grade in self.grades[:-1] else grade


SHOWN = {
    name: Shown(**cast(dict[str, Any], field.json_schema_extra))
    for name, field in Settings.model_fields.items()
}
"""Each setting's label and help, by its name and in the order of the file."""


def check_day(day: date, last: date = LAST_DAY, file: str = "") -> None:
    """Refuses a day whose year must be a slip of the hand, such as 0027."""
    if not FIRST_DAY <= day <= last:
        fault = f"дата {day.day:02}.{day.month:02}.{day.year:04} слишком далека от сегодняшней"
        raise InputError(fault, "Проверьте год.", file)


def parse_settings(content: bytes, file: str) -> Settings:
    """The settings in a TOML file, checked."""
    return settings_in(content, file).checked(file)


def settings_in(content: bytes, file: str) -> Settings:
    """The settings in a TOML file, each of them valid by itself."""
    fields = parse_toml(content, file)
    version = fields.get("format")
    if isinstance(version, int) and version > SETTINGS_FORMAT:
        raise InputError("настройки записаны в более новом формате", "Обновите rgr-grader.", file)
    if hasattr(fields.get("deadline"), "strftime"):
        fields["deadline"] = fields["deadline"].strftime("%d.%m.%Y")
    if "due" in fields:
        fields["due"] = _date(fields["due"], file)
    if isinstance(fields.get("scale"), str):
        fields["scale"] = fields["scale"].replace("–", "-").replace("ё", "е")
    return validate(Settings, fields, file)


def _date(value: object, file: str) -> date | None:
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    for spelling in ("%d.%m.%Y", "%Y-%m-%d"):
        with suppress(ValueError):
            return datetime.strptime(str(value).strip(), spelling).date() if value else None
    raise InputError(f"«{value}» — не дата", "Запишите так: due = 2027-05-15.", file, "поле due")


def revision_in(content: bytes) -> int:
    """How often the program had written the settings when it wrote this file; 0 if unknown."""
    found = re.search(r"(?m)^# Редакция (\d{1,9})\b".encode(), content)
    return int(found[1]) if found else 0


def is_cut_short(content: bytes) -> bool:
    """Whether the program wrote this file, and its last setting is gone together with its help."""
    name, shown = list(SHOWN.items())[-1]
    ends = (name, shown.label)
    return bool(revision_in(content)) and not any(each.encode() in content for each in ends)


def settings_bytes(settings: Settings, revision: int = 1) -> bytes:
    """The file that an instructor edits, with each setting's help above it."""
    lines = [
        "# Настройки задания. После правки запустите rgr grade: работы проверятся заново.",
        f"# Редакция {revision}",
    ]
    values = dict(settings) | {"format": SETTINGS_FORMAT, "weights": settings.weight_of}
    for name, shown in SHOWN.items():
        choices = "; ".join(f'"{value}" — {text.lower()}' for value, text in shown.choices.items())
        comment = f"{shown.label}{choices and ': '}{choices}. {shown.help}"
        lines += ["", *(f"# {line}" for line in wrap(comment, 90))]
        # TOML has no word for "not set".
        if shown.example and values[name] in (None, ""):
            lines.append(f"# {name} = {shown.example}")
        if values[name] is not None:
            lines.append(f"{name} = {_toml(values[name])}")
    return "\n".join([*lines, ""]).encode("utf-8-sig")


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")
