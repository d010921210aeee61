"""The instructor's forms. A field that a post leaves out keeps the value that it had."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Self, TypeVar

import wtforms
from flask import request
from wtforms import (
    BooleanField,
    SelectChoice,
    SelectField,
    SelectMultipleField,
    StringField,
    TextAreaField,
)
from wtforms.validators import DataRequired, Length, Optional, ValidationError

from grader.common.text import format_number
from grader.common.toml_files import validate
from grader.course.course import Course
from grader.errors import InputError
from grader.records.model import WHOLE_VARIANT, Options, Student
from grader.settings import SHOWN, Section, Settings
from grader.workflows.pages.courses import RULES
from grader.workflows.pages.listing import FILTERS, ORDERS, Listing
from grader.workflows.pages.wording import parse_number

_ADDRESS = re.compile(r"(https?://[\w.:\[\]-]+/?)?")


class Form(wtforms.Form):
    class Meta:
        locales = ("ru",)

    @classmethod
    def of(cls, before: object = None, **values: Any) -> Self:
        """The form as it was just posted; on other requests, filled from `before` and `values`."""
        return cls(request.form if request.method == "POST" else None, before, **values)

    def checked(self) -> dict[str, Any]:
        """The fields' values by name. The first fault among them is raised as an InputError."""
        if not self.validate():
            field = next(field for field in self if field.errors)
            typed = " ".join(field.raw_data or ()).strip()
            fault = f"не может стоять «{typed[:100]}»" if typed else "ничего нет"
            raise InputError(f"в поле «{field.label.text}» {fault}", field.errors[0])
        return self.data

    def changes(self) -> dict[str, Any]:
        """The posted fields that were retyped: they differ from the page's `was-` fields, if any.

        So a tab left open saves only what was typed into it, and undoes nothing decided since.
        """
        given = self.checked()
        return {
            field.short_name: given[field.short_name]
            for field in self
            if field.name in request.form and as_text(field.data) != shown_text(field)
        }


SomeForm = TypeVar("SomeForm", bound=Form)


def as_text(value: object) -> str:
    if isinstance(value, int | float):
        return format_number(value)
    return _trimmed("" if value is None else str(value))


def shown_text(field: wtforms.Field) -> str:
    """What the field held when its page was first shown."""
    return as_text(request.form.get(f"was-{field.name}", field.object_data))


def _trimmed(text: str | None) -> str:
    return (text or "").strip().replace("\r\n", "\n")


def _text(label: str, help: str = "", example: str = "", most: int = 300) -> StringField:
    keywords = {"placeholder": example} if example else {}
    return StringField(label, [Length(max=most)], [_trimmed], help, render_kw=keywords)


def _choices(labels: Mapping[str, str]) -> list[SelectChoice]:
    return [SelectChoice(value, label) for value, label in labels.items()]


def _choice(label: str, choices: Mapping[str, str], help: str = "") -> SelectField:
    return SelectField(label, choices=_choices(choices), description=help, default="")


class DayField(wtforms.DateField):
    def __init__(self, label: str, description: str = "", **options: Any) -> None:
        spellings = ["%Y-%m-%d", "%d.%m.%Y"]
        super().__init__(label, [Optional()], spellings, description=description, **options)


class NumberSetting(StringField):
    """A number as people type it, within the bounds of the setting of the same name."""

    data: Any

    def __init__(self, label: str, description: str = "", **options: Any) -> None:
        keywords = {"inputmode": "decimal"}
        super().__init__(label, description=description, render_kw=keywords, **options)

    def _value(self) -> str:
        if self.raw_data:
            return str(self.raw_data[0])
        return "" if self.data is None else format_number(self.data)

    def process_formdata(self, valuelist: list[str]) -> None:
        if valuelist:
            self.data = parse_number(valuelist[0])
            may_be_empty = Settings.model_fields[self.name].default is None
            if self.data is None and (valuelist[0].strip() or not may_be_empty):
                raise ValueError("Впишите число.")

    def pre_validate(self, form: wtforms.form.BaseForm) -> None:
        try:
            validate(Settings, {self.name: self.data}, "")
        except InputError as error:
            raise ValidationError(error.mend) from None


