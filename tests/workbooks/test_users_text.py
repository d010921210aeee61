"""Whatever people type stays text in every workbook."""

import pytest

from grader.intake.files.workbooks import read_sheets
from grader.intake.model import Rejection
from grader.records.events import Override
from grader.settings import Settings
from grader.workbooks.edits import read_edits
from grader.workbooks.form import form_bytes
from grader.workbooks.gradebook import gradebook_bytes
from grader.workbooks.key import key_workbook
from tests.support.gradebooks import ASSIGNMENT_ID, make_paper, make_report, make_result, opened
from tests.support.libreoffice import needs_libreoffice, resave

SHOWN = {
    **{text: text for text in ("=1+1", "<b>&amp;", "@x", '-"1"', "#N/A", "_x0041_", "{0}")},
    "<r><t>&</t></r>": "<r><t>&</t></r>",
    "а\x00б\x1b\ud800\uffff": "а\ufffdб\ufffd\ufffd\ufffd",
    "💧" * 40_000: "💧" * 16_000 + "…",
}


def books(text):
    settings = Settings().model_copy(update=dict.fromkeys(("university", "deadline"), text))
    paper = make_paper(1, text, text, text)
    override = Override(text, text, text)
    result = make_result(paper, {"scheme1.Q": text}, override=override, flags=(text,))
    report = make_report(result, rejected=(Rejection(text, text),), settings=settings)
    return form_bytes(paper, settings), key_workbook([paper], settings), gradebook_bytes(report)


@pytest.mark.parametrize("text", SHOWN, ids=lambda text: ascii(text[:8]))
def test_text_stays_text(text):
    *_, gradebook = contents = books(text)
    for content in contents:
        cells = [cell for sheet in opened(content) for row in sheet.iter_rows() for cell in row]
        formulas = [cell.value for cell in cells if cell.data_type == "f"]
        assert len(formulas) == (4 if content is gradebook else 0)
        assert all(each.startswith("=IF") and len(each) < 500 for each in formulas)
        assert any(SHOWN[text] in row for row in read_sheets(content)[0].rows)
    assert read_edits(gradebook, "журнал.xlsx", ASSIGNMENT_ID).cells == {}


@needs_libreoffice
def test_libreoffice_keeps_it_text_and_makes_no_edit_of_it(tmp_path):
    short = {text: shown for text, shown in SHOWN.items() if len(text) < 100}
    paths = [tmp_path / f"{number}.xlsx" for number in range(len(short))]
    for path, text in zip(paths, short, strict=True):
        path.write_bytes(books(text)[-1])
    for path, shown in zip(resave(paths, "xlsx", tmp_path / "out"), short.values(), strict=True):
        assert read_sheets(path.read_bytes())[0].rows[4][2] == shown
        assert read_edits(path.read_bytes(), "журнал.xlsx", ASSIGNMENT_ID).cells == {}
