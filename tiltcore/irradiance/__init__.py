"""Irradiance components, sky models, shading, and transposition onto a plane."""