def _with_settings(*sections: Section) -> Callable[[type[SomeForm]], type[SomeForm]]:
    """Gives a form a field for each setting of these sections, as `Settings` declares it."""

    def add_fields(form: type[SomeForm]) -> type[SomeForm]:
        for name, (label, help, section, choices, _) in SHOWN.items():
            kind = Settings.model_fields[name].annotation
            if section not in sections:
                continue
            if choices:
                setattr(form, name, _choice(label, choices, help))
            elif name == "report_rules":
                long_text = [Length(max=3000)], [_trimmed], help
                setattr(form, name, TextAreaField(label, *long_text, render_kw={"rows": 7}))
            elif kind is str:
                setattr(form, name, _text(label, help))
            else:
                setattr(
                    form, name, (DayField if kind == date | None else NumberSetting)(label, help)
                )
        return form

    return add_fields


@_with_settings("heading")
class DetailsForm(Form):
    """The settings that all of an instructor's assignments share."""

    def section(self, name: Section) -> list[wtforms.Field]:
        return [field for field in self if SHOWN[field.name].section == name]

    def validate_server_url(self, field: StringField) -> None:
        if field.data != field.object_data and not _ADDRESS.fullmatch(field.data or ""):
            raise ValidationError("Нужен адрес вида http://192.168.1.5:8000, без пути после него.")


@_with_settings("dates", "grading", "details", "report")
class SettingsForm(DetailsForm):
    def applied_to(self, before: Settings) -> Settings:
        """The settings with what was retyped in this form, and the rest as they were."""
        changes = self.changes()
        if retyped := _retyped_weights():
            weights = (before.weight_of | retyped).items()
            changes["weights"] = {code: weight for code, weight in weights if weight != 1}
        return validate(Settings, before.model_dump() | changes, "").checked()


def _retyped_weights() -> dict[str, float]:
    """The posted weights that differ from the ones that the page showed, by problem."""
    weights = {}
    for name, typed in request.form.items():
        if name.startswith("weight-") and typed != request.form.get(f"was-{name}"):
            weight = parse_number(typed.strip() or "1")
            if weight is None or not 0 <= weight <= 1000:
                fault = f"вес задачи не может быть «{typed[:100]}»"
                raise InputError(fault, "Впишите число от 0 до 1000.")
            weights[name.removeprefix("weight-")] = weight
    return weights


class RosterForm(Form):
    pasted = TextAreaField(
        "Или вставьте список",
        description="Нужны столбцы «ФИО» и «Номер зачётки»; можно добавить «Группа» и «Вариант». "
        "Ячейки из Excel вставляются как есть.",
        render_kw={
            "rows": 6,
            "spellcheck": "false",
            "placeholder": "ФИО; Номер зачётки; Группа\nОбразцов Иван Петрович; 26-0401; ГС-21",
        },
    )
    group = _text("Группа", "Для студентов, у которых она не указана в списке.", most=60)
    saved = SelectMultipleField("Сохранённые группы", choices=())

    def take_from(self, saved: Iterable[str]) -> None:
        self.saved.choices = list(map(SelectChoice, saved))


class LatecomersForm(RosterForm):
    update = BooleanField(
        "Исправить по этому списку ФИО, зачётки и группы",
        description="Отличия будут показаны, и вы отметите нужные. Данные и работы сохраняются.",
    )


