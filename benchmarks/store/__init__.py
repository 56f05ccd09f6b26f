"""The run folder: its database, its lock and its provenance."""
