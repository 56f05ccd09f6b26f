"""Rules that know nothing of causality. A method that does no better has shown nothing."""
