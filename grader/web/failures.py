"""Every error as a page in Russian."""

import logging

from flask import Flask, render_template, request
from werkzeug.exceptions import HTTPException, InternalServerError

from grader.errors import InputError
from grader.web.guards import is_instructor
from grader.web.jobs import UNFORESEEN
from grader.web.site import site
from grader.workflows.pages.files import MEGABYTE, megabytes

Page = tuple[str, int]

_MESSAGES = {
    400: ("Запрос не понят", "Вернитесь назад, обновите страницу и повторите."),
    403: (
        "Сюда нет доступа",
        "Страницы преподавателя открываются по секретной ссылке. Запустите программу ещё раз, "
        "и она сама их откроет. Формы с других сайтов не принимаются.",
    ),
    404: (
        "Страница не найдена",
        "Проверьте, целиком ли скопирована ссылка. Если преподаватель её заменил, попросите новую. "
        "Студент может войти и по коду доступа с бланка.",
    ),
    413: ("Слишком большой файл", "Ничего не принято. Отправьте файлы по частям или уменьшите их."),
    500: ("Что-то пошло не так", UNFORESEEN),
    503: ("Сейчас не получается", "Задание недоступно. Сообщите преподавателю и зайдите позже."),
}
_log = logging.getLogger(__name__)


def explain_in(app: Flask) -> None:
    app.register_error_handler(HTTPException, _refused)
    app.register_error_handler(InputError, _unusable)
    app.register_error_handler(Exception, _unforeseen)


def bare_page(status: int) -> str:
    """The HTML for a request that the server refuses before it reaches the pages."""
    title, text = _MESSAGES.get(status, _MESSAGES[400])
    return (
        '<!DOCTYPE html><html lang="ru"><meta name="viewport" content="width=device-width">'
        f"<title>{title}</title><h1>{title}</h1><p>{text}</p></html>"
    )


def _refused(error: HTTPException) -> Page:
    status = error.code or 400
    if status == 413:
        limit = megabytes(max((request.max_content_length or 0) - MEGABYTE, 0))
        title, text = _MESSAGES[413]
        return _page(413, title, f"Предел — {limit}. {text}")
    return _page(status, *_MESSAGES.get(status, _MESSAGES[400]))


def _unusable(error: InputError) -> Page:
    if is_instructor():
        own = [each for each in site().home.assignments()[1] if str(each.error) == str(error)]
        page = render_template("failure.html", title="Не получилось", text=str(error), faults=own)
        return page, 400
    # Students' own slips are told on their pages. This one may name the server's files.
    _log.error("%s", error)
    return _page(503, *_MESSAGES[503])


def _unforeseen(error: Exception) -> Page:
    # Flask's own record would hold the path, and so a student's secret.
    _log.error("Сбой на странице %s", request.endpoint, exc_info=error)
    return _refused(InternalServerError())


def _page(status: int, title: str, text: str) -> Page:
    return render_template("failure.html", title=title, text=text, faults=()), status
