import base64
import io
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image
from pypdf import PdfReader

from grader.common.resources import COURSES
from grader.documents.figures import render_figure
from grader.errors import InputError
from grader.figures.drawing import KIT
from grader.figures.shown import Shown
from tests.support.pdfs import complaints

VALUES = {"H": Shown("H", 2.5, "2,5 м"), "alpha": Shown("α", 1.0, "57°")}
DOCS = (Path(__file__).parents[2] / "docs" / "figures.md").read_text(encoding="utf-8")


def render(files, values=VALUES):
    def read(name):
        if name not in files:
            raise InputError("нет такого файла", file=name)
        return files[name].encode() if isinstance(files[name], str) else files[name]

    return render_figure(next(iter(files)), read, values)


def drawn(body, values=VALUES):
    return render({"a.svg": f'<svg viewBox="0 0 340 240">{body}</svg>'}, values)


def found(figure, tag):
    return ElementTree.fromstring(figure.html).findall(f".//{{*}}{tag}")


def picture(kind="PNG", size=(300, 150)):
    buffer = io.BytesIO()
    Image.new("L", size).save(buffer, kind)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("attributes", "size"),
    [
        ('viewBox="0 0 340 240"', (85, 60)),
        ('viewBox="0,0,1440,240"', (180, 30)),
        ('viewBox="0 0 480 960"', (60, 120)),
        ('viewBox="0 0 100 50" width="10cm" height="5cm"', (100, 50)),
        ('width="200" height="100px"', (50, 25)),
    ],
)
def test_size(attributes, size):
    figure = render({"a.svg": f"<svg {attributes}/>"})
    assert 'width="{}mm" height="{}mm"'.format(*size) in re.sub(
        r' viewBox="[^"]*"', "", figure.html
    )
    assert figure.width_mm == size[0]


@pytest.mark.parametrize(
    ("body", "printed"),
    [
        ("{{ draw.label((9, 9), H) }}", set()),
        ("{{ draw.dim((0, 0), (90, 0), draw.value(H)) }}", {"H"}),
        ("{{ draw.label((9, 9), 'угол ' ~ alpha.text) }}", {"alpha"}),
        ("<text>{{ H.text }}</text>", {"H"}),
        ("<!-- {{ H }} --><desc>{{ H }}</desc>{{ H }}{{ draw.text_width(H.text) }}", set()),
    ],
)
def test_only_values_in_labels_count_as_printed(body, printed):
    figure = drawn(body)
    assert figure.printed == printed
    assert max(map(ord, figure.html)) < 0x10000


def test_text_stays_text():
    values = {"x": Shown("", "<b>&", "<b>&")}
    figure = drawn("<text>{{ x }}</text>{{ draw.label((9, 9), x) }}", values)
    assert [text.text for text in found(figure, "text")] == ["<b>&", "<b>&"]


def test_includes_imports_and_edits():
    files = {
        "a.svg": '{% import "m.svg" as m %}<svg viewBox="0 0 9 9">{{ m.pin() }}'
        '{% include "b.svg" %}</svg>',
        "m.svg": "{% macro pin() %}{{ draw.dot((1, 2)) }}{% endmacro %}",
        "b.svg": "<text>{{ H.text }}</text>",
    }

    def read(name):
        return files[name].encode()

    figure = render_figure("a.svg", read, VALUES)
    assert (len(found(figure, "circle")), figure.printed) == (1, {"H"})
    files["b.svg"] = "\n\n{{ draw.pomp((1, 2)) }}"
    with pytest.raises(InputError, match=r"b\.svg, строка 3: .*«pump»"):
        render_figure("a.svg", read, VALUES)


def test_an_editors_export_keeps_its_look_and_loses_the_rest():
    source = """<?xml version="1.0" encoding="windows-1251"?>
    <!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">
    <svg xmlns="http://www.w3.org/2000/svg" xmlns:e="urn:editor" viewBox="0 0 9 9" onload="f()"
         style="position:fixed">
      <style>.a { fill: red; stroke: blue } body { display: none }</style>
      <e:view/><metadata><e:x/></metadata>
      <rect class="a" e:label="x" style="stroke: green" width="5" height="5"/>
      <switch><foreignObject/><text style="font: italic 12px Arial">Бак</text></switch>
      <a href="page.html"><circle r="1"/></a>
    </svg>"""
    figure = render({"a.svg": source.encode("cp1251")})
    (rect,), (text,) = found(figure, "rect"), found(figure, "text")
    assert rect.attrib == {"fill": "red", "stroke": "green", "width": "5", "height": "5"}
    assert (text.text, text.get("font-size"), text.get("font-style")) == ("Бак", "12px", "italic")
    assert not re.search("onload|fixed|<style|editor|foreign|href|class", figure.html)


