"""A health plan's lag triangle: its costs per member, its hindsight and its monthly close."""
