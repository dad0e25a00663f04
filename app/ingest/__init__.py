"""From bytes to grids of cells to statements and typed tables."""
