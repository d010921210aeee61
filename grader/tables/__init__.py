"""Reading a course's variant tables and handbooks, laid out as printed guides lay them out.

A file is read into grids of cells (`grids`). A grid is cut into subtables, each with one header
(`subtables`), whose texts name the quantities (`headers`). `table.read_table` does all three:

>>> from grader.course.course import load_course
>>> from grader.tables.table import read_table
>>> folder = load_course("hydraulics").folder
>>> pumps = read_table(folder, "tables/pumps.csv", {"Hn": "head"})
>>> pumps.value("head", 0, pumps.units["head"])
18.0

`labels`, `selectors` and `variant_rows` work out which row of a table each student gets.
"""
