"""Times and their zones, and the regular grid on which a method gets a series."""
