"""Analysts' own SQL and tables, from the warehouse's folder models/ to its schema `models`."""
