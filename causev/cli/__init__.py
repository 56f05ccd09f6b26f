"""The commands on a user's own data and plugins."""
