"""Diagrams: what is asked and the key (`points`), what may be read off a graph, and the marks.

Start at `verdicts.mark_diagrams`.
"""
