"""From treatment time to batches, reactor volume and buffer tank.

Source: González-Rodríguez et al. 2025, equations 12 to 14, with the batches summed step by step.
"""

import numpy as np
from scipy.ndimage import minimum_filter1d

from tiltcore.arrays import Floats, safe_divide
from tiltcore.periods import HOUR_S


def energy_time_h(uv_w_m2: Floats, uv_energy_kj_l: float, lit_area_m2_m3: float) -> Floats:
    """How long steady UV takes to put an accumulated energy into the water; inf in the dark."""
    return safe_divide(np.array(uv_energy_kj_l * 1e6 / HOUR_S), uv_w_m2 * lit_area_m2_m3, otherwise=np.inf)


def batches(operating_h: Floats, treatment_time_h: Floats, turnaround_h: float = 0) -> Floats:
    """Equation 12, with time to drain and refill. Fractions count, as a batch carries over to the next day."""
    return np.asarray(operating_h / (treatment_time_h + turnaround_h))


def reactor_m3(demand_m3: Floats, batches: Floats) -> Floats:
    """Equation 13; NaN where there are no batches."""
    return safe_divide(demand_m3, batches, otherwise=np.nan)


def capacity_m3(batches: Floats, reactor_m3: float) -> Floats:
    """Equation 14. No batches treat nothing, even where no volume is known."""
    return np.where(batches > 0, batches * reactor_m3, 0)


def buffer_m3(deficit_m3: Floats, within_days: int | None = None) -> float:
    """The most untreated water that piles up, from each day's inflow less its capacity, in a record that repeats.

    This is the sequent-peak method. It holds only if the record as a whole has no deficit. `within_days` counts only
    what piles up in so many days.
    """
    backlog = np.cumsum(np.r_[0, deficit_m3, deficit_m3])
    if within_days is None:
        return float((backlog - np.minimum.accumulate(backlog)).max())
    return float(
        (backlog - minimum_filter1d(backlog, within_days, mode="nearest", origin=(within_days - 1) // 2)).max()
    )
