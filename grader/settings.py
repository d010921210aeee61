"""The instructor's settings. Each is declared once, with its default and its help."""

import json
import re
from contextlib import suppress
from datetime import date, datetime
from functools import cached_property
from textwrap import wrap
from typing import Annotated, Literal

from pydantic import Field

from grader.common.toml_files import Schema, parse_toml, validate
from grader.errors import InputError

SETTINGS_FORMAT = 3
PASSED, REWORK = "зачтено", "на доработку"
FIRST_DAY, LAST_DAY = date(1990, 1, 1), date(2100, 12, 31)
_RULE_OF_PASSING = {"solved_share", "grade_rule"}

Score = Annotated[float, Field(ge=0, le=100)]
Weight = Annotated[float, Field(ge=0, le=1000)]


class Settings(Schema):
    format: int = Field(
        default=SETTINGS_FORMAT, description="Версия формата этого файла. Не меняйте её."
    )
    title: str = Field(
        title="Название работы",
        default="",
        description='Название работы: "РГР № 1". Если пусто, берётся название курса.',
    )
    university: str = Field(
        title="Вуз", default="", description="Вуз: для шапки задания и ведомости."
    )
    department: str = Field(title="Кафедра", default="", description="Кафедра.")
    instructor: str = Field(title="Преподаватель", default="", description="Преподаватель.")
    due: date | None = Field(
        title="Последний день сдачи",
        default=None,
        description="Последний день сдачи. Работы, пришедшие позже, помечаются.",
        examples=["2027-05-15"],
    )
    deadline: str = Field(
        title="Срок словами",
        default="",
        description='Срок словами, если даты нет: "до зачётной недели". Он печатается.',
    )
    late: Literal["flag", "penalty", "refuse"] = Field(
        title="Если работа опоздала",
        default="flag",
        description='Работу, сданную на сайте после срока, только пометить ("flag"), '
        'снизить за неё балл ("penalty") или не принимать ("refuse").',
    )
    late_penalty: Score = Field(
        title="На сколько баллов снизить",
        default=10,
        description="Сколько баллов снимается за опоздание.",
    )
    hand_in: str = Field(
        title="Куда сдавать работу",
        default="",
        description="Куда сдавать работу: фраза для листа с заданием.",
    )
    tolerance: float = Field(
        title="Допуск, %",
        default=2,
        ge=0.5,
        le=50,
        description="Допуск, %. Шаги со своим допуском (суммы, значения с графика) его сохраняют, "
        "пока здесь не больше 2; иначе берётся больший из двух.",
    )
    carried_credit: float = Field(
        title="Доля балла за следствие ошибки",
        default=0.5,
        ge=0,
        le=1,
        description="Доля балла за шаг, верно найденный из своего неверного ответа.",
    )
    pass_mark: Score = Field(
        title="Проходной балл",
        default=60,
        description="Проходной балл из 100; он же порог оценки 3.",
    )
    solved_share: Score = Field(
        title="Сколько задач нужно решить, %",
        default=60,
        description="Сколько процентов задач нужно решить для зачёта: при 60 это 3 из 5 или 1 из "
        "1. Задача решена, если верны все её главные ответы. При 0 хватает проходного балла.",
    )
    diagram_pass_mark: Score | None = Field(
        title="Проходной балл за графики",
        default=None,
        description="Проходной балл за графики, если они заданы. По умолчанию равен pass_mark.",
        examples=["60"],
    )
    scale: Literal["зачтено", "2-5"] = Field(
        title="Шкала", default="зачтено", description='Шкала: "зачтено" или "2-5".'
    )
    four_from: Score = Field(
        title="Оценка 4 — с балла", default=75, description="С какого балла ставится 4."
    )
    five_from: Score = Field(
        title="Оценка 5 — с балла", default=90, description="С какого балла ставится 5."
    )
    grade_rule: Literal["lowest", "score"] = Field(
        title="Оценку определяет",
        default="lowest",
        description='"lowest": оценка — низшая из тех, что дают балл, процент решённых задач и '
        'графики, а задача с незачтённым графиком не решена. "score": оценку даёт один балл.',
    )
    attempt: Literal["latest", "best"] = Field(
        title="В зачёт идёт",
        default="latest",
        description='Какая попытка идёт в зачёт: последняя ("latest") или лучшая ("best").',
    )
    follow_course: bool = Field(
        default=True,
        description="Подхватывать ли исправления, внесённые в исходный курс после выдачи. "
        "Выданные данные при этом не меняются.",
    )
    server_url: str = Field(
        title="Адрес сервера для студентов",
        default="",
        description='Адрес rgr serve для студентов, например "http://192.168.1.5:8000". '
        "Если он задан, на задании печатаются личная ссылка и QR-код.",
    )
    checks: int = Field(
        title="Самопроверок на студента",
        default=5,
        ge=0,
        description="Сколько самопроверок на сайте даётся студенту.",
    )
    closed: bool = Field(
        title="Работа закрыта",
        default=False,
        description="Закрыто ли задание для студентов на сайте.",
    )
    weights: dict[str, Weight | dict[str, Weight]] = Field(
        default_factory=dict,
        description="Веса задач и шагов внутри задачи; по умолчанию 1. "
        'Например: { p01 = 2, "p06.Q" = 3 }.',
    )

    @cached_property
    def weight_of(self) -> dict[str, float]:
        """By problem id or step code. TOML reads an unquoted `p06.Q` as a table."""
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
        """All that the scale has, from the best to the failing one."""
        return (PASSED, REWORK) if self.scale == "зачтено" else ("5", "4", "3", "2")

    def grade(self, score: float) -> str:
        """The scale's word for a score alone."""
        if self.scale == "зачтено":
            return PASSED if score >= self.pass_mark else REWORK
        marks = (("5", self.five_from), ("4", self.four_from), ("3", self.pass_mark))
        return next((mark for mark, least in marks if score >= max(least, self.pass_mark)), "2")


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
    name, field = list(Settings.model_fields.items())[-1]
    ends = (name, (field.description or "")[:10])
    return bool(revision_in(content)) and not any(each.encode() in content for each in ends)


def settings_bytes(settings: Settings, revision: int = 1) -> bytes:
    """The file that an instructor edits, with each setting's help above it."""
    lines = [
        "# Настройки задания. После правки запустите rgr grade: работы проверятся заново.",
        f"# Редакция {revision}",
    ]
    values = dict(settings) | {"format": SETTINGS_FORMAT, "weights": settings.weight_of}
    for name, field in Settings.model_fields.items():
        lines += ["", *(f"# {line}" for line in wrap(field.description or "", 90))]
        # TOML has no word for "not set".
        if values[name] is None and field.examples:
            lines.append(f"# {name} = {field.examples[0]}")
        else:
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
