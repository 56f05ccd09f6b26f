"""Public data with a known answer, downloaded on first use."""
