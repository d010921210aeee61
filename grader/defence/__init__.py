"""A student's marked work → the questions of their defence card, with answers. Pure: no files."""
