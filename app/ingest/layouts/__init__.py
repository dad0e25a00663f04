"""Proposes where the tables of a sheet are, and decides among the proposals."""
