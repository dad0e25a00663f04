"""A rate indication for any line."""
