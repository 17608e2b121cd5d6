"""How many batches a plant finishes at each tilt, by month and by day."""

from dataclasses import dataclass

import numpy as np

from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.days import Days
from tiltcore.orientation.spline import at_every_degree, spline_weights
from tiltcore.series import IrradianceSeries
from tiltcore.water import photo_fenton, sizing
from warehouse.errors import TilthouseError
from warehouse.settings.treatment import Parameters, Plant

# A batch that runs through the hours in which the dose falls short fails, so more than a few of them fail the plant.
_MOST_SHORT_HOURS = 0.05
_STEPS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Throughput:
    """Means per day, by tilt (0° to 90°) and month unless they say otherwise."""

    batches: Floats
    peroxide_used_mmol_l: Floats
    operating_h: Floats
    """By month."""
    reach: float | None
    """The share of the carbon that the dose can remove in all but the brightest hours."""
    is_dose_short: bool
    days: Days
    """Whole years."""
    daily_batches: Floats
    """By `KNOTS_DEG` and day."""
    yearly_batches: Floats
    """By `KNOTS_DEG`, calendar month and complete year."""

    def years(self, tilt_deg: Ints) -> Floats:
        """Each complete year's batches at each month's tilt."""
        return np.asarray(np.einsum("mt,tmy->my", spline_weights()[tilt_deg], self.yearly_batches).clip(0).sum(axis=0))

    def daily(self, tilt_deg: Ints) -> Floats:
        """The batches on each of `days`, at each month's tilt.

        Months are scaled to their means, or a reactor sized by those would drift into a false backlog where some days
        stand in for others.
        """
        month = self.days.month % 12
        batches = (spline_weights()[tilt_deg[month]] * self.daily_batches.T).sum(axis=1).clip(0)
        means = self.batches[tilt_deg, np.arange(12)]
        scale = safe_divide(means * np.bincount(month), sum_by_group(month, batches, 12), otherwise=np.nan)[month]
        return np.where(np.isnan(scale), means[month], batches * scale)


def throughput(
    series: IrradianceSeries, uv_w_m2: Floats, temp_c: Floats, plant: Plant, parameters: Parameters
) -> Throughput:
    """`uv_w_m2` is each step's mean at each of `KNOTS_DEG`."""
    operating = series.lit_share(plant.operating_hours)
    while_lit = safe_divide(uv_w_m2, series.sun.lit_fraction)
    reach, is_dose_short = None, False
    if plant.process == "uv_energy":
        energy_kj_l = plant.uv_energy_kj_l or parameters.uv_energy_kj_l
        time_h = sizing.energy_time_h(while_lit, energy_kj_l, plant.lit_area_m2_m3)
        used: Floats = np.zeros(1)
    else:
        table, pieces = _table(plant, parameters), range(0, max(len(temp_c), 1), _STEPS_AT_ONCE)
        read = (table.at(while_lit[:, at : at + _STEPS_AT_ONCE], temp_c[at : at + _STEPS_AT_ONCE]) for at in pieces)
        time_h, used, reaches = map(np.hstack, zip(*read, strict=True))
        if (hours := operating * series.mean_day_h * series.months.days[series.month]).any():
            brightest = int(np.argmax(while_lit @ hours))
            reach = float(np.quantile(reaches[brightest], _MOST_SHORT_HOURS, weights=hours, method="inverted_cdf"))
            is_dose_short = bool(np.isnan(time_h[brightest]) @ hours > _MOST_SHORT_HOURS * hours.sum())
    per_hour = np.nan_to_num(sizing.batches(operating, time_h, plant.turnaround_h)) * (not is_dose_short)
    batches, peroxide = (
        at_every_degree(np.array([series.mean_day(at_tilt) for at_tilt in rates]))
        for rates in (per_hour, per_hour * used)
    )
    days, source = series.days.in_whole_years()
    return Throughput(
        batches,
        safe_divide(peroxide, batches, otherwise=np.nan),
        series.mean_day(operating),
        reach,
        is_dose_short,
        days,
        np.array([series.by_day(at_tilt)[source] for at_tilt in per_hour]),
        np.array([series.by_month_and_year(at_tilt) for at_tilt in per_hour]),
    )


def _table(plant: Plant, parameters: Parameters) -> photo_fenton.BatchTable:
    try:
        return photo_fenton.tabulate(parameters.kinetics, plant.batch, plant.mineralisation_pct / 100)
    except ArithmeticError as error:
        raise TilthouseError(f"{error} Check the parameter set {plant.parameters}, and its plants.") from error
