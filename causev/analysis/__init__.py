"""The numbers about a user's own records: events, pairs and links. Nothing here draws."""
