"""What an author does to a course: makes it from a workbook, and edits its files."""
