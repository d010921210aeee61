"""What each document says: sheets, worked solutions, feedback, cards and the register.

A document is a list of blocks, each a small tree of the types in `tree.py`. `rendering.py` turns a
tree into HTML for the pages, and `grader.pdf` prints it.

>>> from grader.documents.prose import prose
>>> from grader.documents.rendering import to_html
>>> from grader.documents.tree import Paragraph, bold
>>> print(to_html(Paragraph((bold("Дано:"), prose(" напор $H_0$")), "note")))
<p class="note"><b>Дано:</b> напор <i>H</i><sub>0</sub></p>
"""
