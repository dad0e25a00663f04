"""The review's exhibits and charts, one module per subject."""
