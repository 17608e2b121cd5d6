"""The 90 % ranges of the headline results."""
