"""The style of our figures, and every drawing of an analysis."""
