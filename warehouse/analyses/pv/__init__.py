"""PV systems: their yield, their measurements and their soiling."""
