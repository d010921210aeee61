import html
from itertools import product

import pytest

from grader.common.text import format_number
from grader.web import group
from tests.support.groups import roster, snapshot

Q = "scheme1.Q"


def every_request(app, values):
    """Each rule with each method, and with every mix of the values for its variables."""
    for rule in app.url_map.iter_rules():
        names = sorted(rule.arguments)
        for picked in product(*(values[name] for name in names)):
            path = rule.build(dict(zip(names, picked, strict=True)))[1]
            for method in rule.methods & {"GET", "POST"}:
                yield method, path


@pytest.mark.parametrize("holds", ["nothing", "link", "code"])
def test_no_route_gives_away_the_key_or_another_student(site, holds):
    site.upload(f"{site.link(0)}/hand-in", site.filled(0), "работа первого.xlsx")
    site.order("/teacher/students/1", comment="Личное замечание")
    digest, assignment = (
        site.folder.record.ledger().all_files()[0].copy.digest,
        site.folder.read_assignment(),
    )
    tokens = [assignment.token(paper.student) for paper in site.papers]
    held = {"nothing": "0" * 24, "link": tokens[1], "code": site.papers[1].access_code}[holds]
    values = {
        "secret": [held, site.student(0).record_book, "1", str(site.papers[0].stamp)],
        "door": ["s", "c"],
        "serial": [1, 2],
        "assignment": [site.root.name],
        "suffix": ["xlsx", "pdf"],
        "kind": ["sheet", "form"],
        "number": [digest[:12]],
        "digest": [digest],
        "draft_id": ["0"],
        "key": ["0"],
        "course": ["own"],
        "problem": ["p1"],
        "name": ["feedback.zip", "key"],
        "filename": ["page.js", "../base.html", "assignment.json"],
    }
    secrets = [assignment.secret, site.app.config["INSTRUCTOR_PATH"], site.form_token]
    secrets += ["Личное замечание", "работа первого", digest[:12]]
    secrets += [token for token in tokens if token != held]
    for paper in site.papers:
        if holds == "nothing" or paper is not site.papers[1]:
            secrets += [paper.student.name, paper.access_code]
        for solution, digits in product(paper.solutions, (3, 4)):
            key = (s.unit.from_si(solution.values[s.id]) for s in solution.problem.asked)
            secrets += [text for value in key if len(text := format_number(value, digits)) > 4]

    files, opened = set(), set()
    for method, path in every_request(site.app, values):
        page = site.anyone.open(path, method=method, data={Q: "777"}, follow_redirects=True)
        if path.startswith("/teacher"):
            assert page.status_code == 403, path
        assert page.status_code < 500, path
        if page.mimetype.startswith("text/") or page.mimetype.endswith("/javascript"):
            assert not [secret for secret in secrets if secret in page.text], path
        else:
            files.add(page.data)
        if page.status_code == 200 and not path.startswith("/static"):
            opened.add(path.replace(held, "*"))
        page.close()
    own = {path.read_bytes() for path in site.folder.students.glob(f"{site.student(1).stem}.*")}
    assert files <= own
    expected = {
        "nothing": {"/"},
        "link": {
            "/",
            "/s/*",
            "/s/*/form",
            "/s/*/sheet",
            "/s/*/hand-in",
            "/s/*/draft",
            "/s/*/review",
        },
        "code": {"/", "/c/*", "/c/*/form", "/c/*/draft"},
    }
    assert opened == expected[holds]


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "http://other.example"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}],
)
def test_cross_site_posts_are_refused(site, headers):
    before = snapshot(site.root)
    fields = {"form_token": site.form_token, "score": "100", Q: "1"}
    for path in ("/teacher/students/1", site.link(0), f"{site.link(0)}/hand-in"):
        assert site.instructor.post(path, data=fields, headers=headers).status_code == 403
    assert snapshot(site.root) == before
    own = {"Origin": "http://localhost"}
    assert site.instructor.post("/teacher/students/1", data=fields, headers=own).status_code == 303


def test_an_instructors_post_needs_both_the_cookie_and_the_token(site):
    path = "/teacher/students/1"
    assert site.instructor.post(path, data={"score": "100"}).status_code == 403
    assert site.anyone.post(path, data={"form_token": site.form_token}).status_code == 403
    assert site.folder.record.ledger().last_id == 0


def test_the_secret_link_survives_a_restart(site):
    link = site.app.config["INSTRUCTOR_PATH"]
    site.restart()
    assert "HttpOnly" in site.anyone.get(link).headers["Set-Cookie"]
    assert site.anyone.get("/teacher/").status_code == 200


def test_markup_and_formulas_stay_text(make_site):
    bold, formula = '"><b>жирно</b>', "=1+1"
    site = make_site(students=roster((bold, "1"), (formula, "2")))
    typed = {Q: bold, "scheme1.Re": formula}
    pages = [
        site.anyone.post(site.link(0), data=typed),
        site.anyone.post(f"{site.link(0)}/hand-in", data=typed, follow_redirects=True),
        site.order("/teacher/students/1", grade=bold, comment=bold),
        site.order("/teacher/settings", university=bold),
        site.order("/teacher/add", pasted=f"ФИО\tЗачётка\nВторой {bold}\t3"),
        site.instructor.get("/teacher/"),
    ]
    for page in pages:
        assert "<b>жирно" not in page.text
        assert bold in html.unescape(page.text)
    handed = f"handed/{site.folder.record.ledger().all_files()[0].copy.digest}"
    for name in ("gradebook.xlsx", "links.xlsx", handed):
        book = site.workbook(f"/teacher/files/{name}")
        cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
        assert {cell.data_type for cell in cells if cell.value == formula} == {"s"}


def test_errors_are_russian_pages(site, monkeypatch):
    monkeypatch.setattr(group, "paper_of", lambda serial: 1 / 0)
    for page, status, words in (
        (site.instructor.get("/teacher/sample"), 400, "Запрос не понят"),
        (site.anyone.get("/t/0"), 403, "нет доступа"),
        (site.anyone.get("/nowhere"), 404, "не найдена"),
        (site.anyone.get(f"{site.link(0)}/hand-in"), 405, "Запрос не понят"),
        (site.instructor.get("/teacher/students/1"), 500, "сбой"),
    ):
        assert (page.status_code, words in page.text) == (status, True)
        assert "ZeroDivision" not in page.text


def test_only_the_instructor_is_told_what_is_wrong_in_the_folder(site):
    site.set(checks='"много"')
    assert "settings.toml" in site.instructor.get("/teacher/").text
    page = site.anyone.get(site.link(0))
    assert (page.status_code, "settings.toml" in page.text) == (503, False)
    site.set(checks=7)
    assert "7 из 7" in site.anyone.get(site.link(0)).text
