"""Checks that variants are fair, and draws new data that is. Start at `checks.audit_problem`."""
