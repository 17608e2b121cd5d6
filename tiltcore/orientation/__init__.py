"""The search for the best tilt and azimuth, and its alternatives: re-tilting, trackers and rules of thumb."""
