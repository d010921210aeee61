"""Formulas on paper: `writers` turn a parsed formula into LaTeX, and `typesetting` sets it."""
