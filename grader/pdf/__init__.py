"""Documents printed as A4 PDFs.

Each distinct block is laid out once, however many documents hold it, and cut out as a piece of
PDF. A document is then only its pieces stacked on pages. docs/architecture.md describes each stage.

    block = Block(Paragraph(("Напор ", Symbol("H_0"), " = 2 м")))
    print_documents([Document(Path("sheet.pdf"), "Задание", [block], footer="Вариант 1")])
"""

from grader.pdf.engines import engine
from grader.pdf.printing import Skeletons, print_book, print_documents

__all__ = ["Skeletons", "engine", "print_book", "print_documents"]
