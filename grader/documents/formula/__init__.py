"""Formulas on paper: a tree becomes LaTeX, LaTeX becomes placed letters, and those fill lines."""
