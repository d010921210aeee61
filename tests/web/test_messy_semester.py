"""A semester in which things go wrong, played in Chromium. All students are invented."""

import shutil

from playwright.sync_api import expect

from grader import Settings
from grader.audit.invented import careful_cells, filled_form
from tests.support.groups import Group, photo
from tests.support.workbooks import zipped
from tests.web.browsing import choose, press, serving, wait_for_job
from tests.web.conftest import ROSTER

SLIP = {"scheme1.lam": 0.5}


def scores(page, url):
    page.goto(url)
    return [text.strip(" ✎") for text in page.locator("#students td.number").all_inner_texts()]


def upload(page, url, name, content):
    page.goto(url)
    choose(page, name, content)
    press(page, "Проверить")
    wait_for_job(page, "Сдали работу")


def test_wrong_files_wrong_clicks_and_a_lost_record(tmp_path, new_page):
    group = Group(tmp_path / "output", students=ROSTER, settings=Settings(title="РГР № 1"))
    first_blank = group.folder.form(group.student(0)).read_bytes()
    borrowed = filled_form(first_blank, careful_cells(group.papers[1].solutions))
    page = new_page()
    page.on("dialog", lambda dialog: dialog.accept())
    with serving(tmp_path) as (instructor, root):
        page.goto(instructor)
        url = f"{root}teacher/work/out/"

        wave = {
            "Баков/ргр.xlsx": group.filled(0),
            "Баков/1.png": photo(),
            "Азимутов.xlsx": group.filled(2, SLIP),
        }
        upload(page, url, "волна.zip", zipped(wave))
        expect(page.locator("#given tr")).to_have_count(3)
        expect(page.locator("#moves tr").first).to_contain_text("— → 100")
        press(page, "Отменить загрузку")
        assert scores(page, url) == ["—", "—", "—"]
        upload(page, url, "волна.zip", zipped(wave))

        upload(page, url, "Вентилева.xlsx", borrowed)
        press(page, "Требует решения")
        expect(page.locator(".held")).to_contain_text("сейчас работы нет, с этим файлом 100")
        press(page, "Засчитать: Вентилева Вера")
        expect(page.locator(".note.good").first).to_contain_text("передан студенту: Вентилева")
        page.go_back()
        assert scores(page, url)[:2] == ["100", "100"]

        press(page, "Баков Алексей")
        photo_row = page.locator("#files li", has_text="1.png")
        photo_row.get_by_text("Изменить").click()
        photo_row.locator("select").select_option(label="Азимутов Лев 0403")
        page.fill("[name=comment]", "Снимок не ваш")
        photo_row.get_by_text("Передать").click()
        expect(page.locator("#attachments")).to_have_count(0)
        expect(page.locator("[name=comment]")).to_have_value("Снимок не ваш")

        page.goto(f"{url}students/3")
        expect(page.locator("#attachments")).to_contain_text("1.png")
        page.fill("[name=score]", "71")
        page.locator('[id="scheme1.lam"]').get_by_text("Засчитать").click()
        expect(page.locator('[id="scheme1.lam"]')).to_contain_text("принято вами")
        assert scores(page, url)[2] == "71"
        press(page, "История")
        page.locator("#history > li", has_text="балл «71»").get_by_text("Отменить").click()
        assert scores(page, url)[2] != "71"

        page.goto(f"{url}students/2")
        page.get_by_text("Исправить ФИО").click()
        page.fill("[name=name]", "Шлюзова Вера")
        press(page, "Исправить")
        wait_for_job(page, "Исправлено")
        page.goto(f"{url}add")
        page.fill(
            "[name=pasted]", "ФИО;Зачётка;Группа\nВентилева Вера;0402;ГС-21\nПоздний Ян;0404;гс-21"
        )
        page.check("[name=update]")
        press(page, "Прочитать список")
        expect(page.locator("[name=take]")).not_to_be_checked()
        press(page, "Выдать задания")
        wait_for_job(page, "Выдано заданий: 1")
        page.goto(f"{root}teacher/register")
        expect(page.locator(".register")).to_contain_text("Шлюзова Вера")

        before = scores(page, url)
        group.folder.record_file.unlink()
        page.reload()
        press(page, "Восстановить")
        wait_for_job(page, "Работа восстановлена")
        assert scores(page, url) == before

        page.goto(f"{url}settings")
        press(page, "Убрать в корзину")
        expect(page.locator(".course")).to_have_count(0)
        press(page, "Вернуть")
        shutil.copytree(group.root, group.root.with_name("копия"))
        page.reload()
        expect(page.locator(".course")).to_have_count(1)
        expect(page.locator(".note.warn")).to_contain_text("«копия» — копия")
        assert scores(page, url) == before
