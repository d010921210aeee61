"""Text copied from a PDF means what the page shows, in a reader of either kind."""

import pytest

from grader.documents.formula.typesetting import typeset
from grader.documents.prose import prose
from grader.documents.tree import Block, Document, Paragraph, Varying
from grader.pdf import print_documents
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
    "ν = $10^{−6}$ м²/с": "ν=10⁻⁶м²/с",
    "8/$d^{5,3}$ + 1": "8/d^5,3+1",
    "$R^{1/m}$ + 1": "R^(1/m)+1",
}


@pytest.fixture
def printed(tmp_path, each_engine):
    lines = [(line, ";") for line in (*map(typeset, FORMULAS), *map(prose, TEXTS))]
    lines += [Varying(prose(f"{text};"), 40) for text in TEXTS]
    blocks = [Block(Paragraph(("Дано ", line), "signature")) for line in lines]
    print_documents([Document(tmp_path / "a.pdf", "", blocks, "")])
    return tmp_path / "a.pdf"


@needs_poppler
def test_roots_fractions_and_powers_survive_copying(printed):
    lines = [*FORMULAS.values(), *TEXTS.values(), *TEXTS.values()]
    expected = "".join(f"Дано{line};" for line in lines) + "1/1"
    assert "".join(page_texts(printed)[0].split()) == expected
    assert "".join(poppler("pdftotext", printed, "-").decode().split()) == expected
