import io
import re
from datetime import date, timedelta

from grader.workflows.importing import starter_workbook
from tests.support.groups import snapshot
from tests.support.pdfs import page_texts

Q = "scheme1.Q"
YESTERDAY, TOMORROW = (str(date.today() + timedelta(days)) for days in (-1, 1))


def file(content, name):
    return io.BytesIO(content), name


def text_of(page):
    return " ".join(re.sub("<[^>]*>", " ", page.text).split())


def test_all_assignments_and_the_instructors_link_outlive_a_restart(semester):
    link = semester.app.config["INSTRUCTOR_PATH"]
    semester.restart()
    overview = semester.anyone.get(link, follow_redirects=True).text
    for group, title in ((semester.first, "РГР № 1"), (semester.second, "РГР № 2")):
        assert f'<a href="{group.url}/">{title}</a>' in overview
        page = semester.anyone.get(semester.link(group, 0)).text
        assert f"<h1>{title}</h1>" in page
        assert semester.link(semester.first, 0) in page
        assert semester.link(semester.second, 0) in page
        code = group.papers[2].access_code
        assert semester.anyone.post("/", data={"code": code}).location == f"/c/{code}"


def test_a_semesters_routes_always_name_their_assignment(semester):
    assert semester.order("/teacher/students/1", score="10").status_code == 404
    assert semester.instructor.get("/teacher/").location == "/teacher/semester"


def test_a_closed_or_damaged_assignment_leaves_the_other_working(semester):
    first, other = semester.first, semester.link(semester.second, 0)
    semester.order(f"{first.url}/close")
    link = semester.link(first, 0)
    for page in (semester.anyone.get(link), semester.hand_in(first, 0)):
        assert (page.status_code, other in page.text) == (403, True)
    assert ">закрыта<" in semester.anyone.get(other).text
    semester.order(f"{first.url}/close", reopen="")
    assert semester.hand_in(first, 0).status_code == 303
    first.folder.assignment_file.write_text("{")
    assert [semester.anyone.get(each).status_code for each in (link, other)] == [503, 200]
    assert "повреждён" in semester.instructor.get("/teacher/semester").text


def test_groups_and_the_title_page_are_entered_once(semester):
    semester.order("/teacher/general", university="Университет")
    semester.order("/teacher/groups", pasted="ФИО;Зачётка;Заметки\nНовиков Ян;77;-", group="ГС-23")
    review = semester.order("/teacher/new?course=pipeline", saved="ГС-23")
    assert 'value="РГР № 1. Расчёт простого трубопровода"' in review.text
    assert "Выдано заданий: 1" in semester.order(review.request.path).text
    page = semester.instructor.get("/teacher/work/pipeline/settings").text
    assert 'value="Университет"' in page
    assert semester.first.folder.read_settings().university == "Университет"


def test_the_draft_tells_how_the_roster_was_read_and_invents_no_number(semester):
    pasted = "ФИО;Телефон\nНовиков Ян;123\nСтарова Ия;456"
    review = text_of(semester.order("/teacher/new?course=pipeline", pasted=pasted))
    assert re.search("Не использованы столбцы: [^.]*Телефон", review)
    assert "1 Новиков Ян 1 2 Старова Ия 2" in review  # The place in the list, and the variant.


def test_a_corrected_roster_says_what_it_changes(semester):
    pasted = "ФИО;Зачётка;Группа\nБакин Алексей;0401;ГС-22"
    review = semester.order(f"{semester.first.url}/add", pasted=pasted, update="y")
    assert "«Баков Алексей» → «Бакин Алексей»" in review.text
    semester.order(review.request.path)
    assert semester.listed(semester.first, group="ГС-22") == ["Бакин", "Азимутов"]


def test_a_student_is_corrected_and_expelled_in_every_assignment(semester):
    semester.hand_in(semester.second, 0)
    link = semester.link(semester.second, 0)
    semester.order(f"{semester.first.url}/students/1/details", name="Бакин Алексей", group="ГС-22")
    assert "Бакин Алексей · ГС-22" in semester.anyone.get(link).text
    semester.order(f"{semester.first.url}/students/1/expelled")
    assert semester.listed(semester.second) == ["Вентилева", "Азимутов", "Бакин"]
    assert semester.anyone.post(f"{link}/hand-in", data={Q: "1"}).status_code == 400
    assert "<b>100</b>" in semester.instructor.get(f"{semester.second.url}/students/1").text


