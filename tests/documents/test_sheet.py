import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from markupsafe import Markup

from grader import generate
from grader.audit.invented import invented_roster, roster_csv
from grader.documents.prose import paragraph_text, prose
from grader.documents.rendering import to_html
from grader.documents.sheet import sheet_document
from grader.settings import Settings
from grader.workflows.authoring import sample_paper
from tests.support.pdfs import needs_browser, page_texts


def sheet_html(course, variant, *problems):
    document = sheet_document(sample_paper(course, variant, problems), Settings(), Path())
    return "".join(to_html(block.content) for block in document.blocks)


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


def sheet_text(paper, **settings):
    document = sheet_document(paper, Settings(**settings), Path())
    return Markup("".join(to_html(block.content) for block in document.blocks)).striptags()


def test_the_sheet_states_the_rule_of_passing_and_marks_the_main_answers():
    paper = sample_paper("hydraulics", "37")
    assert "хотя бы 3 задачи из 5" in sheet_text(paper)
    assert "хотя бы" not in sheet_text(paper, solved_share=0)
    html = sheet_html("hydraulics", "37")
    marked = html.count('class="main-answer"') + html.count('class="blank"><b>')
    assert marked == sum(len(each.problem.main_steps) for each in paper.solutions)


def test_the_head_has_the_title_and_the_date_but_no_made_up_record_book():
    paper = sample_paper("pipeline")
    assert "Зачётная книжка № 0000" in sheet_text(paper)
    paper = replace(paper, student=replace(paper.student, has_record_book=False))
    text = sheet_text(paper, title="РГР № 2", due=date(2027, 5, 15))
    assert "РГР № 2" in text and "Срок сдачи: 15.05.2027" in text
    assert "книжка" not in text


@pytest.mark.parametrize("link", ["", "http://127.0.0.1:8000/s/abc"])
@pytest.mark.parametrize("self_check", [False, True])
def test_the_sheet_names_only_the_self_check_that_there_is(link, self_check):
    text = sheet_text(replace(sample_paper("pipeline"), link=link, self_check=self_check))
    assert ("QR-коду" in text, ".html" in text) == (bool(link), self_check)
    assert "rgr check" not in text


def test_each_problem_has_its_own_rules():
    html = sheet_html("practicum", "1", "short_pipe_head", "short_pipe_flow")
    assert ["ламинарн" in problem for problem in html.split("<h2>")[1:]] == [True, True]


def test_a_formula_in_a_rule_does_not_break_inside_a_fraction():
    assert to_html(prose("где $λ = 8/(1 + a)$")) == (
        'где λ = <span class="whole">8/(1 + <i>a</i>)</span>'
    )


def test_a_unit_and_a_closing_symbol_are_kept_whole():
    assert to_html(paragraph_text("Расход в м³/с <мал>. Найти напор $H$.")) == (
        'Расход в <span class="whole">м³/с</span> &lt;мал&gt;. '
        'Найти <span class="whole">напор <i>H</i>.</span>'
    )


def test_a_sheet_speaks_of_diagrams_only_where_some_are_asked():
    asked, none = (
        replace(sample_paper(name), diagrams=True) for name in ("head-lines", "pipeline")
    )
    assert "за графики" in sheet_text(asked) and "лист «Графики»" in sheet_text(asked)
    assert "рафик" not in sheet_text(none)
