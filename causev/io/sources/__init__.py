"""From paths, folders and archives to bytes."""
