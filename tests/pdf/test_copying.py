"""Text copied from a PDF means what the page shows, in a reader of either kind."""

import pytest
from markupsafe import Markup

from grader.documents.typeset import typeset
from grader.pdf import Block, Document, print_documents
from grader.pdf.slots import slot
from tests.support.pdfs import needs_poppler, page_texts, poppler

FORMULAS = {
    r"Q = μ S \sqrt{2 g H}": "Q=μS√(2gH)",
    r"0{,}02^{2} \cdot 10^{-6}": "0,02²·10⁻⁶",
    r"\frac{0{,}3164}{\text{Re}^{0{,}25}}": "0,3164/(Re^0,25)",
    r"λ \frac{l}{d} \frac{v^{2}}{2 g}": "λ(l/d)(v²/(2g))",
    r"1 - \frac{a + b}{c}": "1−(a+b)/c",
    r"\left(\frac{a}{b}\right)^{2/3}": "(a/b)^(2/3)",
    r"\left|x\right|": "|x|",
}
TEXTS = {
    "ν = 10<sup>−6</sup> м²/с": "ν=10⁻⁶м²/с",
    "8/<i>d</i><sup>5,3</sup> + 1": "8/d^5,3+1",
    "<i>R</i><sup>1/</sup><sup><i>m</i></sup> + 1": "R^(1/m)+1",
}


@pytest.fixture
def printed(tmp_path, each_engine):
    lines = [f"{line};" for line in (*map(typeset, FORMULAS), *TEXTS)]
    lines += [slot(Markup(f"{text};"), 40) for text in TEXTS]
    blocks = [Block(f'<p style="margin:3mm 0">Дано {line}</p>') for line in lines]
    print_documents([Document(tmp_path / "a.pdf", "", blocks, "")])
    return tmp_path / "a.pdf"


@needs_poppler
def test_roots_fractions_and_powers_survive_copying(printed):
    lines = [*FORMULAS.values(), *TEXTS.values(), *TEXTS.values()]
    expected = "".join(f"Дано{line};" for line in lines) + "1/1"
    assert "".join(page_texts(printed)[0].split()) == expected
    assert "".join(poppler("pdftotext", printed, "-").decode().split()) == expected
