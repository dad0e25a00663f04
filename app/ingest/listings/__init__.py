"""Extracts claim listings from their layouts, and sums them into triangles."""
