import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

from grader import generate
from grader.documents.sheet import sheet_document
from grader.settings import Settings
from grader.simulation.group import invented_roster, roster_csv
from grader.workflows.preview import sample_paper
from tests.support.pdfs import needs_browser, page_texts


def sheet_html(course, variant, *problems):
    document = sheet_document(sample_paper(course, variant, problems), Settings(), Path())
    return "".join(block.html for block in document.blocks)


def test_a_constant_that_only_a_mistake_reads_is_not_printed():
    assert "<td>Атмосферное давление" not in sheet_html("practicum", "1", "outflow")
    assert "<td>Атмосферное давление" in sheet_html("practicum", "1", "manometer")


def test_a_heading_gives_the_place_the_number_in_the_course_and_the_code():
    assert "№ 8 в курсе · код p08</span>Задача 2." in sheet_html("hydraulics", "40", "p01", "p08")


def test_a_closing_symbol_stays_with_its_word():
    assert '<span class="whole">троса <i>T</i>.</span>' in sheet_html("hydraulics", "40", "p01")


def test_a_unit_does_not_break_at_its_slash():
    assert 'расхода в <span class="whole">л/с</span>' in sheet_html("water-supply", "1")


@needs_browser
def test_without_weasyprint_the_demo_sheets_come_through_a_browser(tmp_path):
    roster = tmp_path / "roster.csv"
    roster.write_bytes(roster_csv(invented_roster()))
    usual = generate("pipeline", roster, tmp_path / "usual", solutions=False).folder

    (tmp_path / "weasyprint.py").write_text("raise OSError('no pango')")
    command = ["generate", "pipeline", roster, "-o", tmp_path / "browser", "--no-solutions"]
    done = subprocess.run(
        [sys.executable, "-m", "grader", *command],
        env={**os.environ, "PYTHONUTF8": "1", "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert "печатаются через браузер" in done.stdout + done.stderr

    def letters(path):
        """Each engine paints floats and tables in an order of its own."""
        return [Counter(page.replace(" ", "")) for page in page_texts(path)]

    by_browser = letters(tmp_path / "browser" / usual.all_sheets.name)
    assert len(by_browser) == 30
    assert by_browser == letters(usual.all_sheets)
