"""The exhibits of a durational study."""
