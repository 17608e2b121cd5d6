"""Which steps of a GHI record have a clear sky."""

import warnings

import numpy as np
import pandas as pd
from pvlib import clearsky

from tiltcore.arrays import Bools, Floats, safe_divide, sum_by_group

_LONGEST_FINE_S = 1800
_MOST_DEPARTURE = 0.1
_MOST_CHANGE = 0.03


def method_for(step_s: float) -> str:
    return "reno_hansen" if step_s <= _LONGEST_FINE_S else "steady_hours"


def is_clear(start_s: Floats, step_s: float, ghi: Floats, modelled_ghi: Floats) -> Bools:
    """For steps in order, with any gaps, beside a smooth clear-sky model."""
    step_s = max(step_s, 60)
    place = ((start_s - start_s[0]) / step_s + 1e-6).astype(np.int64)
    # Gaps and nights shrink to one empty step, which no window can pass.
    place = np.r_[0, np.cumsum(np.minimum(np.diff(place), 2))]
    count = np.bincount(place).astype(float)
    measured, modelled = (
        safe_divide(sum_by_group(place, values, 0), count, otherwise=np.nan) for values in (ghi, modelled_ghi)
    )
    test = _reno_hansen if method_for(step_s) == "reno_hansen" else _steady_hours
    return np.asarray(test(measured, modelled, step_s)[place])


def _reno_hansen(measured: Floats, modelled: Floats, step_s: float) -> Bools:
    """Source: Reno and Hansen 2016, Renewable Energy 90; above a minute, with the limits of Jordan and Hansen 2023."""
    if len(measured) * step_s < 3 * 3600:
        return np.zeros(len(measured), bool)
    times = pd.to_datetime(np.arange(len(measured)) * step_s, unit="s")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of gaps, and of days without a clear step
        found = clearsky.detect_clearsky(measured, modelled, times, infer_limits=step_s > 60)
    return np.asarray(found)


def _steady_hours(measured: Floats, modelled: Floats, _: float) -> Bools:
    """Three hours in a row within 10 % of the model, whose ratio to it changes by under 3 % from one to the next."""
    share = np.pad(measured / modelled, 2, constant_values=np.nan)
    is_near, is_steady = np.abs(share - 1) <= _MOST_DEPARTURE, np.abs(np.diff(share)) <= _MOST_CHANGE
    is_middle = is_near[:-2] & is_near[1:-1] & is_near[2:] & is_steady[:-1] & is_steady[1:]
    return np.asarray(is_middle[:-2] | is_middle[1:-1] | is_middle[2:])
