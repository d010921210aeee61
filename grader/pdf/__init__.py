"""HTML blocks printed as A4 PDFs.

Each distinct block is laid out once, however many documents hold it, and cut out as a piece of
PDF. A document is then only its pieces stacked on pages.

    slots → batches → an engine → cutting → paging → composing
"""

from grader.pdf.engines import Engine, engine
from grader.pdf.model import Block, Document
from grader.pdf.printing import Skeletons, print_documents

__all__ = ["Block", "Document", "Engine", "Skeletons", "engine", "print_documents"]
