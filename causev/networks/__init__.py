"""A network as users get it: inferred, compared, drawn and saved."""
