"""Marks the points that a student typed for a diagram. Start at `verdicts.mark_diagrams`."""
