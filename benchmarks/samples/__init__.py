"""The samples of a plan, and what a worker does with them."""
