"""Makes a course from an author's workbook: the course keeps the workbook and names its cells.

`survey` finds what lies where, `proposal.propose` gives each cell its role, `files` writes the
course, and `merging` merges a mended workbook into it.
"""
