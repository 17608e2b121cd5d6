"""Sunshine hours: each model's estimate, scores against measured GHI, and irradiation derived by the best model."""
