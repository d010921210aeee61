"""The engine gives what LibreOffice gives, and refuses by the cell what has no fixed value."""

import io
import zipfile

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from grader.course.cells.addresses import Place
from grader.course.cells.calculation import Calculation
from grader.course.cells.contents import ErrorValue
from grader.errors import InputError
from tests.support.libreoffice import needs_libreoffice, resave

DATA = [
    ["Материал", "d (мм)", "Δ", "k"],
    ["Сталь", 50, 0.1, 0.3],
    ["Чугун", 80, 0.3, 1.1],
    ["Ёмкость", 100, 0.7, -4.5],
    ["–", None, "нет", True],
]
FORMULAS = """
-2^2+C2^-1 | 2^3^2 | 1-(2-3)-4 | 8/(4/2)/2 | 50%*B2 | -(C2+C3)^2 | (1+2)*3-4/(5+6)
IF(C2*3<=0.3,1,2) | IF(C4*3=2.1,1,2) | IF(C2+0.2-D2=0,1,2) | IF(C2+0.2-D2>0,1,2) | C2+0.2-D2
IF(A2="сТАЛЬ",1,2) | IF(A4<>"ёмкость",1,2) | _xlfn.SWITCH(A3,"сталь",1,"чугун",2,3) | IF(B5="",1,2)
IF(B5=0,1,2) | IF(A2>5,1,2) | SUMPRODUCT(--(A2:A4="чугун"),B2:B4) | COUNTIF(A2:A4,"сталь")
INT(D2/C2) | TRUNC(C4/C2) | CEILING(D3,0.1) | CEILING(C2*3,0.1) | FLOOR(D2,0.1) | FLOOR(C4,0.1)
_xlfn.CEILING.MATH(D4,-2) | _xlfn.CEILING.MATH(7.3,-2) | _xlfn.CEILING.MATH(D4,2,1)
_xlfn.FLOOR.MATH(D4) | _xlfn.CEILING.PRECISE(D4,2) | FLOOR(D4,-2) | CEILING(D4,2) | FLOOR(D4,2)
CEILING(D4,-2) | CEILING(D3,B5) | MROUND(D4,-2) | ROUND(2.675,2) | ROUND(1.005,2) | ROUND(-2.5,0)
ROUND(1250,-2) | ROUNDUP(C2*3,1) | ROUNDDOWN(C4+C2,1) | MOD(-7,3) | MOD(7.5,2) | QUOTIENT(7,2)
EVEN(2.2) | ODD(-2.2) | SIGN(D4) | FACT(5) | COMBIN(6,2) | SUM(A2:C5) | MIN(B2,B5) | MAX(D4,B5)
AVERAGE(B2:B5) | COUNT(A2:C5) | COUNTA(A2:C5) | PRODUCT(B2:B5) | SUM(A5,B2) | MIN(C5,C2)
SUMSQ(B2:B4) | MEDIAN(B2:B4) | STDEV(B2:B4) | _xlfn.STDEV.P(B2:B4) | VLOOKUP("чугун",A2:C4,3,0)
VLOOKUP(90,B2:C4,2) | VLOOKUP(C2*3,C2:D4,2,) | VLOOKUP(80,B:C,2,FALSE) | HLOOKUP("k",A1:D4,3,FALSE)
LOOKUP(79,B2:B4,C2:C4) | INDEX(B2:B4,MATCH(60,B2:B4)+1) | INDEX(B2:D4,2,3) | INDEX({1,2;3,-4},2,2)
MATCH(3,{5,4,2},-1) | CHOOSE(2,B2,B3) | _xlfn.IFS(B2>60,1,B2>40,2) | IFERROR(VLOOKUP(1,B2:C4,2),7)
IFERROR(1/B5,3) | IF(ISNUMBER(C5),1,2) | IF(AND(B2>1,OR(D5,B2<0)),1,2) | FORECAST(60,C2:C4,B2:B4)
SLOPE(C2:C4,B2:B4) | INTERCEPT(C2:C4,B2:B4) | CORREL(C2:C4,B2:B4) | SUMIF(B2:B4,">60",C2:C4)
SUMIFS(C2:C4,B2:B4,">"&B2) | COUNTIF(C2:C4,">"&C2) | LARGE(B2:B4,2) | SIN(RADIANS(30))
DEGREES(ATAN2(-1,2)) | LOG(8,2) | LOG(100) | LN(2) | EXP(1) | SQRT(2) | POWER(8,1/3) | TANH(1)
_xlfn.COT(1) | ERF(0.5) | BESSELJ(1,0) | NORMSINV(0.9) | _xlfn.T.INV.2T(0.05,9) | GAMMALN(4)
IMABS(IMPRODUCT(COMPLEX(3,4),COMPLEX(1,-2))) | IMARGUMENT(IMDIV("1+2i","3-i")) | MDETERM({1,2;3,5})
LEN(A2&" "&B2) | ROW()-ROW(B2) | COLUMNS(A1:C1) | DATE(2020,3,1)-DATE(2020,2,1) | SQRT(-1) | B2/B5
Диаметр*2 | 'Лист 1'!своё+своё | SUM(Трубы[d (мм)]) | SUM(Трубы[[Δ]:[k]]) | INDEX(Трубы[],2,2)
COUNTA(Трубы[k]) | Удвоенный+1 | 'Другой лист'!A1*2 | PMT(0.1,5,-100)
NPV(0.1,B2:B4)
"""


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def column_of(*formulas):
    book = openpyxl.Workbook()
    book.active.title = "Лист"
    for formula in formulas:
        book.active.append([formula])
    return book


