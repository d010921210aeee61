"""Formulas as people write them, against the same formulas written out by hand."""

import ast

import pytest

from grader.authoring.editing.formula_reading import read_formula
from grader.authoring.editing.formula_showing import show_formula
from grader.authoring.editing.spelling import Spelling
from grader.course.course import bundled_names, load_course
from grader.errors import InputError

SYMBOLS = {
    "Q": "Q", "d": "d", "d1": "d_1", "g": "g", "H": "H", "v": "v", "h": "h", "hv": "h_v",
    "rho": "ρ", "lam": "λ", "l": "l", "alpha": "α", "Re": "Re", "R": "R", "F": "F", "dp": "Δp",
    "z_in": "ζ_{вх}", "sigma": "[σ]", "Q12": "Q_{1–2}", "steel": "", "one": "k",
    "E": "E", "two": "k",
}  # fmt: skip
UNITS = {"d": "мм", "Q": "л/с", "dp": "кПа", "l": "м", "lam": "%"}
SPELLING = Spelling({id: (symbol, f"Имя {id}") for id, symbol in SYMBOLS.items()}, UNITS)


def tree(text):
    return ast.dump(ast.parse(text.strip().replace("^", "**").replace("\n", " "), mode="eval"))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("4Q/(πd²)", "4 * Q / (pi * d**2)"),
        ("4*Q/(pi*d^2)", "4 * Q / (pi * d**2)"),
        ("πd^2/4", "pi * d**2 / 4"),
        ("ρgН", "rho * g * H"),  # With a Russian Н.
        ("rho g H", "rho * g * H"),
        ("0,62√(2gH)", "0.62 * sqrt(2 * g * H)"),
        ("λ·l/d·v²/(2g)", "lam * l / d * v**2 / (2 * g)"),
        ("0,3164/Re^0,25", "0.3164 / Re**0.25"),
        ("d1 + d_1 + d₁", "d1 + d1 + d1"),
        ("ζвх·h_v − ζ_вх", "z_in * hv - z_in"),
        ("Δp/[σ]", "dp / sigma"),
        ("2[d + l]", "2 * (d + l)"),
        ("Q12 + Q_{1-2}", "Q12 + Q12"),
        ("Fcosα", "F * cos(alpha)"),
        ("sin²α + tg 30°", "sin(alpha)**2 + tan(30 * pi / 180)"),
        ("sin α cos α", "sin(alpha) * cos(alpha)"),
        ("Fcos30° + sin(60⁰) + tg 45º", "F * cos(30*pi/180) + sin(60*pi/180) + tan(45*pi/180)"),
        ("40 мм ≤ d < 0,1 м и Q>2л/с", "0.04 <= d < 0.1 and Q > 0.002"),
        ("Δp > −5 кПа или λ = 3% или d > 0", "dp > -5000 or lam == 0.03 or d > 0"),
        ("окрвверх(d; 5 мм)", "round_up(d, 0.005)"),
        ("l > 2Н", "l > 2 * H"),
        ("d¹⁰", "d**10"),
        ("ctg(α)", "1 / tan(alpha)"),
        ("1,5·10⁻⁶ + 1e-6", "1.5 * 10**-6 + 1e-6"),
        ("−d²", "-d**2"),
        ("e^(−α)", "exp(-alpha)"),
        ("2|d − l|", "2 * abs(d - l)"),
        ("max(d; 0,5) + МИН(d, l)", "max(d, 0.5) + min(d, l)"),
        ("если(Re<2320; 64/Re; 0,03)", "64 / Re if Re < 2320 else 0.03"),
        ("0,5 ≤ v <= 3 и {Имя steel} = «сталь»", "0.5 <= v <= 3 and steel == 'сталь'"),
    ],
)
def test_a_formula_is_read_as_it_was_meant(typed, meant):
    assert tree(read_formula(typed, SPELLING)) == tree(meant)


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("v²/2g", "Напишите /(2g) или /2·g"),
        ("4Q/πd²", "Напишите /(πd²) или /π·d²"),
        ("√2gH", "Напишите √(2gH) или √(2)·gH"),
        ("sin 2α", "Напишите sin(2α) или sin(2)·α"),
        ("sin α/2", "Напишите sin(α/2) или sin(α)/2"),
        ("sin α²", "Напишите sin(α²) или (sin α)²"),
        ("d < 60", "Напишите 60 мм или 60000 мм"),
        ("окрвверх(d; 0,005)", "Напишите 0,005 мм или 5 мм"),
        ("Δp > 10 м", "«м» не переводится в «кПа»"),
        ("d/2 мм", "нет величины «мм»"),
        ("cos2α", "Напишите cos(2α) или cos(2)·α"),
        ("R^2/3", "Напишите ^(2/3) или ^(2)/3"),
        ("hv", "Напишите h_v или h·v"),
        ("2k", "Напишите {Имя one} или {Имя two}"),
        ("log(Re)", "lg (десятичный) или ln"),
        ("max(0,5,d)", "точкой с запятой"),
        ("max(1,5)", "точкой с запятой"),
        ("sin α°", "не у числа"),
        ("2E-1", "Напишите 2·10^(-1) или 2·E - 1"),
        ("Fe^0,25", "нет величины «Fe»"),
        ("l2", "нет величины «l2»"),
        ("l 2", "пропущен знак"),
        ("d^2^3", "вторая степень"),
        ("(d + l", "Открывающих скобок 1, а закрывающих 0"),
        ("d +", "не дописана"),
        ("sin", "не дописана"),
        ("d % 2", "знак «%»"),
        ("__import__('os')", "нет величины"),
        ("(" * 400 + "d" + ")" * 400, "слишком длинная"),
    ],
)
def test_what_has_no_one_reading_is_refused_with_advice(typed, advice):
    with pytest.raises(InputError) as refusal:
        read_formula(typed, SPELLING)
    assert advice in str(refusal.value)


@pytest.mark.parametrize("unit", ["мм", "м³/ч", "об/мин", "МН", "мм рт. ст.", "кгс/см²", "Н/мм²"])
def test_a_bound_is_shown_in_its_quantitys_unit_and_read_back(unit):
    spelling, typed = Spelling({"x": ("x", "")}, {"x": unit}), f"2,5 {unit} < x и x ≤ 60 {unit}"
    assert show_formula(read_formula(typed, spelling), spelling) == typed


@pytest.mark.parametrize("course", bundled_names())
def test_every_bundled_formula_reads_back_as_itself(course):
    for problem in load_course(course).problems:
        quantities = problem.quantities.items()
        units = {id: x.unit.spelling for id, x in quantities}
        spelling = Spelling({id: (x.symbol, x.name) for id, x in quantities}, units)
        for step in problem.steps.values():
            wrong = (mistake.formula for mistake in step.mistakes if mistake.formula)
            for formula in (*step.formulas, *step.also, *wrong):
                shown = show_formula(formula.text, spelling)
                assert tree(read_formula(shown, spelling)) == tree(formula.text), shown
