"""The one cache."""
