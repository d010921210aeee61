"""Sheets, worked solutions and feedback as HTML, with their formulas and figures."""
