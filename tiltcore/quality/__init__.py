"""Quality control: physical limits, clock errors, and coverage."""
