"""The arithmetic of a rate indication for any line."""
