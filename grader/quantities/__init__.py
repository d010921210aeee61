"""Units, notation, and the kinds of answer: how each is read, compared and shown.

Start at `kind.py`, which has an example.
"""
