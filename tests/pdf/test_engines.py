import os
import subprocess
import sys
from pathlib import Path

import pytest

from grader import generate
from grader.errors import InputError
from grader.pdf import engine, engines
from grader.pdf.browser import Browser, find_browser
from tests.support.groups import roster
from tests.support.pdfs import needs_browser, page_texts


def run_python(code, **variables):
    environment = {**os.environ, "PYTHONUTF8": "1", **variables}
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_importing_loads_no_heavy_library():
    code = "import sys, grader.pdf, grader.documents.formula.typesetting; print(*sys.modules)"
    assert not {"weasyprint", "pikepdf", "ziamath"} & set(run_python(code).split())


def test_weasyprint_needs_no_notice(weasyprint):
    assert engine().notice == ""


@needs_browser
def test_without_pango_a_browser_prints_and_no_banner_shows(tmp_path):
    (tmp_path / "weasyprint.py").write_text("print('banner'); raise OSError('no pango')")
    code = (
        "import os, pathlib; from grader.pdf import *; print(engine().notice);"
        "from grader.documents.tree import Block, Document;"
        "path = pathlib.Path(os.environ['TARGET']);"
        "print_documents([Document(path, 'T', [Block('Text')], 'Foot')])"
    )
    output = run_python(code, PYTHONPATH=str(tmp_path), TARGET=str(tmp_path / "a.pdf"))
    assert output.startswith("PDF печатаются через браузер") and output.count("\n") == 1
    assert page_texts(tmp_path / "a.pdf") == ["Text Foot 1 / 1"]


@pytest.mark.parametrize(
    ("system", "command"),
    [
        ("linux", "apt install libpango-1.0-0"),
        ("linux", "dnf install pango"),
        ("darwin", "brew install pango"),
        ("win32", "winget install Microsoft.Edge"),
    ],
)
def test_with_no_engine_the_message_says_what_to_install(monkeypatch, system, command):
    monkeypatch.delenv("RGR_PDF_ENGINE", raising=False)
    monkeypatch.setattr(engines, "_weasyprint_loads", lambda: False)
    monkeypatch.setattr(engines, "find_browser", lambda: None)
    monkeypatch.setattr(sys, "platform", system)
    with pytest.raises(InputError, match=command):
        engine()


def test_edge_is_found_in_its_windows_folder(tmp_path, monkeypatch):
    edge = tmp_path / "Microsoft" / "Edge" / "Application" / "msedge.exe"
    edge.parent.mkdir(parents=True)
    edge.touch()
    monkeypatch.delenv("RGR_BROWSER", raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("PROGRAMFILES(X86)", str(tmp_path))
    assert find_browser() == edge
    assert "Microsoft Edge" in Browser(edge).notice


def test_a_misnamed_browser_is_reported(tmp_path, monkeypatch):
    monkeypatch.setenv("RGR_BROWSER", str(tmp_path / "nothing"))
    with pytest.raises(InputError, match="RGR_BROWSER"):
        find_browser()


def test_a_program_that_prints_nothing_is_reported(monkeypatch):
    monkeypatch.setattr("grader.pdf.browser._RESTART_WAIT", 0.1)
    with pytest.raises(InputError, match="не смог напечатать"):
        Browser(Path(sys.executable)).print("Текст")


@needs_browser
@pytest.mark.skipif(os.name == "nt", reason="the launcher is a shell script")
def test_a_launcher_that_restarts_itself_and_exits_still_prints(tmp_path, monkeypatch, empty_cache):
    launcher, starts = tmp_path / "msedge", tmp_path / "starts.txt"
    launcher.write_text(
        f"""#!/bin/sh
        if [ "$1" = again ]; then shift; sleep 0.5; exec "{find_browser()}" "$@"; fi
        echo "$@" >> "{starts}"
        "$0" again "$@" &
        exit 38
        """
    )
    launcher.chmod(0o755)
    monkeypatch.setenv("RGR_PDF_ENGINE", "browser")
    monkeypatch.setenv("RGR_BROWSER", str(launcher))
    for group in ("ДЕМО-1", "ДЕМО-2"):
        issue = generate("pipeline", roster(("Баков Илья", "26-0401", group)), tmp_path / group)
        assert group in page_texts(issue.folder.all_sheets)[0]
    # One start lays out the sheets and the solutions, and the second group needs none.
    # A browser that prints nothing as a guest is started once more.
    first, *again = (set(line.split()) for line in starts.read_text().splitlines())
    assert {"--guest", "--do-not-de-elevate", "--edge-skip-compat-layer-relaunch"} <= first
    assert ["--guest" in flags for flags in again] in ([], [False])
