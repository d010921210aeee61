"""Reading a course's variant tables and handbooks, laid out as printed guides lay them out.

A file is read into grids of cells (`grids`). A grid is cut into subtables, each with one header
(`subtables`), whose texts name the quantities (`headers`). `table.table_of` gives their values:

>>> from grader.course.course import load_course
>>> from grader.tables import grids, headers, subtables, table
>>> folder, wanted = load_course("hydraulics").folder, headers.Headers({"Hn": "head"})
>>> (grid,) = grids.read_grids(folder, "tables/pumps.csv", "", wanted)
>>> (found,) = subtables.read_subtables(grid, wanted)
>>> pumps = table.table_of("pumps.csv", found, found.columns, {})
>>> pumps.value("head", 0, pumps.units["head"])
18.0

`labels`, `selectors` and `variant_rows` work out which row of a table each student gets.
"""
