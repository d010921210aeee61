"""Carries the author's texts into a problem, and lists those that have no place in it."""

import re
from collections.abc import Iterable, Iterator

from grader.authoring.importing.labels import with_symbols
from grader.authoring.importing.layout import is_subheading, moved
from grader.authoring.importing.model import Quantity, sentence_start
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.starter import ADVICE_SHEET
from grader.common.text import clean_text, label_key
from grader.course.cells.addresses import Place
from grader.intake.files.cells import address
from grader.quantities.cells import number_text
from grader.quantities.numbers import leading_number
from grader.quantities.units import parse_unit

BARE_STATEMENT = "Рассчитайте перечисленные ниже величины."
_LONGEST_TITLE, _LONGEST_QUOTE, _MOST_QUOTES = 90, 200, 40
_NUMBERED = re.compile(
    r"^(?:задача|задание|problem)\s*(?:№\s*)?\d*(?:[.:)]\s*|\s*$)", re.IGNORECASE
)
_FOR_STUDENTS = re.compile(
    r"(указани|примечани|замечани|подсказк|внимание|note\b|hint\b|[а-я]{3,}[ий]те\b)", re.IGNORECASE
)


def write_statement(roles: Roles, used: set[Place]) -> bool:
    """Gives the draft its title, statement, rules and figure; False if it found no statement.

    The cells that it takes are added to `used`.
    """
    draft, survey = roles.draft, roles.survey
    details, page = survey.book.details[draft.sheet], survey.pages[draft.sheet]
    values = (x for x in (*roles.labels, *survey.table_of) if survey.book.text(x))
    own = (x for x in (*values, *draft.quantities) if x.sheet == draft.sheet)
    first_row = min((place.row for place in own), default=0)
    free = [
        place for place in page.texts if place not in used and not is_subheading(page.texts[place])
    ]
    above = [x for x in free if x.row < first_row and not page.texts[x].startswith("--")]
    above = [x for x in above if moved(x, 1, is_across=True) not in used]
    asides = {x for each in survey.layouts[draft.sheet].asides.values() for x in each.values()}
    free = [place for place in free if place not in asides]
    told = [
        x
        for x in free
        if x.row >= first_row and _FOR_STUDENTS.match(page.texts[x]) and " " in page.texts[x]
    ]
    if len(above) < 2:
        named = (
            name for name in survey.pages if re.fullmatch("услови[ея].*|задание", label_key(name))
        )
        above += [
            x for name in named if not survey.pages[name].values for x in survey.pages[name].texts
        ]
    used.update(above, told)
    texts = [_prose(roles, place) for place in above]
    if texts and len(texts[0]) <= _LONGEST_TITLE and "\n" not in texts[0]:
        is_title = texts[1:] or texts[0][-1] != "."
        draft.title = _NUMBERED.sub("", texts.pop(0)).rstrip(".") if is_title else ""
    if not texts:
        texts = [_paragraphs(each) for each in details.text_boxes if len(each) > _LONGEST_TITLE]
    statement = _NUMBERED.sub("", _joined(texts))
    is_whole = len(statement) > _LONGEST_TITLE or statement.endswith((".", "?", "!", ":"))
    statement += "" if is_whole else f"\n\n{BARE_STATEMENT}"
    draft.statement = _template(statement.strip(), draft.givens)
    draft.fields["rules"] = [_template(_prose(roles, place), draft.givens) for place in told]
    if details.picture:
        draft.fields["figure"] = figure = f"figures/{draft.id}{details.picture[0]}"
        draft.files[figure] = details.picture[1]
    return is_whole


def carry_asides(roles: Roles, used: set[Place]) -> None:
    """Moves a step's tolerance, hint, note and comment into its fields."""
    book = roles.survey.book
    for step in roles.draft.steps:
        layout = roles.survey.layouts.get(step.cell.sheet)
        asides = layout.asides.get(step.cell, {}) if layout else {}
        if "tolerance" in asides and _take_tolerance(step, book.text(asides["tolerance"])):
            used.add(asides["tolerance"])
        said = {role: _prose(roles, asides[role]) for role in ("hint", "note") if role in asides}
        comment = book.details[step.cell.sheet].comments.get(step.cell[1:], "") if layout else ""
        explained = filter(None, (said.get("note"), with_symbols(comment)))
        step.fields |= {"law": said.get("hint", ""), "explain": " ".join(explained)}
        used.update(asides[role] for role in said if said[role])


