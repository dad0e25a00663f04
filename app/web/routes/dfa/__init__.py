"""Dynamic financial analysis."""
