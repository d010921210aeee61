"""The tables of a Word document, read as Word shows them once all changes are accepted."""
