"""Data sets whose directions an experiment or a construction has fixed."""
