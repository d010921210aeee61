"""All that the editor's page shows of a draft: its fields, their findings and the preview."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from markupsafe import Markup

from grader.audit.checks import problem_faults
from grader.audit.key import formula_warnings, key_faults
from grader.audit.model import Finding, as_finding
from grader.authoring.editing.actions import RULE_FIELDS
from grader.authoring.editing.commands import MINE, NEW
from grader.authoring.editing.fields import codec_of
from grader.authoring.editing.spelling import Spelling
from grader.authoring.editing.table_actions import usual_rows
from grader.authoring.editing.variant_table import NUMBERED, RULES, Strip, labels_for, rule_of
from grader.course.formula import parse_formula
from grader.course.model import Given, Problem
from grader.course.schema import ProblemSpec
from grader.documents.diagrams import render_plot
from grader.documents.formula.tex import Tex
from grader.documents.formula.typesetting import inline
from grader.documents.formula.writers import InSymbols
from grader.documents.rendering import to_html
from grader.documents.statement import value_text
from grader.documents.worked_steps import Working, mathml_of
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.quantities.numbers import parse_number
from grader.quantities.units import NO_UNIT
from grader.settings import Settings
from grader.workflows.drafting import Draft
from grader.workflows.own_courses import known_audits
from grader.workflows.pages.editor_findings import Note, note_of
from grader.workflows.pages.editor_preview import Preview, Trial

TABS = {"sheet": "Лист", "worked": "Решение", "key": "Ключ", "trial": "Решить как студент"}

# The fields of a file that the editor has no place for, each with the words that show it.
_KEPT = {
    "labels": "список допустимых слов", "measured": "может измеряться студентом",
    "what_if": "не меняется в вопросах защиты", "by": "своё правило выбора строки",
    "apart": "может совпадать у одногруппников", "level": "отметка, с точностью до 0,01 м",
    "edge": "своя ширина границы между случаями", "words": "список слов для ответа",
    "dot": "отмеченные точки", "figure": "свой рисунок",
    "equal_axes": "равный масштаб осей", "in_feedback": "рисуется в разборе",
    "when": "есть не во всех вариантах", "style": "вид линии", "role": "роль линии",
    "span": "пределы для точек студента", "mistakes": "типичные ошибки", "arrow": "стрелка",
    "backwards": "направление потока", "dots": "точки на линии", "explain": "пояснение для защиты",
    "schemes": "номера схем", "notation": "обозначения функций",
}  # fmt: skip
_MAIN_FORMULA = re.compile(r"step/[^/]+/(formula.*|cases/.*|equation|first)")
_FORMULA_POINTS, _FORMULA_ROOM = 13, 400


class Field(NamedTuple):
    text: str
    fault: str = ""
    mine: str | None = None
    """What this page typed here while another one had changed the field."""
    typeset: str = ""
    is_locked: bool = False


class EditorView:
    """A draft for the templates. `variant` and `tab` say what the preview shows."""

    RULES, TABS = RULES, TABS
    rule_of, usual_rows = staticmethod(rule_of), staticmethod(usual_rows)

    def __init__(
        self, draft: Draft, variant: str, tab: str, answers: Mapping[str, str], settings: Settings
    ) -> None:
        self.draft, self.problem, self.settings = draft, draft.editing.problem, settings
        self.table, self.tab = draft.editing.fields.table, tab if tab in TABS else "sheet"
        self.shown: dict[str, str] = {}
        """The text of each field that was asked for, by key."""
        self.preview: Preview | None = None
        """None while the problem does not load, or its steps have no order to be solved in."""
        self.paper: Markup | None = None
        self.trial: Trial | None = None
        course, findings = draft.course, []
        audit = known_audits(course).get(draft.id)
        try:
            loaded = course.problem(draft.id)
            row = variant if variant in loaded.rows else next(iter(loaded.rows))
            preview = Preview(course, loaded, row, settings)
            self.is_solved = all(has_value(preview.solution.values[x]) for x in loaded.steps)
            self.preview = preview
            findings += _quick_findings(preview) if audit is None else audit
            findings += _axis_warnings(loaded)
            if self.tab == "sheet" or (self.tab == "worked" and self.is_solved):
                self.paper = preview.sheet() if self.tab == "sheet" else preview.worked()
            elif self.tab == "trial" and self.is_solved:
                self.trial = preview.trial(answers)
        except InputError as error:
            findings += [] if audit and self.preview else [as_finding(error, "")]
        self.awaits_audit = bool(self.preview) and audit is None
        notes = [
            *self._unread_notes(),
            *self._unlike_the_course(),
            *self._unlike_the_ranges(),
            *(note_of(self.problem, each) for each in findings),
        ]
        if self.preview and not self.problem.get("statement"):
            notes.append(Note("statement", "Условие", "На листе не будет текста условия.", False))
        notes = [note for note in notes if not self._is_half_typed(note.key)]
        self.notes = sorted(dict.fromkeys(notes), key=lambda note: not note.is_fault)
        self._notes_by_key: dict[str, list[Note]] = defaultdict(list)
        for note in self.notes:
            self._notes_by_key[note.key].append(note)

    def field(self, key: str) -> Field:
        editing = self.draft.editing
        is_plain = key.startswith((NEW, "cell/", "label/", "rule/"))
        if not is_plain and editing.fields.is_locked(key):
            return Field(self._first_row_text(key), is_locked=True)
        self.shown[key] = text = editing.text(key)
        fault = str(editing.faults.get(key, ""))
        has_formula = not is_plain and text and not fault and codec_of(key).is_formula
        typeset = self._typeset(key) if has_formula else ""
        return Field(text, fault, editing.unread.get(MINE + key), typeset)

    def notes_by(self, key: str) -> list[Note]:
        return self._notes_by_key.get(key, [])

    def value_of(self, key: str) -> str:
        """A step's value in the shown variant, with its unit; empty if it has no one value."""
        ids = [each["id"] for each in self.problem.instances[key]]
        if not self.preview or len(ids) != 1 or self._is_half_typed(key):
            return ""
        value = self.preview.solution.values[ids[0]]
        return value_text(self.preview.problem.steps[ids[0]], value) if has_value(value) else ""

    def working_of(self, key: str) -> Markup:
        """A step whose formula can't be typed here, as the solution shows it in its first row."""
        ids = [each["id"] for each in self.problem.instances[key]]
        if not (self.preview and self.is_solved and ids):
            return Markup()
        step = self.preview.problem.steps[ids[0]]
        with suppress(InputError):
            return to_html(Working(self.preview.solution, step).block().content)
        return Markup()

    def drawing_of(self, number: int) -> Markup:
        """The plot with this index, in the shown variant; empty if it can't be drawn."""
        with suppress(InputError):
            if self.preview and self.is_solved:
                problem = self.preview.problem
                return render_plot(problem, problem.spec.plot[number], self.preview.solution.values)
        return Markup()

    def parameter_of(self, line: str) -> str:
        """How a curve's formulas spell its variable."""
        return self.draft.editing.fields.spelling(f"{line}/y").shown["t"]

    def rule_of_step(self, step: Mapping[str, Any]) -> str:
        """The name of the field that gives a step its value."""
        rules = {name: rule for rule, names in RULE_FIELDS.items() for name in names}
        found = (rules.get(name, name) for name in (*rules, "system", "cell") if name in step)
        return next(found, "formula")

    def is_tabled(self, key: str) -> bool:
        """Whether the variant table has a column for this given."""
        ids = (each["id"] for each in self.problem.instances[key])
        return self.table is not None and any(map(self.table.strip_of, ids))

    def row_values(self, key: str) -> list[tuple[str, str]]:
        """For a given that has a constant in each row of a table: each row's label and key."""
        given = self.problem.givens[key.partition("/")[2]]
        if not ("each" in given and (own := re.fullmatch(r"<(\w+)>", str(given.get("value"))))):
            return []
        items = self.problem.get(f"each/{given['each']}")
        return [
            (str(item.get("label", at + 1)), f"each/{given['each']}/{at}/{own[1]}")
            for at, item in enumerate(items)
            if isinstance(item.get(own[1]), int | float) and at + 1 in given.get("rows", [at + 1])
        ]

    def most_rows(self, strip: Strip) -> int:
        """How many of the strip's rows its rule can tell apart."""
        return len(labels_for(strip.header, len(strip.labels)))

    def column_title(self, id: str) -> str:
        """The head of a given's column, as an author's text."""
        symbol, name = self.problem.spelling.quantities[id]
        own = (x for group in self.problem.instances.values() for x in group if x["id"] == id)
        unit = next(own).get("unit", self.table.units.get(id) if self.table else "")
        return (f"${symbol}$" if symbol else name) + (f", {unit.strip('«»')}" if unit else "")

    def title_of(self, section: Mapping[str, Any]) -> str:
        """A quantity's name. That of a table's column has «…» where each row has its own words."""
        return re.sub(r"<\w+>", "…", str(section.get("heading") or section.get("name", "")))

    def kept_in(self, section: Mapping[str, Any], *edited: str) -> str:
        """Words for what a part of the problem has besides the fields that the editor shows."""
        return "; ".join(_KEPT[name] for name in section if name in _KEPT and name not in edited)

    @property
    def palette(self) -> list[tuple[str, str, str]]:
        """For each quantity: its text in a formula, its symbol and its name."""
        spelling = self.problem.spelling
        return [(shown, *spelling.quantities[id]) for id, shown in spelling.shown.items()]

    @cached_property
    def _symbols(self) -> InSymbols:
        return _writer(self.problem.spelling)

    def _typeset(self, key: str) -> str:
        fields, stored = self.draft.editing.fields, str(self.problem.get(key) or "t")
        if key.startswith("step/") and "each" in self.problem.steps[key.split("/")[1]]:
            return ""  # A column is shown by its first row's working.
        spelling = fields.spelling(key)
        write = self._symbols if spelling is self.problem.spelling else _writer(spelling)
        with suppress(InputError, LookupError, ValueError):
            formula = write(parse_formula(re.sub("(?<![<>!=])=(?!=)", "==", stored)).tree)
            if _MAIN_FORMULA.fullmatch(key):
                return _as_printed(formula)
            return _mathml(formula) if re.search(r"/|\*\*|\^|sqrt", stored) else ""
        return ""

    def _first_row_text(self, key: str) -> str:
        """A locked field as it is in the first row of its table."""
        group, id, *path = key.split("/")
        if group == "draw":
            return self.draft.editing.text(key)
        value: Any = self.problem.instances[f"{group}/{id}"][0]
        for name in path:
            value = value[int(name) if isinstance(value, list) else name]
        return codec_of(key).show(value, self.problem.spelling)

    def _is_half_typed(self, key: str) -> bool:
        """Whether a field of this part is unread, so that its value and findings are outdated."""
        return any(each.startswith(f"{key}/") for each in self.draft.editing.faults)

    def _unlike_the_course(self) -> list[Note]:
        """A warning if some variants would get this problem or another one, but not both."""
        strips, usual = self.table.strips if self.table else [], self.draft.usual_strip
        if not (strips and usual) or self.problem.course.assign == "problem_table":
            return []
        own, others = set(strips[0].labels), set(usual.labels)
        is_numbered = rule_of(strips[0].header) == rule_of(usual.header) == NUMBERED
        if not (is_numbered and own & others and own != others):
            return []
        text = (
            f"Строк здесь {len(own)}, а в другой задаче курса — {len(others)}. Студент получает "
            "только те задачи, где есть строка его варианта: сделайте строки одинаковыми."
        )
        return [Note("table", "Таблица вариантов", text, False)]

    def _unlike_the_ranges(self) -> Iterator[Note]:
        """A warning for each given whose column lies mostly outside its range or list."""
        text = (
            "Числа в таблице вариантов не из этого диапазона, а «свои числа» возьмутся из него. "
            "Нажмите «Составить по диапазонам», исправьте диапазон или сотрите его."
        )
        for id, draw in (self.problem.get("draw") or {}).items():
            strip = self.table and self.table.strip_of(id)
            bounds = [
                x for x in draw.get("range") or draw.get("one_of", ()) if not isinstance(x, str)
            ]
            if strip and bounds and id in self.problem.givens:
                sizes = [x for x in map(parse_number, strip.columns[id]) if x is not None]
                if sum(not min(bounds) <= x <= max(bounds) for x in sizes) > len(sizes) / 2:
                    name = prose_text(self.problem.givens[id].get("name", ""))
                    yield Note(f"given/{id}", name, text, False)

    def _unread_notes(self) -> list[Note]:
        editing = self.draft.editing
        faults = [Note(f"field/{x}", "", str(error), True) for x, error in editing.faults.items()]
        rivals = (key.removeprefix(MINE) for key in editing.unread if key.startswith(MINE))
        text = "Это поле изменено и в другой вкладке. Выберите, что оставить."
        return faults + [Note(f"field/{key}", "", text, True) for key in rivals]


_mathml = lru_cache(maxsize=4096)(mathml_of)


@lru_cache(maxsize=1024)
def _as_printed(formula: Tex) -> Markup:
    return to_html(inline(formula, _FORMULA_POINTS, _FORMULA_ROOM))


def _quick_findings(preview: Preview) -> list[Finding]:
    """What can be found at once, without the audit of every variant."""
    problem = preview.problem
    unsolved = (replace(each, rows=(preview.variant,)) for each in key_faults(preview.solution))
    return [*problem_faults(problem), *formula_warnings(problem), *unsolved]


def _axis_warnings(problem: Problem) -> list[Finding]:
    # SymPy takes a third of a second to load.
    from grader.audit.dimensions import axis_warnings

    return list(axis_warnings(problem))


def _writer(spelling: Spelling) -> InSymbols:
    """A writer of formulas that knows only the symbols, and so serves an unfinished problem."""
    givens = {
        id: Given(id, name, symbol, NO_UNIT, None, (), False, {}, False, True, None)
        for id, (symbol, name) in spelling.quantities.items()
    }
    spec, folder = ProblemSpec(title="", statement=""), CourseFolder(Path())
    return InSymbols(Problem("", "", folder, spec, givens, {}, {}, {}, "", ()))
