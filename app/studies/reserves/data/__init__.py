"""From statements to a book of triangles."""
