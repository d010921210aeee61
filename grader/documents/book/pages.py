"""The book's pages in order: the title, the contents, the rules, the problems and the appendix."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from grader.common.cancelling import interruptible
from grader.common.text import NO_BREAK_SPACE
from grader.course.course import Course
from grader.course.model import Handbook
from grader.documents.book.problems import GeneralProblem
from grader.documents.book.variants import Dealing
from grader.documents.notes import handbook_table
from grader.documents.problem_blocks import statement_blocks
from grader.documents.prose import prose
from grader.documents.sheet import precision_rule
from grader.documents.tree import (
    Block,
    Heading,
    Node,
    Panel,
    Paragraph,
    Styled,
    Text,
    bold,
)
from grader.documents.worked import working_blocks
from grader.settings import Settings
from grader.solving import Solution

_KIND = "Задания и методические указания", "к расчётно-графической работе"
_ON_EXAMPLE = "Таких исходных данных нет ни в одном варианте."


@interruptible()
def book_body(dealing: Dealing, example: Solution | None, settings: Settings) -> list[Block]:
    """All that follows the contents. Each heading opens a section of its own name."""
    course = dealing.course
    blocks = [_heading("Как найти свой вариант")]
    blocks += [Block(x, keep_with_next=True) for x in dealing.instructions()]
    blocks[-1] = replace(blocks[-1], keep_with_next=False)
    rules = [*map(prose, course.spec.rules), precision_rule(course.problems, settings)]
    if settings.report_rules:
        rules.append((bold("Пояснительная записка, если она нужна. "), settings.report_rules))
    blocks += [_heading("Общие правила"), *(Block(Paragraph(rule, "body")) for rule in rules)]
    appendix: dict[Node, Block] = {}
    for number, problem in enumerate(course.problems, 1):
        general = GeneralProblem(problem, number, dealing)
        handbooks = ", ".join(dict.fromkeys(_add_handbooks(general, appendix)))
        blocks.append(_heading(f"Задача {number}", problem.spec.title, new_page=number == 1))
        blocks += general.blocks(settings.tolerance, handbooks)
    if example:
        number = course.problems.index(example.problem) + 1
        blocks.append(_heading(f"Пример решения задачи {number}", example.problem.spec.title, True))
        blocks.append(Block(Paragraph(Styled(_ON_EXAMPLE, "i"), "body"), keep_with_next=True))
        blocks += [*statement_blocks(example, all_givens=True), *working_blocks(example)]
    if appendix:
        blocks += [_heading("Приложение", "Справочные таблицы"), *appendix.values()]
    return blocks


def front_pages(
    course: Course, settings: Settings, body: Sequence[Block], pages: Mapping[str, int]
) -> list[Block]:
    """The title page and the contents. `pages` has the page on which each section starts."""
    contents = [Block(Heading(2, "Содержание", "chapter"), new_page=True, keep_with_next=True)]
    for block in body:
        if block.section and isinstance(block.content, Heading):
            page = Styled(str(pages.get(block.section, "")), "page")
            contents.append(Block(Paragraph((page, block.content.text), "contents")))
    return [Block(_title_page(course, settings)), *contents]


def _title_page(course: Course, settings: Settings) -> Node:
    def lines(*texts: Text) -> Node:
        return tuple(Paragraph(text) for text in texts if text)

    spec = course.spec
    title = Heading(1, settings.title or prose(spec.title)), Panel(lines(*_KIND), "kind")
    instructor = settings.instructor and f"Преподаватель: {settings.instructor}"
    return Panel(
        (
            Panel(lines(settings.university, settings.department), "publisher"),
            Panel((*title, lines(prose(spec.description))), "title"),
            Panel(lines(instructor, prose(spec.source)), "credits"),
            Paragraph(str(date.today().year)),
        ),
        "title-page",
    )


def _heading(name: str, title: str = "", new_page: bool = False) -> Block:
    text = (f"{name}. ", prose(title)) if title else name
    return Block(Heading(2, text, "chapter"), new_page, keep_with_next=True, section=name)


def _add_handbooks(general: GeneralProblem, appendix: dict[Node, Block]) -> Iterator[str]:
    """Add the tables that the problem's variants read, and yield each one's number: «П3»."""
    for handbook in general.problem.handbooks.values():
        for title, data in {_title(handbook, x): x.data for x in general.solutions}.items():
            table = handbook_table(handbook, data, title)
            numbered = f"Таблица{NO_BREAK_SPACE}П{len(appendix) + 1}. {title}"
            appendix.setdefault(table, Block(handbook_table(handbook, data, numbered)))
            yield f"П{list(appendix).index(table) + 1}"


def _title(handbook: Handbook, solution: Solution) -> str:
    """The handbook's title, with the values of the givens that pick its rows."""
    names = {name for formula in handbook.where.values() for name in formula.names}
    givens = (given for given in solution.problem.givens.values() if given.id in names)
    picked = "; ".join(
        f"${x.symbol}$ = " * (not x.is_text) + x.format(solution.data[x.id]) for x in givens
    )
    return f"{handbook.title} ({picked})" if picked else handbook.title
