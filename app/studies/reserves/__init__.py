"""The reserve review: statements become a book of triangles, which is projected and set against what is carried."""
