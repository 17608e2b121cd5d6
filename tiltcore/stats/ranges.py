"""90 % ranges, from the standard uncertainties of independent causes.

The causes are added in quadrature, as in JCGM 100 (the GUM) and in Thevenard and Pelland's budget for PV yield.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

COVERAGE_FACTOR = 1.6449
"""A normal error lies within so many standard deviations nine times in ten."""

_DEVIATION_PER_MEAN_ERROR = math.sqrt(math.pi / 2)

Budget = Mapping[str, float]
"""Standard uncertainties by cause: in degrees for a tilt, else in percent."""


class Errors(NamedTuple):
    """An error of each kind of result."""

    tilt_deg: float
    irradiation_pct: float
    area_pct: float
    buffer_pct: float


class Range(NamedTuple):
    """The ends of a 90 % range, and the cause with the largest part in it."""

    low: float
    high: float
    main_cause: str


ALLOWED_ERRORS = {
    "ghi_only": Errors(1.5, 1.5, 2, 10),
    "daily_totals": Errors(2, 2.5, 6, 25),
    "monthly_means": Errors(2.5, 3, 8, 35),
    "sunshine_hours": Errors(3, 5, 10, 40),
}
"""The mean absolute errors that each kind of input is held to, against the same site's hours with beam and diffuse."""
_WITH_GAPS = Errors(2, 2, 4, 20)
"""The same for GHI without `_GAP_SHARE` of its hours."""
_GAP_SHARE = 0.1
FROM_PLANE_ERRORS = Errors(2, 2.5, 4, 15)
"""The mean absolute errors that are added where GHI is modelled from in-plane irradiance."""


def input_errors(resolution: str, is_from_sunshine: bool, modelled_split_share: float) -> tuple[str, Errors]:
    """Give the kind of an input, and the standard uncertainties that it adds to those of hours with beam and diffuse.

    Parameters
    ----------
    resolution : `subdaily`, `daily` or `monthly`.
    is_from_sunshine : True where the irradiation is estimated from sunshine hours.
    modelled_split_share : The share, 0 to 1, of the irradiation whose beam and diffuse come from GHI alone.
    """
    kind = {"subdaily": "ghi_only", "daily": "daily_totals", "monthly": "monthly_means"}[resolution]
    errors = ALLOWED_ERRORS[kind]
    if is_from_sunshine:
        # The allowance for sunshine is for daily values. Monthly ones also lose what monthly means of GHI lose.
        coarser = _beyond(errors, ALLOWED_ERRORS["daily_totals"])
        kind, errors = "sunshine_hours", Errors(*map(math.hypot, ALLOWED_ERRORS["sunshine_hours"], coarser))
    share = modelled_split_share if kind == "ghi_only" else 1
    return kind, Errors(*(share * _DEVIATION_PER_MEAN_ERROR * error for error in errors))


def with_reverse_transposition(errors: Errors) -> tuple[str, Errors]:
    """Give the kind and the standard uncertainties of an input whose GHI is modelled from in-plane irradiance."""
    added = (_DEVIATION_PER_MEAN_ERROR * error for error in FROM_PLANE_ERRORS)
    return "in_plane_only", Errors(*map(math.hypot, errors, added))


def coverage_errors(coverage: float) -> Errors:
    """Give the standard uncertainties from gaps, whose variance grows with the missing share. `coverage` is 0 to 1."""
    scale = _DEVIATION_PER_MEAN_ERROR * math.sqrt(max(1 - coverage, 0) / _GAP_SHARE)
    return Errors(*(scale * error for error in _beyond(_WITH_GAPS, ALLOWED_ERRORS["ghi_only"])))


def _beyond(errors: Errors, others: Errors) -> Errors:
    """What has to be added to `others`, in quadrature, to give `errors`."""
    return Errors(*(math.sqrt(max(error**2 - other**2, 0)) for error, other in zip(errors, others, strict=True)))


def half_width(budget: Budget) -> float:
    """Calculate half the width of the 90 % range, in the budget's unit."""
    return COVERAGE_FACTOR * math.hypot(*budget.values())


def tilt_range(tilt_deg: float, budget: Budget) -> Range:
    """Calculate the range of a tilt with a normal error, within 0° to 90°. [°]"""
    half_deg = half_width(budget)
    return Range(max(tilt_deg - half_deg, 0), min(tilt_deg + half_deg, 90), _main_cause(budget))


def amount_range(amount: float, budget: Budget, offset: float = 0) -> Range:
    """Calculate the range of an amount with a log-normal error, which keeps it from being negative.

    The percentages are of `amount + offset`, so an offset gives a range to an amount of 0 too.
    """
    factor = math.exp(half_width(budget) / 100)
    low, high = (amount + offset) / factor - offset, (amount + offset) * factor - offset
    return Range(min(max(low, 0), amount), max(high, amount), _main_cause(budget))


def _main_cause(budget: Budget) -> str:
    return max(budget, key=lambda cause: abs(budget[cause]))
