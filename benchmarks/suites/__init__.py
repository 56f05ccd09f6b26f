"""Suites: what to run. The TOML files in this folder are the ones that ship."""