def test_late_work_is_flagged_and_refused_only_on_request(semester):
    first = semester.first
    semester.order(f"{first.url}/settings", due=YESTERDAY)
    semester.hand_in(first, 0)
    assert semester.listed(first, show="late") == ["Баков"]
    semester.order(f"{first.url}/settings", late="refuse")
    assert "срок сдачи истёк" in semester.hand_in(first, 1).text.lower()
    semester.order(f"{first.url}/students/2/extension", due=TOMORROW)
    assert "продлён для вас" in semester.anyone.get(semester.link(first, 1)).text
    assert semester.hand_in(first, 1).status_code == 303
    assert semester.listed(first, show="late") == ["Баков"]


def test_the_table_is_filtered_searched_and_sorted_and_leads_to_the_next(semester):
    first = semester.first
    semester.hand_in(first, 0, {Q: 9})
    semester.hand_in(first, 0, {Q: 8})
    semester.hand_in(first, 2)
    for query, surnames in (
        ({"show": "missing"}, ["Вентилева"]),
        ({"show": "resubmitted"}, ["Баков"]),
        ({"show": "flagged"}, []),
        ({"group": "ГС-21"}, ["Баков", "Вентилева"]),
        ({"search": "вера ВЕН"}, ["Вентилева"]),
        ({"search": "0403"}, ["Азимутов"]),
        ({"sort": "name"}, ["Азимутов", "Баков", "Вентилева"]),
        ({"sort": "lowest"}, ["Баков", "Азимутов", "Вентилева"]),
    ):
        assert semester.listed(first, **query) == surnames
    page = semester.instructor.get(f"{first.url}/students/3?sort=name").text
    assert f'href="{first.url}/students/1?sort=name" rel="next"' in page
    saved = semester.order(f"{first.url}/students/3?sort=name", comment="Хорошо", then="1")
    assert "<h1>Баков" in saved.text
    assert first.folder.record.ledger().work(3).override.comment == "Хорошо"


def test_a_step_shows_its_deviation_and_is_accepted_by_hand(semester):
    # Variant 1 has Q = 1.057 л/с, so 1.1 is 4.1 % over.
    semester.hand_in(semester.first, 0, {Q: 1.1})
    url = f"{semester.first.url}/students/1"
    page = text_of(semester.instructor.get(url))
    assert re.search(r"1,1 л/с \+4,1 % 1,057 л/с ±2 % неверно", page)
    assert "Решено 0 из 1" in page
    page = text_of(semester.order(f"{url}/accept", code=Q, raw="1,1"))
    assert "100 из 100 зачтено Решено 1 из 1" in page
    assert "Решено 0" in semester.order(f"{url}/accept", code=Q, withdraw="y").text


def test_a_grade_comes_from_the_scale_and_is_shown_when_outdated(semester):
    url = f"{semester.first.url}/students/1"
    assert semester.order(url, grade="5").status_code == 400
    semester.hand_in(semester.first, 0, {Q: 9})
    assert "до последней попытки" not in semester.order(url, grade="на доработку").text
    semester.hand_in(semester.first, 0)
    assert "до последней попытки" in semester.instructor.get(url).text
    assert semester.listed(semester.first, show="flagged") == ["Баков"]


def test_the_gradebook_has_the_pages_average_and_its_edits_come_back(semester):
    first = semester.first
    semester.hand_in(first, 0)
    semester.order(f"{first.url}/students/2", score="51")
    assert 'id="average">75,5<' in semester.instructor.get(f"{first.url}/").text
    book = semester.workbook(f"{first.url}/files/gradebook.xlsx")
    cells = [cell for row in book.worksheets[0].iter_rows() for cell in row]
    assert any("Средний балл 75,5" in str(cell.value) for cell in cells)
    column = next(cell.column for cell in cells if str(cell.value).startswith("Комментарий"))
    row = next(cell.row for cell in cells if cell.value == "Азимутов Лев")
    book.worksheets[0].cell(row, column, "Зайдите во вторник")
    book.save(edited := io.BytesIO())
    semester.order(f"{first.url}/gradebook", gradebook=file(edited.getvalue(), "Журнал.xlsx"))
    assert "Зайдите во вторник" in semester.instructor.get(f"{first.url}/students/3").text