class IssueForm(RosterForm):
    unique = BooleanField(
        "Каждому студенту свои числа",
        description="Если по таблице данные у кого-то совпадут, программа сама предложит это.",
    )
    measured = BooleanField(
        "Показания приборов студент снимает сам",
        description="Работа проверяется по его измерениям.",
    )
    diagrams = BooleanField(
        "Проверять и графики",
        default=True,
        description="В бланке появится лист «Графики»: студент вписывает точки и видит чертёж.",
    )
    self_check = BooleanField("Дать каждому файл для самопроверки без интернета")
    report = BooleanField(
        "Нужна пояснительная записка",
        description="Каждый получит её заготовку в Word. Без записки работа не будет зачтена.",
    )
    assign = _choice("Выбор варианта", {})
    problem = SelectMultipleField("Задачи", choices=())
    added = SelectMultipleField("Задачи из других курсов", choices=(), validate_choice=False)

    def offer(self, course: Course) -> Self:
        usual = RULES.get(course.spec.assign, "по номеру зачётки")
        others = {str(r): name.capitalize() for r, name in RULES.items() if r != course.spec.assign}
        self.assign.choices = _choices({"": f"Как в курсе: {usual}", **others})
        # The course itself refuses a problem that it lacks, and takes one of another course.
        self.assign.validate_choice = self.problem.validate_choice = False
        return self

    @property
    def options(self) -> Options:
        rule = next((rule for rule in RULES if rule == self.assign.data), None)
        boxes = ("unique", "measured", "diagrams", "self_check", "report")
        ticked = {name: self[name].data for name in boxes}
        own, added = self.problem.data or (), self.added.data or ()
        problems = (*(own or [WHOLE_VARIANT]), *added) if added else tuple(own)
        return Options(assign=rule, problems=problems, own_rules=bool(added), **ticked)


class OverrideForm(Form):
    score = _text("Свой балл", most=20)
    grade = _choice("Своя оценка", {})
    comment = TextAreaField("Комментарий студенту", [Length(max=5000)], [_trimmed])

    def offer(self, grades: tuple[str, ...]) -> Self:
        """Fill the list with the scale's grades, and with any other grade that is already set."""
        offered = dict.fromkeys(
            filter(None, (*grades, self.grade.object_data, shown_text(self.grade)))
        )
        self.grade.choices = [SelectChoice("", "по баллу"), *map(SelectChoice, offered)]
        return self


class AcceptanceForm(Form):
    code = StringField("Шаг", [DataRequired()])
    raw = StringField("Ответ", default="")
    withdraw = BooleanField()


class ExtensionForm(Form):
    due = DayField("Продлить срок до", "Пустое поле возвращает общий срок.")


class DefenceForm(Form):
    outcome = _choice("Итог", {"": "не было", "passed": "защищена", "failed": "не защищена"})
    day = DayField("Дата")
    note = _text("Заметка для себя")


class ReportForm(Form):
    outcome = _choice(
        "Ваше решение",
        {"": "нет", "accepted": "принята, например на бумаге", "returned": "вернуть на доработку"},
    )
    remark = TextAreaField("Замечание", [Length(max=2000)], [_trimmed], "Студент увидит это сразу.")


class StudentForm(Form):
    name = _text("ФИО", most=150)
    record_book = _text("Номер зачётки", most=60)
    group = _text("Группа", most=60)


class FileForm(Form):
    """What can be decided about one of a student's files."""

    to = _choice("Другому студенту", {})
    day = DayField("Считать сданным")

    def offer(self, students: Iterable[Student]) -> Self:
        by_name = sorted(students, key=lambda student: student.name)
        labels = {str(s.serial): f"{s.name} {s.printed_record_book}".strip() for s in by_name}
        self.to.choices = _choices({"": "не выбран", **labels})
        return self


class ListingForm(Form):
    """The search, filter and order of the list of students. They are kept in the URL's query."""

    search = _text("Поиск", example="Фамилия")
    group = _choice("Группа", {})
    show = _choice("Показать", {"": "Всех"} | {name: each.label for name, each in FILTERS.items()})
    sort = _choice("Порядок", {"": "По списку"} | {name: o.label for name, o in ORDERS.items()})

    @classmethod
    def asked(cls, groups: Sequence[str] = ()) -> Self:
        form = cls(request.args)
        form.group.choices = [SelectChoice("", "Все группы"), *map(SelectChoice, groups)]
        return form

    def without_filter(self, name: str) -> None:
        labels = {key: each.label for key, each in FILTERS.items() if key != name}
        self.show.choices = _choices({"": "Всех"} | labels)

    @property
    def listing(self) -> Listing:
        return Listing(**{name: value or "" for name, value in self.data.items()})

    @property
    def query(self) -> dict[str, Any]:
        """The fields that are set, for `url_for`."""
        return {name: value for name, value in self.data.items() if value}
