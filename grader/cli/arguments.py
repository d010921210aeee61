"""The commands and their arguments, in Russian. Imports nothing heavy, so `--help` is instant."""

import re
from argparse import ArgumentParser, ArgumentTypeError, HelpFormatter
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from typing import Any, NoReturn

from grader import __version__
from grader.errors import InputError, suggest

_COMPLAINTS = (
    (r"the following arguments are required: (.*)", "не задано: {}"),
    (r"unrecognized arguments: (.*)", "лишнее или незнакомое: {}"),
    (r"argument (\S+): expected .*", "после {} нужно значение"),
    (r"argument (\S+): not allowed with argument (\S+)", "{} и {} вместе не задаются"),
    (r"argument (\S+): ignored explicit argument .*", "{} задаётся без значения"),
    (r"argument (\S+): (.*)", "{}: {}"),
)


class _Formatter(HelpFormatter):
    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, "Вызов: " if prefix is None else prefix)


class RussianParser(ArgumentParser):
    _is_intermixing = False

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, add_help=False, allow_abbrev=False, formatter_class=_Formatter)
        self._positionals.title, self._optionals.title = "Аргументы", "Параметры"
        self.add_argument("-h", "--help", action="help", help="показать эту справку")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Parse a command's arguments, letting its paths stand on either side of its flags."""
        if self._subparsers or self._is_intermixing:
            return super().parse_known_args(args, namespace)
        self._is_intermixing = True  # Before Python 3.13 the next call comes back here.
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._is_intermixing = False

    def error(self, message: str) -> NoReturn:
        mend = f"Справка: {self.prog} --help"
        if choice := re.search(r"invalid choice: '?(.*?)'? \(choose from (.*)\)", message):
            known = choice[2].replace("'", "").split(", ")
            raise InputError(f"непонятно: «{choice[1]}»", f"{suggest(choice[1], known)} {mend}")
        for pattern, russian in _COMPLAINTS:
            if found := re.fullmatch(pattern, message, re.DOTALL):
                raise InputError(russian.format(*found.groups()), mend)
        raise InputError("неверный вызов", mend)


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 10 and least <= int(text) <= most):
            raise ArgumentTypeError(f"нужно целое число от {least} до {most}, а не «{text}»")
        return int(text)

    return parse


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def swap(text: str) -> tuple[str, str]:
    old, sign, new = text.partition("=")
    if not (old and sign and new):
        raise ArgumentTypeError(f"нужна пара задач вида p24=p24s, а не «{text}»")
    return old.strip(), new.strip()


def day(text: str) -> date:
    for spelling in ("%d.%m.%Y", "%Y-%m-%d"):
        with suppress(ValueError):
            return datetime.strptime(text, spelling).date()
    raise ArgumentTypeError(f"«{text}» — не дата; запишите так: 15.05.2027")


_RULES = ("list", "last_digit", "last_two_digits", "problem_table")
_EVENT = whole_number(1, 10**9)


def build_parser() -> ArgumentParser:
    parser = RussianParser(
        prog="rgr",
        description="Выдача, решение и проверка расчётно-графических работ.",
        epilog="Начните с rgr demo или rgr serve. Справка по команде: rgr КОМАНДА --help.",
    )
    parser.add_argument("--version", action="version", version=__version__, help="версия программы")
    commands = parser.add_subparsers(dest="command", title="Команды", metavar="КОМАНДА")

    def command(name: str, summary: str, json: bool = False) -> ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=f"rgr {name}: {summary}.")
        if json:
            sub.add_argument("--json", action="store_true", help="вывести JSON; числа в СИ")
        return sub

    _out(command("demo", "вся работа на вымышленной группе"), "output/demo")
    command("courses", "встроенные курсы", json=True)
    _solve(command("solve", "ключ варианта или всех вариантов", json=True))
    _generate(command("generate", "выдать задания по списку группы", json=True))
    _folder(command("reprint", "перепечатать задания и решения с теми же данными"))
    _grade(command("grade", "проверить сданные файлы и составить журнал", json=True))
    _settle(command("settle", "передать файл студенту или отложить его"))
    _folder(command("history", "все загрузки и решения по заданию", json=True))
    _undo(command("undo", "отменить решение или загрузку"))
    _folder(command("recover", "восстановить пропавшие или повреждённые файлы задания"))
    _moodle(command("moodle", "подготовить отзывы и ведомость для Moodle"))
    _check(command("check", "самопроверка заполненного бланка", json=True))
    _serve(command("serve", "открыть страницы для преподавателя и студентов"))
    _new(command("new", "создать папку своего курса или образец книги Excel"))
    _import(command("import", "сделать курс из задачи, решённой в Excel", json=True))
    _course_and_problems(command("lint", "проверить все варианты курса", json=True))
    _preview(command("preview", "напечатать пробное задание и его решение"))
    _table(command("table", "составить новую таблицу вариантов"))
    _book(command("book", "напечатать методичку: все задачи с таблицами вариантов"))
    return parser


