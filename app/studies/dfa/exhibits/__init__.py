"""The exhibits of a run, and of a single trial."""