def notes_on_what_is_left(roles: Roles, used: set[Place], only_asked: bool) -> Iterator[str]:
    """Sentences that list the sheet's rows, texts, comments and drawings that were not taken."""
    draft, survey = roles.draft, roles.survey
    details, page = survey.book.details[draft.sheet], survey.pages[draft.sheet]
    needed = {*draft.quantities, *(place for cells in roles.unnamed.values() for place in cells)}
    left = {
        place: label.name or label.symbol
        for place, label in roles.labels.items()
        if place.sheet == draft.sheet and place not in needed
        if survey.book.text(place) and not roles.is_picker(place)
    }
    left |= {
        place: survey.book.calculation.formulas[place]
        for place in page.values - needed - used - roles.labels.keys() - survey.table_of.keys()
        if survey.book.has_formula(place) and not only_asked and not survey.is_position(place)
    }
    for table in survey.tables:
        for line, label in table.lines.items() if table.sheet == draft.sheet else ():
            if needed.isdisjoint(cells := [table.cell(item, line) for item in table.items]):
                left[cells[0]] = label.name or label.symbol
    asides = (x for each in survey.layouts[draft.sheet].asides.values() for x in each.values())
    texts = {
        place: survey.book.text(place)
        for place in (*page.texts, *asides, *filter(survey.is_wording, survey.trees))
        if place.sheet == draft.sheet
        and place not in used
        and not is_subheading(survey.book.text(place))
    }
    steps = {step.cell for step in draft.steps}
    comments = {Place(draft.sheet, *at): text for at, text in details.comments.items()}
    yield from _listed(draft.sheet, "в задачу не вошли", left)
    yield from _listed(draft.sheet, "не перенесён текст", texts)
    yield from _listed(
        draft.sheet, "не перенесены примечания", {x: comments[x] for x in comments.keys() - steps}
    )
    if boxes := [x for x in details.text_boxes if _paragraphs(x)[:20] not in draft.statement]:
        quoted = _quoted(("", each) for each in boxes)
        yield f"Лист «{draft.sheet}»: не перенесены надписи {quoted}."
    if details.has_other_drawings:
        yield f"Лист «{draft.sheet}»: пропущены фигуры и рисунки, кроме одного PNG или JPEG."
    for place in survey.book.calculation.links(steps, roles.fixed_cells):
        yield f"{sentence_start(place)}: ссылка на другую книгу заменена сохранённым значением."


def notes_on_other_sheets(roles: Roles, used: set[Place]) -> Iterator[str]:
    """A sentence on each sheet of plain text that no problem has taken."""
    survey = roles.survey
    for name, page in survey.pages.items():
        has_tables = any(each.sheet == name for each in (*survey.variant_tables, *survey.handbooks))
        is_plain = has_tables or not page.values
        texts = {x: survey.book.text(x) for x in page.texts if x not in used and is_plain}
        if name != ADVICE_SHEET and not any(x.sheet == name for x in survey.trees):
            near = [survey.book.region(each) for each in survey.handbooks if each.sheet == name]
            own = {x: text for x, text in texts.items() if not any(each.holds(x) for each in near)}
            yield from _listed(
                name, "не перенесён текст", {x: y for x, y in own.items() if len(y) > 25}
            )


def _listed(sheet: str, what: str, texts: dict[Place, str]) -> Iterator[str]:
    if quotes := [
        (f"{address(*place[1:])} ", texts[place]) for place in sorted(texts) if texts[place]
    ]:
        yield f"Лист «{sheet}»: {what}: {_quoted(quotes)}."


def _quoted(quotes: Iterable[tuple[str, str]]) -> str:
    """The first texts in quotes, each after its cell; of the rest, only the cells."""
    return "; ".join(
        f"{cell}«{clean_text(text)[:_LONGEST_QUOTE]}»"
        if number < _MOST_QUOTES
        else cell.strip() or "…"
        for number, (cell, text) in enumerate(quotes)
    )


def _take_tolerance(step: Quantity, text: str) -> bool:
    """«5 %» is a share of the key, and «0,1 мм» an absolute tolerance. A bare number is unclear."""
    size, unit = leading_number(text.lstrip("±+/- ")) or (0, "")
    if unit.strip() == "%" and 0 < size <= 50:
        step.fields["tolerance"] = size
    elif size > 0 and step.unit and unit.strip() == parse_unit(step.unit).text:
        step.fields["floor"] = size
    return bool({"tolerance", "floor"} & step.fields.keys())


def _prose(roles: Roles, place: Place) -> str:
    book = roles.survey.book
    cell = book.details[place.sheet].subscripted.get(place[1:]) or book.value(place)
    return _paragraphs(cell) if isinstance(cell, str) else ""


def _paragraphs(text: str) -> str:
    """Each line of a cell is a paragraph. Braces are parted, or they would start a template."""
    lines = filter(None, map(clean_text, with_symbols(text).splitlines()))
    return re.sub(r"\{(?=[{%#])", "{ ", "\n\n".join(lines))


def _joined(texts: list[str]) -> str:
    """A sentence that runs on in the next cell stays in one paragraph."""
    whole = ""
    for text in filter(None, texts):
        runs_on = whole and (text[0].islower() or whole[-1] not in ".!?:;")
        runs_on = runs_on and not re.match(r"\d+[.)] ", text)
        whole += (" " if runs_on else "\n\n" * bool(whole)) + text
    return whole


def _template(text: str, givens: list[Quantity]) -> str:
    """The text with «2,5 м» replaced by each student's own value, where one given is meant."""

    def written(given: Quantity) -> str:
        number = number_text(given.value) if isinstance(given.value, float) else "нет числа"
        unit = re.escape(parse_unit(given.unit).text).replace("²", "[²2]").replace("³", "[³3]")
        return (
            number.replace(",", "[.,]")
            + (r"0*" if "," in number else r"(?:[.,]0+)?")
            + rf"\s*{unit}"
        )

    patterns = [written(given) for given in givens]
    for given, pattern in zip(givens, patterns, strict=True):
        symbol = re.escape(re.sub("[_{}]", "", given.symbol))
        is_clear = given.unit and patterns.count(pattern) == 1
        before = r"((?<![\d.,]))" if is_clear else rf"(\b{symbol}\s*=\s*)"
        if given.varies and (is_clear or symbol):
            text = re.sub(
                rf"{before}{pattern}(?![\w/²³·]|[.,]\d)", rf"\1{{{{ {given.id}.text }}}}", text
            )
    return text
