"""Twenty gauged rivers with known links: their facts, their files' formats, and the loader."""
