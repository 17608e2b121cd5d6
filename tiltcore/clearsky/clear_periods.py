"""Detection of clear-sky periods in a GHI record."""

import warnings

import numpy as np

from tiltcore.arrays import Bools, Floats, safe_divide, sum_by_group
from tiltcore.deferred import pvlib

_LONGEST_FINE_S = 1800
_MAX_DEPARTURE = 0.1
_MAX_CHANGE = 0.03


def method_for(step_s: float) -> str:
    """Name the test that `is_clear` uses: "reno_hansen" for steps of up to 30 minutes, else "steady_hours"."""
    return "reno_hansen" if step_s <= _LONGEST_FINE_S else "steady_hours"


def is_clear(start_s: Floats, step_s: float, ghi: Floats, modelled_ghi: Floats) -> Bools:
    """Detect the steps with a clear sky, by comparing GHI with a smooth clear-sky model.

    Parameters
    ----------
    start_s : In order of time, with any gaps, shape (n,). [s]
    step_s : The record's usual step. Steps under a minute are averaged to a minute. [s]
    ghi, modelled_ghi : Measured and clear-sky GHI, shape (n,). [W/m²]

    Returns
    -------
    Whether each step is clear, shape (n,).

    Notes
    -----
    Steps of over 30 minutes are too long for Reno and Hansen's test. They take a simpler one: three steps in a row
    within 10 % of the model, whose ratio to it changes by at most 3 % from one to the next.

    References
    ----------
    Reno and Hansen 2016, Renewable Energy 90. For steps over a minute, the thresholds of Jordan and Hansen 2023,
    doi:10.1016/j.renene.2023.04.035.
    """
    step_s = max(step_s, 60)
    slot = ((start_s - start_s[0]) / step_s + 1e-6).astype(np.int64)
    # Gaps and nights shrink to one empty step, which no window can pass.
    slot = np.r_[0, np.cumsum(np.minimum(np.diff(slot), 2))]
    count = np.bincount(slot).astype(float)
    measured, modelled = (
        safe_divide(sum_by_group(slot, values, 0), count, otherwise=np.nan) for values in (ghi, modelled_ghi)
    )
    test = _reno_hansen if method_for(step_s) == "reno_hansen" else _steady_hours
    return np.asarray(test(measured, modelled, step_s)[slot])


def _reno_hansen(measured: Floats, modelled: Floats, step_s: float) -> Bools:
    """Source: Reno and Hansen 2016, Renewable Energy 90; above a minute, with the limits of Jordan and Hansen 2023."""
    if len(measured) * step_s < 3 * 3600:
        return np.zeros(len(measured), bool)
    import pandas as pd  # here, since commands that compute nothing start without it

    times = pd.to_datetime(np.arange(len(measured)) * step_s, unit="s")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of gaps, and of days without a clear step
        found = pvlib.clearsky.detect_clearsky(measured, modelled, times, infer_limits=step_s > 60)
    return np.asarray(found)


def _steady_hours(measured: Floats, modelled: Floats, _: float) -> Bools:
    """Three hours in a row within 10 % of the model, whose ratio to it changes by under 3 % from one to the next."""
    ratio = np.pad(measured / modelled, 2, constant_values=np.nan)
    is_near, is_steady = np.abs(ratio - 1) <= _MAX_DEPARTURE, np.abs(np.diff(ratio)) <= _MAX_CHANGE
    is_middle = is_near[:-2] & is_near[1:-1] & is_near[2:] & is_steady[:-1] & is_steady[1:]
    return np.asarray(is_middle[:-2] | is_middle[1:-1] | is_middle[2:])
