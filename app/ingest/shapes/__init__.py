"""One module for each layout in which statements arrive."""