def last_of(*formulas):
    return Calculation.of(saved(column_of(*formulas))).value(
        Place("Лист", len(formulas) - 1, 0), {}
    )


@needs_libreoffice
def test_formulas_give_what_libreoffice_computes(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Лист 1"
    for row in DATA:
        sheet.append(row)
    book.create_sheet("Другой лист")["A1"] = 21
    sheet.add_table(Table(displayName="Трубы", ref="A1:D4"))
    book.defined_names["Диаметр"] = DefinedName("Диаметр", attr_text="'Лист 1'!$B$2")
    book.defined_names["Удвоенный"] = DefinedName("Удвоенный", attr_text="Диаметр*2")
    sheet.defined_names["своё"] = DefinedName("своё", attr_text="'Лист 1'!$B$3")
    formulas = [each.strip() for line in FORMULAS.split("\n") if line for each in line.split("|")]
    for row, formula in enumerate(formulas, 10):
        sheet.cell(row, 6, f"={formula}")
    sheet["G2"], sheet["G3"] = "=Трубы[[#This Row],[d (мм)]]*2", "=B2:B4*2"
    sheet["H1"] = ArrayFormula("H1:H2", "=MMULT(MINVERSE(B2:C3),D2:D3)")
    sheet["I1"] = ArrayFormula("I1", "=SUM(IF(B2:B4>60,C2:C4*2,0))")
    (path := tmp_path / "book.xlsx").write_bytes(saved(book))
    (again,) = resave([path], "xlsx", tmp_path / "again")
    theirs = openpyxl.load_workbook(again, data_only=True)["Лист 1"]

    ours, differing = Calculation.of(path.read_bytes()), {}
    assert len(ours.formulas) == len(formulas) + 5
    for place, formula in ours.formulas.items():
        expected, found = theirs.cell(place.row + 1, place.column + 1), ours.value(place, {})
        if expected.data_type == "e":
            agrees = isinstance(found, ErrorValue)
        else:
            agrees = found == pytest.approx(expected.value, rel=1e-9, abs=0)
        differing |= {} if agrees else {formula: (found, expected.value)}
    assert not differing, str(differing)
    resaved = Calculation.of(again.read_bytes())
    resaved.check(resaved.formulas)


def test_a_number_typed_as_text_with_a_comma_is_a_number_in_arithmetic():
    assert last_of("1,5", "=A1*2") == 3


def test_a_cell_that_is_set_hides_its_own_formula():
    calculation = Calculation.of(saved(column_of("=NOW()", "=A1+1", "=A2*2")))
    assert calculation.value(Place("Лист", 2, 0), {Place("Лист", 0, 0): 4.0}) == 10


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("=RAND()", "RAND"),
        ('=INDIRECT("A1")', "INDIRECT"),
        ("=IFERROR(МойМакрос(1),0)", "МОЙМАКРОС"),
        ('=_xlfn.WEBSERVICE("адрес")', "WEBSERVICE"),
        ("=SUM(_xlfn.SEQUENCE(4000,4000))", "SEQUENCE"),
        ("=SUMPRODUCT(C1:C9000*D1:ZZ1)", "диапазон"),
        ("=SUMPRODUCT(C1:C9000*TRANSPOSE(C1:C9000))", "диапазон"),
        ("=" + "(" * 200 + "1" + ")" * 200, "прочитать формулу"),
        ("=нет_такого*2", "нет имени"),
        ("=[3]Лист1!A1*2", "другую книгу"),
        ("=A2+1", "циклическая"),
    ],
)
def test_what_has_no_fixed_value_is_refused_by_its_cell(formula, said):
    with pytest.raises(InputError, match=f"лист «Лист», ячейка A[12]: .*{said}"):
        last_of(1, formula, "=A2*2")


