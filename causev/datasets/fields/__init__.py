"""Nineteen data sets from outside river networks: their facts, their readers, and the loader."""
