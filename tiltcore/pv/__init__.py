"""Photovoltaic power and soiling."""
