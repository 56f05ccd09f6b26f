"""CausEV and the extreme-value machinery behind it."""
