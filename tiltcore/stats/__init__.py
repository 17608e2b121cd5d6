"""Statistics: scores against a reference, regressions, and exceedance probabilities."""
