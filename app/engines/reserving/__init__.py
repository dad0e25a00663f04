"""Reserving arithmetic, in three separate steps: a pattern, a tail and a method.

Triangles are arrays over `(..., origin, age)`. Any leading axes are segments, so one triangle, an industry and a
bootstrap use the same code. NaN is missing or undefined; 0 is an observation.
"""
