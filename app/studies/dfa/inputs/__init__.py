"""Checks the tables and assumptions against each other, and builds the engine's model from them."""