def _course(sub: ArgumentParser) -> None:
    sub.add_argument("course", metavar="КУРС", help="имя встроенного курса или папка своего")


def _folder(sub: ArgumentParser) -> None:
    sub.add_argument("folder", metavar="ПАПКА", help="папка задания")


def _out(sub: ArgumentParser, default: str) -> None:
    sub.add_argument("-o", "--out", metavar="ПАПКА", help=f"куда писать; по умолчанию {default}")


def _course_and_problems(sub: ArgumentParser, summary: str = "только эти задачи") -> None:
    _course(sub)
    sub.add_argument(
        "--problems", "--problem", type=names, action="extend", default=[], metavar="ЗАДАЧИ",
        help=f"{summary}, через запятую",
    )  # fmt: skip


def _picking(sub: ArgumentParser) -> None:
    _course_and_problems(sub, "задачи вместо обычных (из другого курса: practicum/round_cover)")
    sub.add_argument(
        "--swap", type=swap, action="append", default=[], metavar="ЧТО=ЧЕМ",
        help="заменить задачу другой: p24=p24s",
    )  # fmt: skip
    _assign(sub)


def _assign(sub: ArgumentParser) -> None:
    sub.add_argument(
        "--assign", choices=_RULES, metavar="ПРАВИЛО",
        help="как выбирать вариант: list (по месту в списке), last_digit, last_two_digits",
    )  # fmt: skip


def _diagrams(sub: ArgumentParser, summary: str) -> None:
    sub.add_argument("--diagrams", action="store_true", help=summary)


def _solve(sub: ArgumentParser) -> None:
    _picking(sub)
    _diagrams(sub, "дать и точки графиков")
    which = sub.add_mutually_exclusive_group()
    which.add_argument("--variant", metavar="ВАРИАНТ", help="номер варианта")
    which.add_argument("--record-book", metavar="НОМЕР", help="номер зачётки")
    sub.add_argument("--name", metavar="ФИО", help="если данные выбираются по букве фамилии")
    sub.add_argument(
        "--place", type=whole_number(1, 50_000), metavar="N", help="номер в списке группы"
    )


def _generate(sub: ArgumentParser) -> None:
    _picking(sub)
    sub.add_argument("roster", metavar="СПИСОК", help="файл со столбцами «ФИО», «Номер зачётки»")
    _out(sub, "output/КУРС")
    sub.add_argument("--unique", action="store_true", help="каждому студенту свои числа")
    sub.add_argument("--measured", action="store_true", help="показания приборов впишет студент")
    _diagrams(sub, "спросить в бланке и графики")
    sub.add_argument(
        "--self-check", action="store_true", help="каждому студенту страница самопроверки без сети"
    )
    sub.add_argument(
        "--report", action="store_true", help="выдать заготовку записки в Word и требовать записку"
    )
    sub.add_argument("--title-page", metavar="ФАЙЛ", help="свой титульный лист записки, .docx")
    sub.add_argument(
        "--update", action="store_true", help="взять из списка исправленные имена, зачётки и группы"
    )
    sub.add_argument("--no-solutions", action="store_true", help="пока не печатать решения")
    sub.add_argument("--settings", metavar="ФАЙЛ", help="взять настройки из этого settings.toml")


def _no_feedback(sub: ArgumentParser) -> None:
    sub.add_argument("--no-feedback", action="store_true", help="не печатать отзывы в PDF")


def _grade(sub: ArgumentParser) -> None:
    _folder(sub)
    sub.add_argument(
        "paths", nargs="*", default=[], metavar="ПУТЬ",
        help="файлы, папки, zip; без них всё сданное проверяется заново",
    )  # fmt: skip
    _no_feedback(sub)
    sub.add_argument("--dry-run", action="store_true", help="только показать, что изменится")
    sub.add_argument(
        "--take-course", action="store_true", help="принять изменение курса, меняющее оценки"
    )


def _settle(sub: ArgumentParser) -> None:
    _folder(sub)
    sub.add_argument(
        "id", type=_EVENT, metavar="НОМЕР", help="номер файла из rgr grade или history"
    )
    sub.add_argument("who", metavar="КОМУ", help="зачётка или #номер в журнале; «-» отложит файл")
    sub.add_argument("--date", type=day, metavar="ДАТА", help="считать сданным в этот день")


