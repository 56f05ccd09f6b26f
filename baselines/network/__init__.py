"""Methods that judge all stations of a table at once."""
