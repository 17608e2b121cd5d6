"""Results for many grid cells at once. The compiled modules need numba, so nothing is imported here."""
