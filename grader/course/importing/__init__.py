"""A problem worked in Excel → the files of a course. docs/importing.md gives the rules."""
