"""One module for each kind of container. Each turns bytes into grids of text cells."""
