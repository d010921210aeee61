import json
import subprocess
import sys

import pytest

from tests.support.oversize import ROSTERS, SUBMISSIONS
from tests.support.workbooks import form_book, saved, table_book

UNDER_A_GIGABYTE = """
import json, sys
from pathlib import Path
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
from grader.errors import InputError
from grader.intake.files.collect import collect
from grader.intake.forms.reading import read_form
from grader.intake.model import Rejection
from grader.intake.rosters.reading import read_roster

def outcome(found):
    if isinstance(found, Rejection):
        return found.file, found.reason
    try:
        if sys.argv[2] == "roster":
            return found.name, len(read_roster(found.content, found.name).rows)
        return found.name, read_form(found.content).answers["p01.Q"].cell
    except InputError as error:
        return found.name, error.reason

print(json.dumps([outcome(found) for found in collect([Path(sys.argv[1])])]))
"""


def outcomes(folder, kind):
    command = [sys.executable, "-c", UNDER_A_GIGABYTE, folder, kind]
    return json.loads(subprocess.check_output(command, timeout=120))


@pytest.mark.parametrize("name", SUBMISSIONS)
def test_a_submission_is_refused_by_name_and_the_next_is_read(name, tmp_path):
    build, why = SUBMISSIONS[name]
    (tmp_path / name).write_bytes(build())
    (tmp_path / "я.xlsx").write_bytes(saved(form_book({"p01.Q": "=1+1"})))
    (refused, reason), following = outcomes(tmp_path, "form")
    assert refused.startswith(name)
    assert why in reason
    assert following == ["я.xlsx", 2]


def test_a_small_form_with_many_vast_sheets_is_read(tmp_path):
    book = form_book({"p01.Q": 2})
    for _ in range(195):
        book.create_sheet()["ZZ999"] = 1
    (tmp_path / "я.xlsx").write_bytes(saved(book))
    assert outcomes(tmp_path, "form") == [["я.xlsx", 2]]


def test_the_search_for_a_form_ends_after_three_million_cells(tmp_path):
    book = table_book(**{f"Лист{number}": [[1] * 702] for number in range(6)})
    for sheet in book:
        sheet["A999"] = 1
    (tmp_path / "я.xlsx").write_bytes(saved(book))
    [(_, reason)] = outcomes(tmp_path, "form")
    assert "слишком много ячеек" in reason


@pytest.mark.parametrize("name", ROSTERS)
def test_a_roster_is_refused_one_row_past_the_limit(name, tmp_path):
    build, why = ROSTERS[name]
    (tmp_path / "a").write_bytes(build())
    (tmp_path / "b").write_bytes(build(50_000))
    (_, reason), (_, students) = outcomes(tmp_path, "roster")
    assert why in reason
    assert students == 50_000
