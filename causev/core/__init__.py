"""The contract: method, scenario, sample, result and errors, and how a pair is judged."""
