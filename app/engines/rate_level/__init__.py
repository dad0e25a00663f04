"""The arithmetic of a workers' compensation rate filing."""
