"""`sizing.buffer_m3`, compiled: a search for the cheapest plant asks for hundreds of buffers."""

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.compiling import compiled


@compiled
def buffers_m3(inflow_m3: Floats, batches: Floats, reactor_m3: float) -> Floats:
    """Calculate each realization's largest backlog, within the record or from there into its repetition.

    The arguments are those of `Backlog`. [m³]
    """
    buffers = np.empty(len(batches))
    for realization in range(len(batches)):
        total = lowest = highest = largest_rise = 0.0
        for day in range(len(inflow_m3)):
            total += inflow_m3[day] - reactor_m3 * batches[realization, day]
            lowest = total if total < lowest else lowest
            highest = total if total > highest else highest
            largest_rise = total - lowest if total - lowest > largest_rise else largest_rise
        across_the_end = total - lowest + highest
        # In this order a missing day, which makes the total NaN, leaves no plausible volume.
        buffers[realization] = largest_rise if largest_rise > across_the_end else across_the_end
    return buffers
