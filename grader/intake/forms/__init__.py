"""A returned workbook → a `FilledForm`."""
