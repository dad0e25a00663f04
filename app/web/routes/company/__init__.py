"""Companies, their statements and the company review."""
