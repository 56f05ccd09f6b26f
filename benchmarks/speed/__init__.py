"""Time and memory for a call of each method: ``python -m benchmarks.speed``."""
