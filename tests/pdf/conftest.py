import pytest

from tests.support.pdfs import complaints, needs_browser


@pytest.fixture(autouse=True)
def no_weasyprint_warnings(caplog):
    yield
    assert complaints(caplog.get_records("call")) == []


@pytest.fixture(params=["weasyprint", pytest.param("browser", marks=needs_browser)])
def each_engine(request, monkeypatch):
    if request.param == "browser":
        monkeypatch.setenv("RGR_PDF_ENGINE", "browser")
    else:
        request.getfixturevalue("weasyprint")
