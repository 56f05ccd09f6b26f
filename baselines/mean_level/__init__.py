"""Methods for the bulk of a distribution."""
