"""Exhibits and charts as data, and one renderer per format."""
