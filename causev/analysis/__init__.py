"""Analysis of a user's own records: events, networks and diagnostics."""
