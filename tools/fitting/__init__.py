"""Fit `river-tree` to the twenty rivers, and judge it with each river left out of the fit."""
