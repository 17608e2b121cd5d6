"""The solar resource, the weather and the atmosphere, prepared once for every topic."""