def test_ids_of_two_figures_differ_and_references_follow():
    body = '<clipPath id="c"><circle r="{}"/></clipPath><path clip-path="url(\'#c\')" id="idle"/>'
    first, second = (drawn(body.format(radius)).html for radius in (1, 2))
    (one,), (other,) = (re.findall(' id="([^"]+)"', html) for html in (first, second))
    assert one != other
    assert f"url(#{one})" in first


REUSE = "".join(f'<g id="g{n + 1}"><use href="#g{n}"/><use href="#g{n}"/></g>' for n in range(30))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<script>f()</script>", "<script>"),
        ("<foreignObject/>", "<foreignObject>"),
        ('<set attributeName="href"/>', "<set>"),
        ('<image href="../secret.png"/>', "внешняя ссылка"),
        ('<image href="data:image/svg+xml;base64,AAAA"/>', "внешняя ссылка"),
        ('<image href="data:image/png;base64,AAAA"/>', "не картинка"),
        ('<use href="other.svg#a"/>', "внешняя ссылка"),
        ('<path fill="URL(other.svg#a)"/>', "внешняя ссылка"),
        (r'<path fill="u\72l(other.svg#a)"/>', "внешняя ссылка"),
        ('<path style="fill: url(other.svg#a)"/>', "внешняя ссылка"),
        ('<g id="a"><use href="#a"/></g>', "по кругу"),
        (REUSE, "слишком много элементов"),
        ("<g>" * 60 + "</g>" * 60, "вложенных"),
        ("<g>", "не читается"),
        (r"<text>{{ '\ud800' }}</text>", "не читается"),
        ("{% include 'absent.svg' %}", "нет такого файла"),
        ("{{ draw.line([(0, 0), (1, 1)], 'thinn') }}", "«thin»"),
        ("{{ draw.wall([(0, 0), (10 ** 9, 0)]) }}", "слишком длинная"),
        ("{{ draw.dot(5) }}", "строка 1"),
    ],
    ids=lambda text: text[:40],
)
def test_refused_drawings(body, words):
    with pytest.raises(InputError, match=words):
        drawn(body)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.svg", '<!DOCTYPE svg [<!ENTITY a "b">]><svg viewBox="0 0 9 9">&a;</svg>', "сущности"),
        ("a.svg", "<svg/>", "не задан размер"),
        ("a.svg", "<html/>", "нет рисунка"),
        ("a.png", "<svg/>", "не картинка"),
        ("a.png", picture()[:60], "повреждена"),
        ("a.png", picture(size=(5000, 4000)), "слишком велика"),
        ("a.gif", "", "формат"),
    ],
    ids=range(7),
)
def test_refused_files(name, content, words):
    with pytest.raises(InputError, match=f"{name}: .*{words}"):
        render({name: content})


@pytest.mark.parametrize(("name", "kind"), [("a.png", "png"), ("a.JPG", "jpeg"), ("b.png", "jpeg")])
def test_pictures_are_embedded_as_what_they_are(name, kind):
    figure = render({name: picture(kind)})
    assert f"data:image/{kind};base64,{base64.b64encode(picture(kind)).decode()}" in figure.html
    assert figure.width_mm == 50.8


def test_the_manual_lists_every_call_and_its_example_works():
    assert [name for name in vars(KIT) if f"`{name}(" not in DOCS] == []
    assert render({"a.svg": re.search("```jinja(.*?)```", DOCS, re.DOTALL)[1]}).printed == {"H"}


@pytest.mark.parametrize(("scheme", "own"), [(1, "d0 Hb"), (2, "d0 H1 H2"), (3, "A B Hb")])
def test_pipeline_schemes_print_each_symbol_once(scheme, own, caplog, weasyprint):
    from weasyprint import HTML

    names = [*(f"L{n}" for n in range(1, 8)), "d", *own.split()]
    values = {name: Shown(f"Ж{index:02}", 1.0, "1 м") for index, name in enumerate(names)}
    figure = render_figure(
        f"figures/scheme{scheme}.svg",
        lambda name: (COURSES / "pipeline" / name).read_bytes(),
        values,
    )
    labels = [text.text for text in found(figure, "text")]
    assert [labels.count(shown.symbol) for shown in values.values()] == [1] * len(names)
    pdf = PdfReader(io.BytesIO(HTML(string=figure.html).write_pdf()))
    assert "клапан" in "".join(pdf.pages[0].extract_text().split())
    assert complaints(caplog.records) == []
