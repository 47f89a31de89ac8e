"""Degrees and maps, and the formats that draw lines, points and polygons."""
