"""The contract: method, scenario, sample, result, errors and the bootstrap."""
