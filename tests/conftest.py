import os
import threading
from functools import partial
from types import SimpleNamespace

import pytest
from flask import Flask
from flask.templating import Environment
from jinja2 import FileSystemBytecodeCache

from grader.common.cache import cache_file
from grader.pdf import engines
from grader.workflows import issuing
from tests.support.pdfs import can_print


@pytest.fixture(autouse=True, scope="session")
def skip_at_the_first_print():
    """On a machine with no way to print, all the other tests still run."""
    with pytest.MonkeyPatch.context() as patch:
        if not can_print() and not os.environ.get("CI"):
            patch.setattr(engines, "find_browser", lambda: pytest.skip("no Pango and no browser"))
        yield


@pytest.fixture(autouse=True, scope="session")
def cache_of_the_test_run(tmp_path_factory):
    """Tests never touch the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RGR_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True, scope="session")
def pages_compiled_once(tmp_path_factory):
    """Hundreds of tests make an app each, and each would compile the same templates."""
    compiled = FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
    with pytest.MonkeyPatch.context() as patch:
        made = staticmethod(partial(Environment, bytecode_cache=compiled))
        patch.setattr(Flask, "jinja_environment", made)
        yield


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """The file of a cache that no other test has used."""
    monkeypatch.setenv("RGR_CACHE", str(tmp_path / "cache"))
    return cache_file()


@pytest.fixture
def unprinted(monkeypatch):
    """Issue real forms but empty PDFs, for the tests that never read a sheet."""

    def touch(documents, progress=None, stage="", bundle=None, skeletons=None):
        for path in [*documents, *filter(None, [bundle])]:
            path.touch()

    monkeypatch.setattr(issuing, "engine", lambda: SimpleNamespace(notice=""))
    monkeypatch.setattr(issuing, "print_documents", touch)
    monkeypatch.setattr(issuing, "sheet_document", lambda paper, settings, path: path)
    monkeypatch.setattr(issuing, "solution_documents", list)
    yield
    for thread in threading.enumerate():
        if thread.name == "catch-up":
            thread.join()


@pytest.fixture
def weasyprint(monkeypatch):
    monkeypatch.delenv("RGR_PDF_ENGINE", raising=False)
    if not (can_print() and engines.engine().name == "WeasyPrint"):
        pytest.skip("no Pango")
