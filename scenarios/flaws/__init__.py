"""The flaws that real records have."""
