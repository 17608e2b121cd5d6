"""Irradiation for sites without data, from stations and atlases, and how far to trust it."""
