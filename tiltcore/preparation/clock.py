"""The clock check for a record of any length."""

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.location import Location
from tiltcore.quality.clock import Offsets, daily_offsets
from tiltcore.quality.corrections import Stretch

_ROWS_AT_ONCE = 500_000


def estimate_offsets(
    start_s: Floats,
    duration_s: Floats,
    irradiance: Floats,
    dni: Floats,
    dhi: Floats,
    location: Location,
    is_horizontal: bool = True,
) -> Offsets:
    """Run `daily_offsets` on pieces of a record, which bounds the memory."""
    pieces = (slice(first, first + _ROWS_AT_ONCE) for first in range(0, max(len(start_s), 1), _ROWS_AT_ONCE))
    return Offsets.join(
        [
            daily_offsets(start_s[at], duration_s[at], irradiance[at], dni[at], dhi[at], location, is_horizontal)
            for at in pieces
        ]
    )


def shifts_s(stretches: list[Stretch], time_s: Floats) -> Floats:
    """What to add to each time, by the stretch of steady clock that it lies in. [s]"""
    in_force = np.searchsorted([stretch.from_s for stretch in stretches], time_s, side="right")
    return np.asarray(np.array([0.0, *(stretch.shift_s for stretch in stretches)])[in_force])
