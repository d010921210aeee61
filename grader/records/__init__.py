"""All that is stored: what was issued, the record of events, people, drafts and backups."""