def test_a_cell_that_nothing_reads_does_not_matter():
    assert last_of(4, "=TODAY()", "=МойМакрос(", "=A1*2") == 8


def test_a_text_that_doubles_in_each_row_stays_short():
    doubling = [f"=A{row}&A{row}" for row in range(1, 60)]
    assert last_of("ab", *doubling, "=LEN(A60)") == 1000


def test_a_long_chain_of_formulas_is_computed_and_an_endless_one_is_refused():
    assert last_of(0, *(f"=A{row}+1" for row in range(1, 2001))) == 2000
    with pytest.raises(InputError, match="слишком велик"):
        last_of(0, *(f"=A{row}+1" for row in range(1, 5100)))


def rewritten(content, changes):
    """The workbook with some parts added, or changed by a function."""
    source, out = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(out, "w") as target:
        for name in {*source.namelist(), *changes}:
            text = source.read(name).decode() if name in source.namelist() else ""
            target.writestr(name, changes.get(name, str)(text))
    return out.getvalue()


def with_values(book, *values):
    """The workbook's bytes, with these values saved for its formulas."""

    def fill(xml):
        xml = xml.replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
        for value in values:
            xml = xml.replace("<v></v>", f"<v>{value}</v>", 1)
        return xml

    return rewritten(saved(book), {"xl/worksheets/sheet1.xml": fill})


def test_a_formula_that_does_not_give_its_saved_value_is_refused_by_its_own_cell():
    calculation = Calculation.of(with_values(column_of(2, "=A1*3", "=A2+1", "=A3*2"), 6, 9, 18))
    with pytest.raises(InputError, match="ячейка A3: в книге сохранено 9, а формула даёт 7"):
        calculation.check([Place("Лист", 3, 0)])


def test_a_link_to_another_file_gives_its_saved_value():
    relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = (
        '<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        '<externalBook><sheetNames><sheetName val="Старый лист"/></sheetNames><sheetDataSet>'
        '<sheetData sheetId="0"><row r="2"><cell r="B2"><v>2.5</v></cell></row></sheetData>'
        "</sheetDataSet></externalBook></externalLink>"
    )
    listed = f'<externalReferences><externalReference xmlns:r="{relations}" r:id="x"/>'
    target = f'<Relationship Id="x" Type="{relations}/externalLink" Target="link.xml"/>'
    content = rewritten(
        with_values(column_of(4, "='[1]Старый лист'!$B$2*A1", "=[2]Лист!C3", "=A2+A3"), 10, 7, 17),
        {
            "xl/link.xml": lambda _: link,
            "xl/workbook.xml": lambda x: x.replace(
                "</sheets>", f"</sheets>{listed}</externalReferences>"
            ),
            "xl/_rels/workbook.xml.rels": lambda x: x.replace("</Rel", f"{target}</Rel"),
        },
    )
    calculation, cells = Calculation.of(content), [Place("Лист", row, 0) for row in range(4)]
    assert calculation.value(cells[3], {cells[0]: 6.0}) == 2.5 * 6 + 7
    assert calculation.links(cells[3:]) == cells[1:3]
