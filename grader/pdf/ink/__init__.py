"""What needs no layout, written straight as PDF operators: one-line texts, formulas, drawings.

Operators count y downwards, and name fonts as `/regular`, `/italic` and `/bold`.
Whatever is beyond this package raises `Unsupported`, and is left to the PDF engine.
"""
