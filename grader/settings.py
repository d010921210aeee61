"""The instructor's settings. Each is declared once, with its default and its help."""

import json
from contextlib import suppress
from datetime import date, datetime
from functools import cached_property
from textwrap import wrap
from typing import Annotated, Literal

from pydantic import Field

from grader.common.toml_files import Schema, parse_toml, validate
from grader.errors import InputError

SETTINGS_FORMAT = 2
PASSED, REWORK = "зачтено", "на доработку"

Score = Annotated[float, Field(ge=0, le=100)]
Weight = Annotated[float, Field(ge=0, le=1000)]


class Settings(Schema):
    format: int = Field(
        default=SETTINGS_FORMAT, description="Версия формата этого файла. Не меняйте её."
    )
    title: str = Field(
        default="", description='Название работы: "РГР № 1". Если пусто, берётся название курса.'
    )
    university: str = Field(default="", description="Вуз: для шапки задания и ведомости.")
    department: str = Field(default="", description="Кафедра.")
    instructor: str = Field(default="", description="Преподаватель.")
    due: date | None = Field(
        default=None,
        description="Последний день сдачи. Работы, пришедшие позже, помечаются.",
        examples=["2027-05-15"],
    )
    deadline: str = Field(
        default="", description='Срок словами, если даты нет: "до зачётной недели". Он печатается.'
    )
    late: Literal["flag", "penalty", "refuse"] = Field(
        default="flag",
        description='Работу, сданную на сайте после срока, только пометить ("flag"), '
        'снизить за неё балл ("penalty") или не принимать ("refuse").',
    )
    late_penalty: Score = Field(default=10, description="Сколько баллов снимается за опоздание.")
    hand_in: str = Field(default="", description="Куда сдавать работу: фраза для листа с заданием.")
    tolerance: float = Field(
        default=2,
        ge=0.5,
        le=50,
        description="Допуск, %. Шаги со своим допуском (суммы, значения с графика) его сохраняют, "
        "пока здесь не больше 2; иначе берётся больший из двух.",
    )
    carried_credit: float = Field(
        default=0.5,
        ge=0,
        le=1,
        description="Доля балла за шаг, верно найденный из своего неверного ответа.",
    )
    pass_mark: Score = Field(default=60, description="Проходной балл из 100; он же порог оценки 3.")
    solved_share: Score = Field(
        default=60,
        description="Сколько процентов задач нужно решить для зачёта: при 60 это 3 из 5 или 1 из "
        "1. Задача решена, если верны все её главные ответы. При 0 хватает проходного балла.",
    )
    diagram_pass_mark: Score | None = Field(
        default=None,
        description="Проходной балл за графики, если они заданы. По умолчанию равен pass_mark.",
        examples=["60"],
    )
    scale: Literal["зачтено", "2-5"] = Field(
        default="зачтено", description='Шкала: "зачтено" или "2-5".'
    )
    four_from: Score = Field(default=75, description="С какого балла ставится 4.")
    five_from: Score = Field(default=90, description="С какого балла ставится 5.")
    attempt: Literal["latest", "best"] = Field(
        default="latest",
        description='Какая попытка идёт в зачёт: последняя ("latest") или лучшая ("best").',
    )
    follow_course: bool = Field(
        default=True,
        description="Подхватывать ли исправления, внесённые в исходный курс после выдачи. "
        "Выданные данные при этом не меняются.",
    )
    server_url: str = Field(
        default="",
        description='Адрес rgr serve для студентов, например "http://192.168.1.5:8000". '
        "Если он задан, на задании печатаются личная ссылка и QR-код.",
    )
    checks: int = Field(
        default=5, ge=0, description="Сколько самопроверок на сайте даётся студенту."
    )
    closed: bool = Field(default=False, description="Закрыто ли задание для студентов на сайте.")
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

    def grade(self, score: float, is_sent_back: bool = False) -> str:
        """The scale's word for a score. Work that is sent back fails whatever it scored."""
        if is_sent_back:
            return self.grades[-1]
        if self.scale == "зачтено":
            return PASSED if score >= self.pass_mark else REWORK
        marks = (("5", self.five_from), ("4", self.four_from), ("3", self.pass_mark))
        return next((mark for mark, least in marks if score >= max(least, self.pass_mark)), "2")


def parse_settings(content: bytes, file: str, is_issued: bool = False) -> Settings:
    """An assignment that was issued with no `solved_share` keeps its grades: the share is 0."""
    fields = parse_toml(content, file)
    if is_issued:
        fields.setdefault("solved_share", 0)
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


def settings_text(settings: Settings) -> str:
    """The file that an instructor edits, with each setting's help above it."""
    lines = ["# Настройки задания. После правки запустите rgr grade: работы проверятся заново."]
    values = dict(settings) | {"format": SETTINGS_FORMAT, "weights": settings.weight_of}
    for name, field in Settings.model_fields.items():
        lines += ["", *(f"# {line}" for line in wrap(field.description or "", 90))]
        # TOML has no word for "not set".
        if values[name] is None and field.examples:
            lines.append(f"# {name} = {field.examples[0]}")
        else:
            lines.append(f"{name} = {_toml(values[name])}")
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")
