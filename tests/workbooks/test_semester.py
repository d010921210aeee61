from dataclasses import replace
from datetime import date

from grader.records.events import Defence
from grader.records.model import Details
from grader.results.model import RegisterRow, SemesterRegister
from grader.settings import Settings
from grader.workbooks.registers import register_workbook
from tests.support.gradebooks import make_paper, make_result, opened


def test_each_group_has_a_sheet_with_its_own_assignments():
    done = replace(make_result(make_paper(), {}), defence=Defence(date(2027, 5, 4)))
    rows = (
        RegisterRow(Details("Ёлкина Майя", "0401", "ГС-21"), (done, make_result(make_paper()))),
        RegisterRow(Details("=Котов Лев", "", "ГС-22", expelled=True), (None, done)),
    )
    book = opened(register_workbook(SemesterRegister(("РГР 1", "РГР 2"), rows), Settings()))
    assert book.sheetnames == ["Ведомость ГС-21", "Ведомость ГС-22"]
    first, second = (next(row for row in sheet.values if row[0] == 1) for sheet in book)
    work = (100, "зачтено", "защищена 04.05.2027")
    assert first[1:-1] == ("Ёлкина Майя", "0401", *work, None, "не сдано", None, "1 из 2", "1 из 2")
    assert second[1:-1] == ("=Котов Лев (отчислен)", None, *work, "1 из 1", "1 из 1")
