"""The exhibits of a stop-loss study."""
