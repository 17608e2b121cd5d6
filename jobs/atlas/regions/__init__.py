"""The user's borders: reading them, and the area that they share with each cell."""
