"""What captions and titles mean."""
