"""What is written straight as PDF operators: one-line texts, lists, formulas and drawings.

Operators count y downwards, and name fonts as `/regular`, `/italic` and `/bold`.
Whatever is beyond this package raises `Unsupported`, and is left to the PDF engine.
"""
