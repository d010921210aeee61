"""The instructor's settings. Each is declared once, with its default and its help."""

import json
from functools import cached_property
from textwrap import wrap
from typing import Annotated, Literal

from pydantic import Field

from grader.common.toml_files import Schema, parse_toml, validate
from grader.errors import InputError

SETTINGS_FORMAT = 1
PASSED, REWORK = "зачтено", "на доработку"

Score = Annotated[float, Field(ge=0, le=100)]
Weight = Annotated[float, Field(ge=0, le=1000)]


class Settings(Schema):
    format: int = Field(
        default=SETTINGS_FORMAT, description="Версия формата этого файла. Не меняйте её."
    )
    university: str = Field(default="", description="Вуз: для шапки задания и ведомости.")
    department: str = Field(default="", description="Кафедра.")
    instructor: str = Field(default="", description="Преподаватель.")
    deadline: str = Field(
        default="", description='Срок сдачи, как его напечатать: "15 мая 2027 г.".'
    )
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

    def grade(self, score: float) -> str:
        if self.scale == "зачтено":
            return PASSED if score >= self.pass_mark else REWORK
        marks = (("5", self.five_from), ("4", self.four_from), ("3", self.pass_mark))
        return next((mark for mark, least in marks if score >= max(least, self.pass_mark)), "2")


def parse_settings(content: bytes, file: str) -> Settings:
    fields = parse_toml(content, file)
    version = fields.get("format")
    if isinstance(version, int) and version > SETTINGS_FORMAT:
        raise InputError("настройки записаны в более новом формате", "Обновите rgr-grader.", file)
    if hasattr(fields.get("deadline"), "strftime"):
        fields["deadline"] = fields["deadline"].strftime("%d.%m.%Y")
    if isinstance(fields.get("scale"), str):
        fields["scale"] = fields["scale"].replace("–", "-").replace("ё", "е")
    return validate(Settings, fields, file)


def settings_text(settings: Settings) -> str:
    """The file that an instructor edits, with each setting's help above it."""
    lines = ["# Настройки задания. После правки запустите rgr grade: работы проверятся заново."]
    for name, field in Settings.model_fields.items():
        value = settings.weight_of if name == "weights" else getattr(settings, name)
        lines += ["", *(f"# {line}" for line in wrap(field.description or "", 90))]
        lines.append(f"{name} = {_toml(value)}")
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "")
