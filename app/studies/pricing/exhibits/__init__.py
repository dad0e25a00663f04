"""The exhibits of a rate indication."""
