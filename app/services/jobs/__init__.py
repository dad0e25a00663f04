"""Long work, in this process or on workers."""
