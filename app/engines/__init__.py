"""Arithmetic only: pure functions over frozen values."""
