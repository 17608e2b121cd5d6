"""A cell's `Hours` as an `IrradianceSeries`, for the models that are written for sites."""

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, safe_divide, sum_by_group
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.hours import Hours
from tiltcore.atlas.sun import in_angles
from tiltcore.days import Days
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.quality.coverage import LEAST_DAY, WHOLE_DAY
from tiltcore.series import IrradianceSeries, Months, Years


def is_daytime(hours: Hours) -> Bools:
    """Find the steps that `daytime_series` keeps: those with irradiance or the sun up, in months with a result."""
    return np.asarray(((hours.sun.cos_zenith > 0) | (hours.ghi > 0)) & (hours.weight_h > 0))


def daytime_series(
    block: CellBlock, cell: int, hours: Hours, sky_model: str, albedo: float, band_share: float = 1
) -> IrradianceSeries:
    """Convert a cell's hours in one band, whose share of extraterrestrial irradiance is `band_share`.

    The series has mean days and the run of days. It has no results by year, and does not say how it was covered.
    """
    path, location, kept = hours.sun, block.location(cell), is_daytime(hours)
    start_s = path.day * DAY_S + (path.solar_hour - path.duration_h / 2) * HOUR_S
    start_s = start_s[kept] - periods.solar_offset_s(location.longitude_deg)
    horizontal = band_share * hours.mean_day(hours.ghi)
    series = IrradianceSeries(
        np.round(start_s * 1e6).astype("datetime64[us]"),
        np.rint(path.duration_h[kept] * HOUR_S).astype(np.int32),
        path.day[kept],
        ghi_w_m2=band_share * hours.ghi[kept],
        dni_w_m2=band_share * hours.dni[kept],
        dhi_w_m2=band_share * hours.dhi[kept],
        is_observed=hours.is_observed[kept],
        is_split_modelled=np.full(len(start_s), block.dhi_w_m2 is None),
        weight_h=hours.weight_h[kept],
        day_share=np.full(len(start_s), np.nan),
        location=location,
        # The weights are shared among the years already, so each month counts as one.
        months=Months(
            hours.month_days, np.sign(hours.month_days), np.full(12, np.nan), horizontal, np.full(12, albedo)
        ),
        years=Years(np.zeros(0, int), np.zeros(0), np.zeros(0, bool)),
        resolution=block.resolution,
        sky_model=sky_model,
        band_share=band_share,
        whole_days=_days(block, cell, hours),
    )
    vars(series)["sun"] = in_angles(path, location)[kept]  # which fills its cache
    return series


def _days(block: CellBlock, cell: int, hours: Hours) -> Days:
    """Those of the block's months. A day of polar night has no steps, and is complete all the same."""
    path, every_day = hours.sun, block.days
    is_counted = hours.weight_h > 0
    month = periods.month_of(every_day)
    is_dark = (hours.month_days > 0) & (sum_by_group(hours.month, is_counted, 12) == 0)
    is_complete = np.isin(month, periods.month_of(np.unique(path.day[is_counted])))
    is_complete |= is_dark[month % 12] & (block.steps_at((every_day + 0.5) * DAY_S) >= 0)

    has_data = hours.is_observed
    if block.resolution == "daily":
        has_data = (path.step >= 0) & ~np.isnan(block.ghi_w_m2[cell, path.step])
    extra = path.dni_extra * path.cos_zenith.clip(0) * path.lit_fraction * path.duration_h
    place = path.day[is_counted] - every_day[0]
    present, possible = (sum_by_group(place, one[is_counted], len(month)) for one in (extra * has_data, extra))
    # A monthly mean says nothing about any one of its days.
    coverage = safe_divide(present, possible, otherwise=1) * is_complete * (block.resolution != "monthly")
    is_drawn = is_complete & (coverage < LEAST_DAY)
    return Days(int(every_day[0]), coverage >= WHOLE_DAY, is_drawn, is_complete, np.zeros(len(month)))
