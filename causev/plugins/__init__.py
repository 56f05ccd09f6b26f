"""Naming, finding, loading and shipping methods and scenarios."""
