"""The baseline for generating: each student's sheet as a LaTeX file, and one pdflatex run for it.

It has the real sheet's statements, rules, data, handbook rows and asked values, and a small TikZ
drawing for each figure. It leaves out the answer form and the PDF for the printer.
"""

import re
import subprocess
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from grader.common.parallel import worker_count
from grader.documents.rendering import to_html
from grader.documents.statement import statement
from grader.quantities.notation import prose_text, symbol_text
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from grader.solving import Solution

_PREAMBLE = r"""\documentclass[a4paper,11pt]{article}
\usepackage[T2A]{fontenc}
\usepackage[russian]{babel}
\usepackage[margin=18mm]{geometry}
\usepackage{amsmath,tikz}
\begin{document}
"""
_FIGURE = r"""\begin{center}\begin{tikzpicture}
\fill[blue!15] (0,0) rectangle (2,2); \draw[thick] (0,2.5) -- (0,0) -- (2,0) -- (2,2.5);
\draw[double] (2,.4) -- (5,.4) -- (5,2) -- (8,2); \draw (3.5,.4) circle (.3);
\foreach \x in {1,...,6} {\draw[<->] (\x+1,-.4) -- node[below] {$l_\x$} (\x+2,-.4);}
\foreach \x in {0,.2,...,8} {\draw (\x,-1) -- ++(-.15,-.15);}
\end{tikzpicture}\end{center}"""


def write(root: str, target: str) -> None:
    Path(target).mkdir()
    for paper in open_assignment(AssignmentFolder(Path(root))).papers:
        student = paper.student
        title = _escaped(f"{student.name}, {student.record_book}, вариант {student.variant}")
        parts = [title, *(part for solution in paper.solutions for part in _problem(solution))]
        source = _PREAMBLE + "\n\n".join(parts) + "\n\\end{document}\n"
        Path(target, f"{student.serial}.tex").write_text(source, "utf-8")
    # TeX builds its Cyrillic fonts on first use, which must not count against it.
    _compile(Path(target, "1.tex"))


def compile_all(folder: str) -> None:
    with ThreadPoolExecutor(worker_count()) as pool:
        list(pool.map(_compile, Path(folder).glob("*.tex")))


def _compile(source: Path) -> None:
    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", source.name]
    subprocess.run(command, cwd=source.parent, check=True, capture_output=True)


def _problem(solution: Solution) -> Iterator[str]:
    problem, said = solution.problem, statement(solution)
    yield rf"\section*{{{_escaped(prose_text(problem.spec.title))}}}"
    yield from (_escaped(to_html(text).striptags()) for text in (*said.paragraphs, *said.rules))
    yield _FIGURE
    yield _table(
        (prose_text(given.name), symbol_text(given.symbol), given.format(solution.data[given.id]))
        for given in said.listed
    )
    for handbook in problem.handbooks.values():
        rows = handbook.rows_for(solution.values)
        yield _table([f"{row[column.id]:.4}" for column in handbook.columns] for row in rows)
    yield _table((step.id, prose_text(step.name), step.unit.text) for step in problem.asked)


def _table(rows: Iterable[Sequence[str]]) -> str:
    lines = "".join(" & ".join(map(_escaped, row)) + "\\\\\n" for row in rows)
    return f"\\begin{{tabular}}{{{'l' * 20}}}\n{lines}\\end{{tabular}}"


def _escaped(text: str) -> str:
    return re.sub(r"[^A-Za-zА-яЁё0-9 .,;:()/=+«»-]", _sign, unicodedata.normalize("NFKC", text))


def _sign(found: re.Match[str]) -> str:
    """Only the amount of typesetting matters, so one symbol stands for all."""
    return r"$\lambda$" if found[0].isalpha() else r"$\cdot$"


if __name__ == "__main__":
    action, *arguments = sys.argv[1:]
    write(*arguments) if action == "write" else compile_all(*arguments)
