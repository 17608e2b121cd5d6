"""Whether a pyranometer leans to the east or the west.

One that leans east reads high in the morning and low in the afternoon, and so makes an easterly plane look better than
it is. Real afternoon cloud does the same to the mean day, but leaves the cloudless days symmetric about noon.
"""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.location import Location
from tiltcore.periods import DAY_S
from tiltcore.quality import clock
from tiltcore.solarposition import Sun

OFF_LEVEL_DEG = 2

_MIN_DAYS = 6
_CLEAR_BEAM_SHARE = 0.85  # of a clear day's GHI, with the circumsolar part; the rest does not depend on a small tilt
_HALF_HOUR_S = 1800
_LOW_SUN_ZENITH_DEG = 70
_DULL_CLEARNESS = 0.35


class Lean(NamedTuple):
    """A pyranometer's apparent tilt towards the east [°], NaN with under six clear days, and whether it is a fault."""

    east_deg: float
    clear_day_count: int
    is_off_level: bool


def find_lean(
    start_s: Floats, duration_s: Floats, ghi: Floats, sun: Sun, day: Ints, shift_s: Floats, location: Location
) -> Lean:
    """Estimate a pyranometer's tilt towards the east from how much clear days peak before solar noon.

    Parameters
    ----------
    start_s, duration_s : Measured daytime steps in order of time, on the corrected clock, shape (n,). [s]
    ghi : Without missing values, shape (n,). [W/m²]
    sun, day : Solar position and solar day of each step.
    shift_s : What the clock check added to each step's time, shape (n,). [s]

    Returns
    -------
    The median over clear days. It is a fault from `OFF_LEVEL_DEG` on, if nine days in ten show half of that.

    Notes
    -----
    A plane that leans east by a small angle is horizontal at a longitude further east by that angle over the cosine of
    the latitude. A clock error of a few minutes therefore looks the same. A lean to the north or south is not found:
    it looks like a season of haze.
    """
    early_s = clock.clear_day_offsets(start_s, duration_s, ghi, location)
    if len(early_s) < _MIN_DAYS:
        return Lean(np.nan, len(early_s), False)
    deg_per_s = 360 / DAY_S * np.cos(np.radians(location.latitude_deg)) * clock.CLEAR_SKY_POWER / _CLEAR_BEAM_SHARE
    if applied_s := float(np.median(shift_s)):
        days, from_edges_s = clock.edge_offsets(start_s, duration_s, ghi, location)
        dull_s = from_edges_s[np.isin(days, _dull_days(ghi, sun, day)) & np.isfinite(from_edges_s)]
        early_s = early_s + _mistaken_shift_s(applied_s, float(np.median(early_s)), dull_s, deg_per_s)

    east_deg = float(np.median(early_s) * deg_per_s)
    is_steady = np.mean(np.sign(east_deg) * early_s * deg_per_s >= OFF_LEVEL_DEG / 2) >= 0.9
    return Lean(east_deg, len(early_s), bool(abs(east_deg) >= OFF_LEVEL_DEG and is_steady))


def _mistaken_shift_s(applied_s: float, clear_s: float, dull_s: Floats, deg_per_s: float) -> float:
    """The part of the clock check's shift that may have hidden a lean, from the offsets that are left after it.

    Time zones and labels err by whole half hours. The odd minutes are in doubt if they leave clear days lopsided, or do
    not suit dawn and dusk under cloud, which have no beam to mislead them.
    """
    has_dull_days = len(dull_s) >= _MIN_DAYS
    edges_s = float(np.median(dull_s)) if has_dull_days else 0
    odd_s = applied_s - round((applied_s + edges_s) / _HALF_HOUR_S) * _HALF_HOUR_S
    is_lopsided = abs(clear_s) > abs(clear_s + odd_s) or abs(clear_s) * deg_per_s >= OFF_LEVEL_DEG
    suits_edges = not has_dull_days or np.sign(clear_s + odd_s) * (edges_s + odd_s) >= abs(clear_s + odd_s) / 2
    return odd_s if is_lopsided or not suits_edges else 0


def _dull_days(ghi: Floats, sun: Sun, day: Ints) -> Ints:
    """The days that begin and end under cloud."""
    days, place = np.unique(day, return_inverse=True)
    half_day, is_low = 2 * place + (sun.azimuth_deg > 180), sun.zenith_deg > _LOW_SUN_ZENITH_DEG
    measured, extra = (sum_by_group(half_day, values * is_low, 2 * len(days)) for values in (ghi, sun.ghi_extra))
    return days[(safe_divide(measured, extra, otherwise=1) < _DULL_CLEARNESS).reshape(-1, 2).all(axis=1)]
