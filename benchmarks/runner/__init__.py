"""The runner: it computes what a plan lacks, each method in isolation."""
