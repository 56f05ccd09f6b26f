"""What cells and columns hold. Nothing here knows of files."""
