"""Durational loss ratios: the slope, persistency, and the projection of a closed block."""
