"""Long jobs can be cancelled, and keep to their own assignment."""

import io
import re
import threading

import pytest

from grader.pdf import printing
from grader.results import file_marking
from tests.support.groups import snapshot
from tests.web.conftest import Site


@pytest.fixture
def stuck():
    """A step that never ends by itself, and never reports progress."""

    def step(*_):
        step.has_begun.set()
        while not has_test_ended:
            sum(range(100))

    step.has_begun, has_test_ended = threading.Event(), False
    yield step
    has_test_ended = True


def begin(site, stuck, path, **fields):
    """Starts a job and waits until it is stuck. Returns its page's address."""
    response = site.instructor.post(path, data=fields | {"form_token": site.form_token})
    assert stuck.has_begun.wait(60)
    return response.location


def cancel(site, address):
    action = re.search('action="(/teacher/job/cancel[^"]*)"', site.instructor.get(address).text)
    site.instructor.post(action[1], data={"form_token": site.form_token})
    for job in site.app.extensions["site"].jobs.running:
        assert job.finished.wait(60)
    assert "Работа прервана" in site.instructor.get(address).text


def upload(content):
    return {"files": (io.BytesIO(content), "бланк.xlsx")}


def test_a_print_is_cancelled_midway_and_the_folder_stays_as_it_was(tmp_path, monkeypatch, stuck):
    site = Site(tmp_path, students=1, solutions=False)
    site.order("/teacher/returns", **upload(site.filled(0)))
    before = set(snapshot(site.root))
    with monkeypatch.context() as patch:
        patch.setattr(printing, "_lay_out_batch", stuck)
        cancel(site, begin(site, stuck, "/teacher/feedback"))
    assert set(snapshot(site.root)) == before
    assert "Скачать отзывы" in site.order("/teacher/feedback").text


def test_a_stuck_upload_blocks_only_its_own_assignment_and_leaves_nothing(
    semester, monkeypatch, stuck
):
    first, second = semester.first, semester.second
    with monkeypatch.context() as patch:
        patch.setattr(file_marking._FileReader, "examine", stuck)
        address = begin(semester, stuck, f"{first.url}/returns", **upload(first.filled(0)))

    taken = semester.order(f"{second.url}/returns", **upload(second.filled(1)))
    assert "Сдали работу: 1 из 3" in taken.text
    refused = semester.order(f"{first.url}/returns", **upload(first.filled(1)))
    assert "идёт другая работа" in refused.text
    assert address in semester.instructor.get("/teacher/", follow_redirects=True).text

    cancel(semester, address)
    assert not list(first.folder.stored_files())
    again = semester.order(f"{first.url}/returns", **upload(first.filled(0)))
    assert "Сдали работу: 1 из 3" in again.text and "Требует решения" not in again.text


def test_cancelling_an_ended_or_unknown_job_changes_nothing(site):
    site.order("/teacher/returns", **upload(site.filled(0)))
    assert "Сдали работу: 1 из 3" in site.order("/teacher/job/cancel").text
    stale = site.instructor.post("/teacher/job/cancel?id=0", data={"form_token": site.form_token})
    assert stale.status_code == 303
