"""Reading a student's returned workbook into a `FilledForm`."""
