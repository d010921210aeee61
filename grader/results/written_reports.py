"""Whether a returned document is a written report, whose it is, and where a student's stands.

A document is compared with the text that its student was issued, so a template that was only
saved again, or printed to PDF, is no report.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from grader.common.resources import PDF_CREATOR
from grader.errors import InputError
from grader.intake.files.attachments import DOCX, PDF, AttachmentKind
from grader.intake.files.reports import PICTURE, pdf_text, word_text
from grader.intake.forms.layout import Stamp
from grader.records.events import Content, Writing
from grader.records.ledger import File, Ledger, Work
from grader.records.loaded import OpenAssignment
from grader.records.model import Student
from grader.results.model import ReportStatus

_FIRST_HEADING = re.compile(r"Задача\s*1\.")
_PICTURES = re.compile(rf"{PICTURE}(\d+\.\d+)")
_WORDS = re.compile(r"[а-яёa-z]{4,}|[0-9]+[,.][0-9]+")
_LONGEST_TITLE_PAGE = 1500
# Less than this may be no more than a converter's noise, or blanks filled in on the title page.
_LEAST_WORDS, _LEAST_LETTERS, _LEAST_WORDS_WITH_TITLE = 3, 10, 40


def attachment_content(opened: OpenAssignment, kind: AttachmentKind, content: bytes) -> Content:
    """What the record keeps of an attachment. It is read only if a report is required."""
    may_be_report = opened.assignment.options.report and kind in (DOCX, PDF)
    writing = _writing(opened, kind, content) if may_be_report else None
    return Content(media_type=kind.media_type, writing=writing)


def report_status(ledger: Ledger, serial: int, work: Work) -> ReportStatus:
    """Where a student's report stands. One that was sent back needs a different file after it."""
    review, files = work.review, sorted(work.files, key=lambda file: file.turn)
    if review and review.outcome == "accepted":
        return ReportStatus("accepted", remark=review.remark)
    if review:
        seen = {file.copy.digest for file in files if file.turn <= review.seen}
        seen |= {file.copy.digest for file in ledger.sent_by(serial) if file.id <= review.seen}
        files = [file for file in files if file.copy.digest not in seen]
    documents = [file for file in files if file.content.writing]
    remark = review.remark if review else ""
    if reports := [file for file in documents if not why_no_report(file, serial)]:
        return ReportStatus("received", reports[-1].id, remark)
    names = ((file.copy.name.rpartition("/")[2], file) for file in documents[-3:])
    passed_over = " ".join(f"«{name}» — {why_no_report(file, serial)}." for name, file in names)
    return ReportStatus("returned" if review else "missing", None, remark, passed_over)


def why_no_report(file: File, serial: int) -> str:
    """A phrase on why this student's document is not their report; empty if it is."""
    writing = file.content.writing or Writing()
    is_anothers = writing.named not in (None, serial) and not file.place.by_hand
    return writing.fault or "записка другого студента" * is_anothers


def _writing(opened: OpenAssignment, kind: AttachmentKind, content: bytes) -> Writing:
    try:
        body, margins = word_text(content) if kind == DOCX else pdf_text(content)
    except InputError:
        return Writing("файл, который не открывается")
    if PDF_CREATOR in margins.splitlines():
        return Writing("выданный вам лист, а не записка")
    students, stamp = opened.assignment.students, Stamp.find(f"{margins}\n{body}")
    if stamp and stamp.assignment != opened.assignment.id:
        return Writing("записка к другой работе")
    owner = students[stamp.serial - 1] if stamp and 0 < stamp.serial <= len(students) else None
    named = _named(_parted(body)[0] or body[:_LONGEST_TITLE_PAGE], owner, students)
    issued = opened.folder.blank_reports(whose) if (whose := owner or named) else ()
    texts = (file.read_text("utf-8") for file in issued)
    is_written = all(_adds_to(text, body, kind == DOCX) for text in (*texts, ""))
    fault = "" if is_written else "заготовка, в которую ничего не вписано"
    return Writing(fault, owner.serial if owner else None, named.serial if named else None)


def _named(title: str, owner: Student | None, students: Iterable[Student]) -> Student | None:
    """The student on the title page: the file's owner even by initials, another only in full."""
    said = _spaced(title)
    for name in (owner.name, *owner.former_names) if owner else ():
        surname, *given = _spaced(name).split() or [name]
        initials = " ".join(word[0] for word in given)
        if any(
            _spaced(x) in said for x in (name, f"{surname} {initials}", f"{initials} {surname}")
        ):
            return owner
    named = [each for each in students if _spaced(each.name) in said]
    return named[0] if len(named) == 1 else None


def _spaced(text: str) -> str:
    words = re.findall(r"\w+", text.casefold().replace("ё", "е").replace("_", " "))
    return f" {' '.join(words)} "


def _adds_to(issued: str, returned: str, is_exact: bool) -> bool:
    """Whether the returned text has words, numbers or pictures that the issued one lacks.

    A PDF breaks words and repeats headers, so only a Word file `is_exact` to the letter.
    """
    body, issued_body = _parted(returned)[1] if issued else returned, _parted(issued)[1]
    shapes, own = (list(map(float, _PICTURES.findall(text))) for text in (issued_body, body))
    if len(own) > len(shapes) or any(_is_new(shape, shapes) for shape in own):
        return True
    known = re.sub(r"\s", "", issued.casefold())

    def new_words(text: str) -> int:
        words = set(_WORDS.findall(_PICTURES.sub("", text).casefold()))
        return sum(word not in known for word in words)

    added = _letters(body) - _letters(issued_body)
    return (
        new_words(body) >= _LEAST_WORDS
        or new_words(returned) >= _LEAST_WORDS_WITH_TITLE
        or ((is_exact or not issued) and added.total() >= _LEAST_LETTERS)
    )


def _parted(text: str) -> tuple[str, str]:
    """The title page and the rest. Without the first problem's heading, all is the rest."""
    start = found.start() if (found := _FIRST_HEADING.search(text)) else 0
    return text[:start], text[start:]


def _is_new(shape: float, shapes: Sequence[float]) -> bool:
    return not any(math.isclose(shape, each, rel_tol=0.01) for each in shapes)


def _letters(text: str) -> Counter[str]:
    return Counter(filter(str.isalnum, _PICTURES.sub("", text)))
