"""The guide in print: a whole course for all its variants, as a department hands it out.

`pages.py` puts the book together, `variants.py` tells a student which rows are theirs, and
`problems.py` states each problem once for all rows.
"""
