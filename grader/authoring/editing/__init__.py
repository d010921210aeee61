"""Edits of one problem, as the author types them into the fields of the editor."""
