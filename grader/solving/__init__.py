"""Solves a problem for one set of givens. Start at `solve`, which has an example."""

from grader.solving.solution import Solution, solve

__all__ = ["Solution", "solve"]
