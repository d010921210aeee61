"""Reading PDFs back, and the programs that some PDF tests need."""

import logging
import os
import shutil
import subprocess

import pytest
from pypdf import PdfReader

from grader.errors import InputError
from grader.pdf import engine
from grader.pdf.browser import find_browser

needs_browser = pytest.mark.skipif(
    not os.environ.get("CI") and not find_browser(), reason="no Edge, Chrome or Chromium"
)
needs_poppler = pytest.mark.skipif(
    not os.environ.get("CI") and not shutil.which("pdftotext"), reason="no poppler-utils"
)


def can_print():
    try:
        engine()
    except InputError:
        return False
    return True


def complaints(records):
    """Logged warnings, but for the one that the optional HarfBuzz-Subset is not installed."""
    messages = (each.getMessage() for each in records if each.levelno >= logging.WARNING)
    return [message for message in messages if "instead of HarfBuzz-Subset" not in message]


def page_texts(path):
    """Each page's text by pypdf, with white space collapsed."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def poppler(program, *arguments):
    command = [program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True).stdout
