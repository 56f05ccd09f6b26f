"""What surrounds a call of a method: seeds, compiling, shared steps and limits on size."""
