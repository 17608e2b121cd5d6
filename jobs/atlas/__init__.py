"""Atlases: results for every cell of a grid, and for regions."""
