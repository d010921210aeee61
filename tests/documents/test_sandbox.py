import pytest

from grader.documents.sandbox import render_text
from grader.errors import InputError
from grader.figures.shown import Shown

VALUES = {
    "d": Shown("d", 0.06, "60 мм"),
    "e": Shown("e", 0.06, "60 мм"),
    "liquid": Shown("", "вода", "вода"),
    "max": Shown("m", 1.0, "1"),
}


@pytest.mark.parametrize(
    ("source", "text", "printed"),
    [
        ("<b> & {{ d }}", "<b> & $d$ = 60 мм", {"d"}),
        ("{{ e.text }}, {{ d.si }}, {{ d.symbol }}", "60 мм, 0.06, d", {"e"}),
        ("{{ liquid }}", "вода", {"liquid"}),
        ("{% if liquid.text == 'вода' %}да{% endif %}", "да", set()),
        ("{% set unused = d.text ~ '!' %}{% if false %}{{ e }}{% endif %}", "", set()),
        ("{{ [d, e.text] | join('; ') }}", "$d$ = 60 мм; 60 мм", {"d", "e"}),
        ("{% macro m(x) %}({{ x.text }}){% endmacro %}{{ m(d) }}", "(60 мм)", {"d"}),
        ("{{ max(1, hypot(3, 4)) }} {{ degrees(pi) }}", "5.0 180.0", set()),
        ("{% for a, b in [(1, 2), (3, 4)] %}{{ a * b }}{{ loop.length }} {% endfor %}",
         "22 122 ", set()),
        ("{{ '%.2f' | format(d.si) }} {{ 7 % 4 }} {{ 2 ** 10 }}", "0.06 3 1024", set()),
    ],
)  # fmt: skip
def test_text_and_the_values_really_printed(source, text, printed):
    rendered = render_text(source, VALUES, "p.toml")
    assert (rendered.text, rendered.printed) == (text, printed)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("{{ liqid }}", "«liquid»"),
        ("{{ [liqid] }}", "«liquid»"),
        ("{{ sin(liqid) }}", "«liquid»"),
        ("{{ d.txt }}", "«text»"),
        ("{{ d ", "ошибка в записи"),
        ("{{ d | center(10) }}", "ошибка в записи"),
        ("{{ 1 / 0 }}", "деление на ноль"),
        ("{{ d * 2 }}", "d.si"),
        ("{% include 'other.toml' %}", "не вычисляется"),
        ("{{ d.__class__ }}", "запрещено"),
        ("{{ d.text._printed }}", "запрещено"),
        ("{{ '{0}'.format(d) }}", "запрещено"),
        ("{{ 'a'.ljust(10) }}", "запрещено"),
        ("{{ [].append(1) }}", "запрещено"),
        ("{{ range(10 ** 30) }}", "слишком"),
        ("{{ 9 ** (9 ** 9) }}", "слишком"),
        ("{{ 'a' * 10 ** 9 }}", "слишком"),
        ("{{ [[0] * 1000] * 1000 }}", "слишком"),
        ("{{ '%999999999d' % 1 }}", "слишком"),
        ("{{ ('a' * 9999) | replace('a', 'b' * 9999) }}", "слишком"),
        ("{{ range(9999) | join('b' * 9999) }}", "слишком"),
        ("{% for a in 'a' * 999 %}{% for b in 'b' * 999 %}{% endfor %}{% endfor %}", "повторений"),
        ("{% set s = 'a' %}" + "{% set s = s ~ s %}" * 40, "слишком"),
        ("{% set s = 'a' %}" + "{% set s = [s, s] %}" * 40, "слишком"),
        ("{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "сам себя"),
    ],
    ids=lambda text: text[:40],
)
def test_a_fault_names_the_file_and_the_line(source, words):
    with pytest.raises(InputError) as caught:
        render_text(f"Первая строка.\n{source}", VALUES, "p.toml")
    assert (caught.value.file, caught.value.place) == ("p.toml", "строка 2")
    assert words in str(caught.value)


def test_the_output_has_a_limit():
    with pytest.raises(InputError, match=r"p\.toml: .*слишком"):
        render_text("{% for a in range(9999) %}{{ 'a' * 9999 }}{% endfor %}", {}, "p.toml")
