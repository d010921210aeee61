"""The offline self-check: what it adds to issuing, how long it checks, and what guessing costs."""

import json
import re
import shutil
import time
from base64 import b64decode
from hashlib import pbkdf2_hmac
from pathlib import Path

from benchmarks.faculty import issue
from benchmarks.timing import Run, medians, ratio_line

_GUESSES = 58
"""Steps of 4 % over a tenfold range: one of them lies within 2 % of the key."""
_CHECK_ALL = """(value) => {
    const data = JSON.parse(document.getElementById("data").textContent), judged = checker(data);
    const texts = Object.fromEntries(Object.keys(data.fields).map((code) => [code, value]));
    const start = performance.now();
    Object.keys(texts).forEach((code) => judged(code, texts));
    return (performance.now() - start) / 1000;
}"""


def self_check(work: Path, students: int = 30, rounds: int = 3) -> list[str]:
    def issued(*flags: str) -> Run:
        shutil.rmtree(work / f"assignment-{students}", ignore_errors=True)
        return issue(work, students, "--diagrams", *flags)[1]

    issued()
    plain, with_pages = medians(rounds, issued, lambda: issued("--self-check"))
    pages = sorted((work / f"assignment-{students}" / "students").glob("*.html"))
    largest = max(pages, key=lambda path: path.stat().st_size)
    fields, guess = _native_guess(pages[0])
    return [
        plain.line(f"rgr generate --diagrams, {students} students"),
        with_pages.line("the same with --self-check"),
        ratio_line("its time", with_pages.seconds / plain.seconds),
        f"the largest page: {largest.stat().st_size / 1000:.0f} kB",
        f"Chromium, {fields} fields, all wrong: {_in_browser(pages[0]):.2f} s",
        f"a script on one core: {1000 * guess:.0f} ms a guess, {_GUESSES * guess:.1f} s an answer, "
        f"{_GUESSES * guess * fields:.0f} s the form",
    ]


def _native_guess(page: Path) -> tuple[int, float]:
    """How many fields the page has, and the seconds that OpenSSL takes to refute one guess."""
    found = re.search(r'application/json">(.*?)</script>', page.read_text("utf-8"))
    assert found
    data = json.loads(found[1])
    salt, start = b64decode(data["salt"]), time.process_time()
    for pepper in range(data["peppers"]):
        pbkdf2_hmac("sha256", b"p.x|||-3:12:0", salt + pepper.to_bytes(4), data["iterations"])
    return len(data["fields"]), time.process_time() - start


def _in_browser(page: Path) -> float:
    from playwright.sync_api import sync_playwright

    from grader.pdf.browser import find_browser

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=find_browser()).new_page()
        tab.goto(page.as_uri())
        return float(tab.evaluate(_CHECK_ALL, "7777"))
