"""Schedule P as it is printed."""
