"""Which tables are which company and line, and which are workings."""
