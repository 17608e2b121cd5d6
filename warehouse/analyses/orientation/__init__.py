"""The best tilt and azimuth: in the open, under constraints, by year, and over all sites."""
