"""A running model, derived from an insurer's statements and its company review."""
