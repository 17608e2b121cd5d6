"""Sunshine hours between sites: scores against a neighbour's radiation, and light derived by the group's best model."""