def _undo(sub: ArgumentParser) -> None:
    _folder(sub)
    sub.add_argument(
        "id", nargs="?", type=_EVENT, metavar="НОМЕР", help="из rgr history; без него последнее"
    )


def _moodle(sub: ArgumentParser) -> None:
    _folder(sub)
    sub.add_argument("worksheet", nargs="?", metavar="ВЕДОМОСТЬ", help="CSV, скачанный из Moodle")
    sub.add_argument(
        "--hand-out", action="store_true", help="собрать архив с заданиями для раздачи в Moodle"
    )
    sub.add_argument(
        "--tie", action="append", default=[], metavar="НОМЕР=ЗАЧЁТКА",
        help="кто этот участник Moodle; НОМЕР=- — не из вашего списка",
    )  # fmt: skip
    sub.add_argument(
        "--other-activity", action="store_true", help="принять ведомость другого задания Moodle"
    )
    _no_feedback(sub)


def _check(sub: ArgumentParser) -> None:
    sub.add_argument("file", metavar="ФАЙЛ", help="заполненный бланк")
    sub.add_argument("--course", metavar="КУРС", help="папка курса, если он не встроенный")


def _serve(sub: ArgumentParser) -> None:
    sub.add_argument("folder", nargs="?", metavar="ПАПКА", help="папка задания, если оно уже есть")
    sub.add_argument(
        "--host", default="127.0.0.1", metavar="АДРЕС",
        help="по умолчанию 127.0.0.1, только этот компьютер; 0.0.0.0 открывает доступ из сети",
    )  # fmt: skip
    sub.add_argument(
        "--port",
        type=whole_number(0, 65535),
        default=8000,
        metavar="ПОРТ",
        help="по умолчанию 8000",
    )
    sub.add_argument(
        "--open",
        action="store_true",
        help="открыть страницу в браузере, в том числе уже запущенную",
    )


def _new(sub: ArgumentParser) -> None:
    sub.add_argument(
        "folder", metavar="ПАПКА", help="новая папка курса; ИМЯ.xlsx даст образец книги для import"
    )
    sub.add_argument("--from", dest="like", metavar="КУРС", help="начать с копии этого курса")


def _import(sub: ArgumentParser) -> None:
    sub.add_argument("workbook", metavar="КНИГА", help="расчёт с формулами и таблица вариантов")
    _out(sub, "output/courses/ИМЯ-КНИГИ")
    sub.add_argument("--sheet", default="", metavar="ЛИСТ", help="задача только на этом листе")
    for flag, example, meaning in (
        ("--given", "C4:C8,F2", "эти ячейки — исходные данные"),
        ("--ask", "C10:C17", "спрашивать только эти ячейки"),
        ("--unused", "C6", "эти ячейки в задаче не нужны"),
        ("--seek", "C9:C14=C4", "C9 подбирается так, чтобы C14 равнялась C4 или числу"),
        ("--round-up", "C9:C8=5", "C9 — это C8 с округлением вверх до кратного 5"),
        ("--series", "C9:C8=50,56,63", "C9 — ближайшее к C8 большее из ряда или диапазона"),
        ("--tie", "C5=Варианты!C1", "C5 берётся из таблицы вариантов, по этому заголовку"),
    ):
        sub.add_argument(flag, action="append", default=[], metavar=example, help=meaning)
    sub.add_argument(
        "--update", action="store_true", help="обновить курс по книге, сохранив коды и правки"
    )


def _preview(sub: ArgumentParser) -> None:
    _course_and_problems(sub)
    sub.add_argument("--variant", metavar="ВАРИАНТ", help="по умолчанию первый")
    _out(sub, "output/preview")


def _book(sub: ArgumentParser) -> None:
    _course(sub)
    sub.add_argument("-o", "--out", metavar="ФАЙЛ", help="по умолчанию output/КУРС.pdf")
    _assign(sub)
    sub.add_argument("--settings", metavar="ФАЙЛ", help="взять вуз и допуск из settings.toml")


def _table(sub: ArgumentParser) -> None:
    _course_and_problems(sub)
    sub.add_argument(
        "--rows", type=whole_number(1, 1000), default=30, metavar="N", help="по умолчанию 30"
    )
    _out(sub, "output/tables")
    sub.add_argument("--seed", default="", metavar="СЛОВО", help="с ним таблица воспроизводима")
    sub.add_argument("--force", action="store_true", help="записать поверх прежних таблиц")
