import pytest
from playwright.sync_api import sync_playwright

from grader.common.resources import TEMPLATES
from grader.pdf.browser import find_browser


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=find_browser())
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def scripts(browser):
    """A blank page with the scripts that read and judge, and no form."""
    page = browser.new_page()
    for name in ("pbkdf2.js", "units.js", "reading.js", "shape.js", "lookup.js"):
        page.add_script_tag(path=TEMPLATES / "self-check" / name)
    return page