def test_the_register_shows_each_student_across_the_assignments(semester):
    semester.hand_in(semester.first, 0)
    semester.hand_in(semester.second, 0, {Q: 9})
    semester.order(f"{semester.first.url}/students/1/defence", outcome="passed", day="2027-05-20")
    page = text_of(semester.instructor.get("/teacher/register?group=ГС-21"))
    assert re.search(r"0401 зачтено 100 из 100 защищена 20.05.2027 на доработку .* 1 из 2", page)
    assert "Азимутов" not in page
    rows = [row for sheet in semester.workbook("/teacher/register.xlsx") for row in sheet.values]
    assert any({"Баков Алексей", "зачтено", "на доработку"} <= set(row) for row in rows)


def test_a_restore_overwrites_nothing_and_refuses_a_damaged_copy(semester):
    backup = semester.instructor.get("/teacher/backup.zip").data
    semester.hand_in(semester.first, 0)
    before = snapshot(semester.home)
    refused = semester.order("/teacher/restore", backup=file(backup[:-100], "копия.zip")).text
    assert re.search('class="note bad"[^>]*>копия.zip', refused)
    assert "уже есть" in semester.order("/teacher/restore", backup=file(backup, "к.zip")).text
    assert snapshot(semester.home) == before


def test_a_workbook_becomes_a_course_that_is_audited_and_issued(semester):
    refused = semester.order("/teacher/courses", file=file(b"%PDF-1.7", "задача.pdf"))
    assert "задача.pdf" in refused.text
    audit = semester.order("/teacher/courses", file=file(starter_workbook(), "моя задача.xlsx"))
    assert "Ошибок: нет" in audit.text
    issue = re.search('href="([^"]*)">Выдать группе', audit.text)[1]
    assert issue in semester.instructor.get("/teacher/courses").text
    review = semester.order(issue, pasted="Новиков Ян 2107 ГС-23")
    assert "Выдано заданий: 1" in semester.order(review.request.path).text
    semester.order("/teacher/courses/remove", name="моя-задача")
    assert issue not in semester.instructor.get("/teacher/courses").text
    assert "Новиков Ян" in semester.instructor.get("/teacher/work/моя-задача/").text


def test_moodles_strangers_are_settled_by_the_instructor(semester):
    url = semester.first.url
    sheet = "Identifier,Full name,Grade,Maximum grade\nParticipant 7,Vera Ventileva,,10.00\n"
    sheet += "Participant 8,Алексей Баков,,10.00\n"
    outcome = semester.order(f"{url}/moodle/hand-out", worksheet=file(sheet.encode(), "О.csv"))
    assert "Заданий в архиве: 1" in outcome.text
    assert f'{url}/participants">Участники Moodle' in outcome.text
    page = semester.order(f"{url}/participants", **{"participant-7": "2", "participant-8": "1"})
    assert "Все участники узнаны" in page.text
    outcome = semester.order(f"{url}/moodle/hand-out", worksheet=file(sheet.encode(), "О.csv"))
    assert "Заданий в архиве: 2" in outcome.text


def test_a_course_s_book_is_printed_by_the_chosen_rule(semester):
    get, url = semester.instructor.get, "/teacher/courses/book?course=head-lines"
    assert f'href="{url}"' in get("/teacher/courses").text
    assert "По последней цифре зачётки" in get(url).text
    assert "Выбор варианта" not in get("/teacher/courses/book?course=hydraulics").text
    assert get("/teacher/courses/book.pdf").status_code == 404
    assert "Скачать методичку" in semester.order(url, assign="last_digit").text
    contents = page_texts(io.BytesIO(get("/teacher/courses/book.pdf").data))[1]
    assert "по последней цифре номера зачётки" in contents
