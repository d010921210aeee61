"""Every route, asked by every kind of visitor."""

import io
from itertools import product

import pytest
from PIL import Image

from grader.common.text import format_number

Q = "scheme1.Q"
ANYONE, CODE, LINK = "anyone", "code", "link"

# Who gets more than a refusal, besides the instructor. Every other route is the instructor's.
OPEN_TO = {
    "static": {ANYONE, CODE, LINK},
    "font": {ANYONE, CODE, LINK},
    "entrance.page": {ANYONE, CODE, LINK},
    "entrance.enter": set(),  # It is posted no code here.
    "entrance.instructor": set(),
    "student.page": {CODE, LINK},
    "student.check": {CODE, LINK},
    "student.form": {CODE, LINK},
    "student.save_draft": {CODE, LINK},
    "student.review": {LINK},
    "student.attach": set(),  # With no file chosen, it refuses.
    "student.sheet": {LINK},
    "student.hand_in": {LINK},
    "student.receipt": {LINK},
    "student.feedback": set(),  # Until the marks are released.
    "student.offline_check": set(),  # This assignment has none.
    "student.report": set(),  # Nor does it need a report.
}


def requests(semester, secrets):
    """Each rule's endpoint, method and path, with every mix of the values for its variables."""
    files = semester.first.folder.record.ledger().all_files()
    values = {
        "secret": secrets,
        "door": ["s", "c"],
        "assignment": [semester.first.root.name],
        "serial": [1],
        "kind": ["sheet", "form"],
        "suffix": ["xlsx"],
        "number": [each.copy.digest[:12] for each in files],
        "digest": [each.copy.digest for each in files],
        "draft_id": ["0"],
        "key": ["0"],
        "course": ["own"],
        "problem": ["p1"],
        "name": ["RGRSerif-Bold"],
        "filename": ["page.js"],
    }
    for rule in semester.app.url_map.iter_rules():
        names = sorted(rule.arguments)
        for picked in product(*(values[name] for name in names)):
            path = rule.build(dict(zip(names, picked, strict=True)))[1]
            for method in sorted(rule.methods & {"GET", "POST"}):
                yield rule.endpoint, method, path


@pytest.fixture
def marked(semester):
    """The first two students have handed in and been marked. Nothing is released."""
    Image.new("RGB", (8, 8)).save(picture := io.BytesIO(), "PNG")
    fields = {
        "file": (io.BytesIO(semester.first.filled(0)), "работа Бакова.xlsx"),
        "attachments": (io.BytesIO(picture.getvalue()), "чертёж Бакова.png"),
    }
    semester.anyone.post(f"{semester.link(semester.first, 0)}/hand-in", data=fields)
    semester.anyone.post(f"{semester.link(semester.first, 1)}/hand-in", data={Q: "555"})
    semester.order(f"{semester.first.url}/students/1", score="91,17", comment="Слово Бакову")
    semester.order(f"{semester.first.url}/students/2", score="43,21", comment="Слово Вере")
    return semester


def kept_from_the_second_student(semester, visitor):
    words = ["Баков", "Азимутов", "91,17", "43,21", "Слово Вере", "на доработку"]
    words += [semester.app.config["INSTRUCTOR_PATH"][3:], semester.form_token]
    words += ["Вентилева"] * (visitor == ANYONE) + ['value="555"'] * (visitor != LINK)
    for group in (semester.first, semester.second):
        assignment = group.folder.read_assignment()
        words += [assignment.secret, assignment.instructor_secret]
        for index, paper in enumerate(group.papers):
            if (index, visitor) != (1, LINK):
                words.append(assignment.token(paper.student))
            if index != 1 or visitor == ANYONE:
                words.append(paper.access_code)
            for solution, digits in product(paper.solutions, (3, 4)):
                key = (s.unit.from_si(solution.values[s.id]) for s in solution.problem.asked)
                words += [text for value in key if len(text := format_number(value, digits)) > 4]
    return words


def test_no_visitor_reaches_anothers_work_an_unreleased_mark_or_a_key(marked):
    first = marked.first
    replaced = marked.link(first, 2)[3:], first.papers[2].access_code, marked.link(marked.second, 2)
    marked.order(f"{first.url}/students/3/link")
    ousted = marked.app.test_client()
    ousted.get(old_link := marked.app.config["INSTRUCTOR_PATH"])
    old_token = marked.form_token
    marked.order("/teacher/link")
    visitors = [
        (ANYONE, marked.app.test_client(), ["0" * 24, "0402"]),
        (ANYONE, ousted, [old_link[3:], replaced[0], replaced[1], replaced[2][3:]]),
        (CODE, marked.app.test_client(), [first.papers[1].access_code]),
        (LINK, marked.app.test_client(), [marked.link(first, 1)[3:]]),
    ]
    own_files = {path.read_bytes() for path in first.folder.students.glob("Вентилева*")}
    for visitor, client, secrets in visitors:
        hidden, opened = kept_from_the_second_student(marked, visitor), set()
        for endpoint, method, path in requests(marked, secrets):
            fields = {Q: "777", "form_token": old_token, "name": first.root.name}
            with client.open(path, method=method, data=fields, follow_redirects=True) as page:
                assert page.status_code < 500, path
                assert endpoint in OPEN_TO or page.status_code == 403, path
                opened |= {endpoint} if page.status_code < 400 else set()
                if page.mimetype == "text/html":
                    assert [word for word in hidden if word in page.text] == [], path
                elif endpoint.startswith("student."):
                    assert page.data in own_files, path
        assert opened == {endpoint for endpoint, who in OPEN_TO.items() if visitor in who}


def test_the_instructor_reaches_every_route_of_theirs_and_posts_only_with_the_token(marked):
    skipped = {"returns.print_feedback", "returns.prepare_moodle", "downloads.cards"}
    skipped.add("deciding.remove")  # It would leave nothing for the other routes.
    for endpoint, method, path in requests(marked, ["0"]):
        if endpoint in OPEN_TO:
            continue
        if method == "POST":
            assert marked.instructor.post(path).status_code == 403, path
        if endpoint not in skipped:
            with marked.order(path) if method == "POST" else marked.instructor.get(path) as page:
                assert page.status_code in (200, 303, 400, 404), path


def test_releasing_shows_a_student_their_own_mark_and_no_key(marked):
    first, link = marked.first, marked.link(marked.first, 1)
    marked.order(f"{first.url}/release")
    theirs = {"43,21", "Слово Вере", "на доработку"}
    hidden = set(kept_from_the_second_student(marked, LINK))
    for path in (link, f"{link}/feedback"):
        assert {word for word in hidden if word in marked.anyone.get(path).text} == theirs
    assert "неверно" in marked.anyone.get(f"{link}/feedback").text
    for path in (f"/c/{first.papers[1].access_code}", marked.link(marked.second, 1)):
        assert "43,21" not in marked.anyone.get(path).text

    # Or each hand-in would be a free self-check.
    marked.anyone.post(f"{link}/hand-in", data={Q: "556"})
    assert marked.anyone.get(f"{link}/feedback").status_code == 404
    assert "из 100" not in marked.anyone.get(link).text
