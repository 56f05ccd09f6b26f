"""Methods for the tails of independent rows."""
