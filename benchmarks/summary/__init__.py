"""From scores to rates, intervals and paired tests."""
