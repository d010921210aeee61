"""The cache changes how long an issue takes, and nothing else."""

import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

from grader.common.resources import glyphs
from tests.support.pdfs import page_texts

# Ink can't draw the second name, and the third does not fit its line, so an engine sets both.
NAMES = ["Баков Илья", "Łukasiewicz Ян", "Сифонова " + "Вера-" * 22 + "Анна"]


def issue(folder, names):
    """Each PDF's bytes, and the heavy libraries that the run loaded."""
    folder.mkdir()
    rows = "".join(f"{name};26-040{number}\n" for number, name in enumerate(names, 1))
    (folder / "roster.csv").write_text(f"ФИО;Номер зачётки\n{rows}", "utf-8")
    code = (
        "import sys, grader; grader.generate('pipeline', *sys.argv[1:]);"
        "print(*{'weasyprint', 'ziamath', 'sympy'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", code, folder / "roster.csv", folder / "out"]
    loaded = subprocess.check_output(command, env={**os.environ, "RGR_JOBS": "1"}, text=True)
    return {path.name: path.read_bytes() for path in folder.rglob("*.pdf")}, set(loaded.split())


def test_an_empty_a_full_and_a_damaged_cache_give_the_same_files(tmp_path, weasyprint, empty_cache):
    first, loaded = issue(tmp_path / "first", NAMES[:1])
    assert len(first) == 3 and loaded == {"weasyprint", "ziamath", "sympy"}
    assert issue(tmp_path / "again", NAMES[:1]) == (first, set())

    with closing(sqlite3.connect(empty_cache)) as database, database:
        database.execute("UPDATE entries SET entry = substr(entry, 2) WHERE rowid % 2")
    assert issue(tmp_path / "damaged", NAMES[:1])[0] == first


def test_the_cache_holds_no_name(tmp_path, weasyprint, empty_cache):
    issue(tmp_path / "group", NAMES)
    assert NAMES[1] in " ".join(page_texts(next((tmp_path / "group" / "out").glob("*.pdf"))))
    stored = empty_cache.read_bytes()

    def spellings(word):
        """As text, and as the glyph numbers of a PDF."""
        numbers = [f"{glyphs('regular')[letter].number:04x}" for letter in word]
        return word.encode(), "-?[0-9]*".join(f"<?{number}>?" for number in numbers).encode()

    assert re.search(spellings("Допуск")[1], stored)
    for word in ("Баков", "ukasiewicz", "Сифонова", "26-040"):
        assert not any(re.search(spelling, stored) for spelling in spellings(word)), word
