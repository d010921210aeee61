"""Driving the pages in Chromium, against `rgr serve` run as a process."""

import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import expect

PATIENCE = 120_000
PHONE = {"width": 390, "height": 800}


@contextmanager
def serving(folder, port=0):
    """The two links that `rgr serve` prints: the instructor's and the students'."""
    command = [sys.executable, "-m", "grader", "serve", "--port", str(port)]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8") as run:
        try:
            printed = (line.strip() for line in run.stdout if "http://" in line)
            yield next(printed), next(printed)
        finally:
            run.terminate()


def press(page, name):
    page.locator("button, a").get_by_text(name, exact=True).first.click()


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return started.value.path().read_bytes()


def choose(page, name, content, field="[type=file]"):
    page.set_input_files(field, {"name": name, "mimeType": "", "buffer": content})


def wait_for_job(page, summary):
    expect(page.locator(".note.good, .note.bad")).to_contain_text(summary, timeout=PATIENCE)


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
