"""Each module's `register` adds its commands."""
