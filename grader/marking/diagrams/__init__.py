"""The points that a student typed for a diagram → their verdicts, hints and score."""
