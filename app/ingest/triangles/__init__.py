"""Extracts plain triangles from their layouts."""
