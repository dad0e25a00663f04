"""Dynamic financial analysis of a whole insurer."""
