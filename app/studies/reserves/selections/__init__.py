"""What the actuary selects, and the patterns that follow from it."""
