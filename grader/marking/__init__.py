"""Marks a student's answers against a Solution, with no files. Start at `mark_numbers`."""

from grader.marking.form import mark_form, mark_numbers
from grader.marking.model import Marks, ProblemMarks, StepMark, Verdict

__all__ = ["Marks", "ProblemMarks", "StepMark", "Verdict", "mark_form", "mark_numbers"]
