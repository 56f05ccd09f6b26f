"""How far to trust a verdict: its test or its bootstrap, and the cautions beside it."""
