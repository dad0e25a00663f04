"""The company review: an insurer's lines together, tied to its annual statement."""
