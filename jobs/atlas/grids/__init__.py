"""Gridded inputs of an atlas."""
