"""The cards for the oral defence."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.common.files import file_errors
from grader.documents.defence_cards import cards_document
from grader.errors import InputError
from grader.pdf import print_documents
from grader.results.model import Report


@file_errors()
def defence_cards(report: Report, serials: Iterable[int], with_answers: bool) -> bytes:
    """A PDF with a card for each of these students. `with_answers` makes the instructor's copy."""
    results = [report.students[serial - 1] for serial in serials]
    if not results:
        raise InputError("не выбран ни один студент", "Выберите другую группу.")
    with TemporaryDirectory(prefix="rgr-") as scratch:
        document = cards_document(report.title, results, with_answers, Path(scratch, "cards.pdf"))
        print_documents([document])
        return document.path.read_bytes()
