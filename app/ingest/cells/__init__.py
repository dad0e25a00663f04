"""Grids of text cells, and how numbers and dates are spelled in them."""
