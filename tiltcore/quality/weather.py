"""Checks on weather series."""

import numpy as np

from tiltcore.arrays import Bools, Floats, sum_by_group
from tiltcore.periods import DAY_S, HOUR_S

# Melting snow can hold the air at 0 °C for a day, but the air gets there and leaves by small steps.
LONGEST_ZERO_S = 2 * DAY_S
JUMP_C = 5
"""From one value to the next, where steps are three hours or less."""
COARSE_JUMP_C = 15
"""The same for longer steps."""
_LEAST_ROWS = 3


def temperature_outages(temp_air_c: Floats, duration_s: Floats) -> Bools:
    """Find the zeros that a logger wrote for missing temperatures, in rows in order of time. NaN is skipped.

    A run of exactly 0 °C is an outage if the value before or after it is more than `JUMP_C` away, or if it has three
    rows or more and lasts over `LONGEST_ZERO_S`. A short outage in weather near freezing is not found.
    """
    is_outage = np.zeros(len(temp_air_c), bool)
    if not (temp_air_c == 0).any():
        return is_outage
    known = np.flatnonzero(~np.isnan(temp_air_c))
    # Only the zeros and the values beside them matter, which in years of minutes saves much memory.
    is_zero = np.pad(temp_air_c[known] == 0, 1)
    known = known[is_zero[:-2] | is_zero[1:-1] | is_zero[2:]]
    size_c, length_s = np.abs(temp_air_c[known]), duration_s[known]
    is_zero = size_c == 0
    run = np.cumsum(np.r_[False, is_zero[1:] != is_zero[:-1]])
    beside_c = np.maximum(np.r_[0, size_c[:-1]], np.r_[size_c[1:], 0])
    is_jump = beside_c > np.where(length_s > 3 * HOUR_S, COARSE_JUMP_C, JUMP_C)
    count = int(run[-1]) + 1
    is_long = (sum_by_group(run, length_s, count) > LONGEST_ZERO_S) & (np.bincount(run) >= _LEAST_ROWS)
    is_outage[known] = is_zero & (is_long | (sum_by_group(run, is_jump, count) > 0))[run]
    return is_outage
