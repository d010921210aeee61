"""The portable zip's versions and its data folder. `.ci/windows` runs the zip itself."""

import os
import sys

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from launchers.build_windows import PORTABLE
from launchers.portable import rgr
from launchers.start import dependencies


def test_every_dependency_has_a_tested_version():
    lines = (PORTABLE / "versions.txt").read_text("utf-8").splitlines()
    tested = dict(line.split("==") for line in lines if not line.startswith("#"))
    for needed in map(Requirement, dependencies()):
        version = tested.get(canonicalize_name(needed.name))
        assert version and version in needed.specifier, f"for {needed}, run:{lines[1][1:]}"


@pytest.fixture
def program(tmp_path, monkeypatch):
    """The unpacked program's folder, as the current one. `rgr` only tells how it was called."""
    (tmp_path / "program/output").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "program")
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(sys, "argv", ["rgr"])
    monkeypatch.setattr(rgr, "user_documents_path", lambda: tmp_path)
    monkeypatch.setattr(rgr, "main", lambda: (sys.argv[1:], os.environ.get("RGR_OUTPUT")))
    return tmp_path / "program"


def test_a_double_click_serves_the_data_in_documents(program, tmp_path):
    (program / "output/.gitkeep").touch()
    assert rgr.run(program) == (["serve", "--open"], str(tmp_path / "Данные РГР/output"))


def test_data_beside_the_program_is_found_from_any_current_folder(program, tmp_path, monkeypatch):
    (program / "output/semester.json").touch()
    monkeypatch.chdir(tmp_path)
    assert rgr.run(program) == (["serve", "--open"], str(program / "output"))


def test_a_command_writes_to_the_current_folder_unless_that_is_the_programs(program, tmp_path):
    sys.argv.append("demo")
    assert rgr.run(tmp_path / "another program") == (["demo"], None)
    assert rgr.run(program) == (["demo"], str(tmp_path / "Данные РГР/output"))
