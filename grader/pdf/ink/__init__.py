"""«Ink»: one-line texts, lists, formulas and drawings written straight as PDF operators.

Operators count y downwards, and name fonts as `/regular`, `/italic` and `/bold`.
Whatever this package cannot draw raises `Unsupported`, and is left to the PDF engine.
"""
