"""The careful student's earlier place."""

from grader.solving.careful import as_written, careful_answers, careful_students, other_picks

__all__ = ["as_written", "careful_answers", "careful_students", "other_picks"]
