"""All that is stored: what was issued, the record of events, people, drafts and backups.

`copies.open_assignment(AssignmentFolder(path))` opens an assignment. Whatever happens after the
issue is an event (`events`), which is appended to the folder's record (`record`). The present state
is what the events add up to (`ledger`, which has an example).
"""
