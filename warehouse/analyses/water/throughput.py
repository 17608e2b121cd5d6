"""How many batches a plant finishes at each tilt, by month and by day."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.days import Days
from tiltcore.orientation.spline import at_every_degree
from tiltcore.periods import HOUR_S
from tiltcore.series import IrradianceSeries
from tiltcore.water import sizing
from warehouse.analyses.resource.series import by_month_and_hour
from warehouse.analyses.water.process import Outcome, treatment
from warehouse.analyses.water.warming import water_temperature
from warehouse.settings.plants import Plant
from warehouse.settings.treatment import Parameters

# A batch that runs through the hours in which the dose falls short fails, so more than a few of them fail the plant.
_MOST_SHORT_HOURS = 0.05
_STEPS_AT_ONCE = 10_000
# So little of a shorter one falls in the night that the batches, which may be very many, need not be followed.
_SHORT_TURNAROUND_H = 0.25


class MeanHours(NamedTuple):
    """By tilt, month and solar hour of the mean day."""

    operating_h: Floats
    volumes: Floats
    """Reactor volumes treated."""
    temp_water_c: Floats


@dataclass(frozen=True)
class Throughput:
    """What a plant does in each step. The totals are made when they are asked for.

    Attributes
    ----------
    operating : The share of each step that it operates in.
    per_hour, possible : Reactor volumes for each hour of a step, with turnarounds and without; by knot and step.
    used_mmol_l, knot_water_c : The peroxide that they use, and their temperature; the same.
    reach : The share of the carbon that the dose can remove in all but the brightest hours.
    water_c, is_cooled : By step, on the sunniest plane.
    """

    series: IrradianceSeries
    operating: Floats
    per_hour: Floats
    possible: Floats
    used_mmol_l: Floats
    knot_water_c: Floats
    reach: float | None
    is_dose_short: bool
    water_c: Floats
    is_cooled: Bools

    @cached_property
    def operating_h(self) -> Floats:
        """Per day, by month."""
        return self.series.mean_day(self.operating)

    @cached_property
    def batches(self) -> Floats:
        """Reactor volumes treated per day, in continuous flow too, by tilt (0° to 90°) and month."""
        return self._by_tilt_and_month(self.per_hour)

    def peroxide_used_mmol_l(self) -> Floats:
        """By tilt and month."""
        return safe_divide(self._by_tilt_and_month(self.per_hour * self.used_mmol_l), self.batches, otherwise=np.nan)

    def turnaround_h(self) -> Floats:
        """Operating hours per day spent in draining and refilling, by tilt and month."""
        if self.per_hour is self.possible:
            return np.zeros_like(self.batches)
        return self._by_tilt_and_month(self.operating * safe_divide(self.possible - self.per_hour, self.possible))

    def daily_batches(self) -> tuple[Days, Floats]:
        """Whole years of days, and the batches by knot and day."""
        days, source = self.series.days.in_whole_years()
        return days, self.series.by_day(self.per_hour)[:, source]

    def yearly_batches(self) -> Floats:
        """By knot, calendar month and complete year."""
        return self.series.by_month_and_year(self.per_hour)

    def mean_hours(self) -> MeanHours:
        return _mean_hours(self.series, self.operating, self.per_hour, self.knot_water_c)

    def frost_and_cooling_pct(self, plant: Plant) -> dict[str, float]:
        """The shares of operating hours with each, in the months with demand and in the others, by column."""
        hours = self.operating * self.series.mean_day_h
        in_season = _season_steps(plant, self.series.month, hours)
        return {
            f"{prefix}{name}_pct": float(safe_divide(100 * happens @ (hours * steps), hours @ steps))
            for prefix, steps in (("", in_season), ("off_season_", ~in_season))
            for name, happens in (("frost", self.water_c < 0), ("cooling", self.is_cooled))
        }

    def _by_tilt_and_month(self, per_hour: Floats) -> Floats:
        return at_every_degree(self.series.mean_day(per_hour))


def throughput(
    series: IrradianceSeries, uv_w_m2: Floats, temp_c: Floats, plant: Plant, parameters: Parameters
) -> Throughput:
    """`uv_w_m2` is each step's mean in the water, per m² of aperture, at each knot of the `Aperture`: 1, 13 or 91."""
    operating = series.lit_share(plant.operating_hours)
    while_lit = safe_divide(uv_w_m2, series.sun.lit_fraction)
    hours = operating * series.mean_day_h * series.months.days[series.month]
    brightest = int(np.argmax(while_lit @ hours))
    uncooled_c = water_temperature(series, while_lit, operating, temp_c, plant, parameters)
    # An operator cools the water rather than stop in the best hours. Without `reactor` the air itself is too hot.
    water_c = np.minimum(uncooled_c, parameters.max_temp_c) if plant.reactor else uncooled_c
    time_h, used, reaches = _in_pieces(plant, parameters, while_lit, water_c)
    reach, is_dose_short, in_season = None, False, _season_steps(plant, series.month, hours)
    possible = np.fmax(sizing.batches(operating, time_h), 0)  # none where the peroxide runs out
    if reaches is not None and hours.any():
        # The table has few distinct reaches, and a weighted quantile of many is slow.
        distinct, which = np.unique(reaches[brightest], return_inverse=True)
        judged_h = sum_by_group(which, hours * in_season, len(distinct))
        reach = float(np.quantile(distinct, _MOST_SHORT_HOURS, weights=judged_h, method="inverted_cdf"))
        over_limit_h = (np.isnan(time_h[brightest]) - _MOST_SHORT_HOURS) * hours
        is_dose_short = bool(over_limit_h @ in_season > 0)
        # Out of season a short dose loses only that month, in which the buffer then waits.
        is_lost = ~in_season & (sum_by_group(series.month, over_limit_h, 12) > 0)[series.month]
        possible = possible * ~(is_lost | is_dose_short)
    per_hour = _with_turnarounds(series, operating, possible, plant.pause_h)
    water_c, uncooled_c = (np.broadcast_to(by_step, uv_w_m2.shape) for by_step in (water_c, uncooled_c))
    sunniest_c = water_c[brightest]
    is_cooled = uncooled_c[brightest] > sunniest_c
    return Throughput(series, operating, per_hour, possible, used, water_c, reach, is_dose_short, sunniest_c, is_cooled)


def _season_steps(plant: Plant, month: Ints, hours: Floats) -> Bools:
    """The steps in months with demand; all of them where those months have no operating `hours`."""
    has_demand = (np.array(plant.monthly_demand_m3_day) > 0)[month]
    return np.asarray(has_demand | (not hours @ has_demand))


def _in_pieces(plant: Plant, parameters: Parameters, uv_w_m2: Floats, water_c: Floats) -> Outcome:
    if uv_w_m2.shape[1] <= _STEPS_AT_ONCE:
        return treatment(plant, parameters, uv_w_m2, water_c)
    pieces = [slice(at, at + _STEPS_AT_ONCE) for at in range(0, uv_w_m2.shape[1], _STEPS_AT_ONCE)]
    outcomes = (treatment(plant, parameters, uv_w_m2[:, piece], water_c[..., piece]) for piece in pieces)
    time_h, used, reaches = zip(*outcomes, strict=True)
    return Outcome(np.hstack(time_h), np.hstack(used), None if reaches[0] is None else np.hstack(reaches))


def _with_turnarounds(series: IrradianceSeries, operating: Floats, possible: Floats, turnaround_h: float) -> Floats:
    """`possible` and the result are batches for each hour of a step."""
    if not turnaround_h:
        return possible
    if turnaround_h <= _SHORT_TURNAROUND_H:
        return np.asarray(possible / (1 + turnaround_h * safe_divide(possible, operating)))
    length_h, start_h = series.duration_s / HOUR_S, series.start_s / HOUR_S
    # A step that operates in part does so at its end if it opens the day, and else at its start.
    opens_the_day = (np.r_[0, operating[:-1]] == 0) | (np.diff(start_h, prepend=-np.inf) > 1.5 * length_h.max())
    start_h = start_h + np.where(opens_the_day, (1 - operating) * length_h, 0)
    in_steps = sizing.batch_after_batch(start_h, start_h + operating * length_h, possible * length_h, turnaround_h)
    return np.asarray(in_steps / length_h)


def _mean_hours(series: IrradianceSeries, operating: Floats, per_hour: Floats, water_c: Floats) -> MeanHours:
    def totals(by_knot: Floats) -> Floats:
        sums = np.array([by_month_and_hour(series, values, operating).ravel() for values in by_knot])
        return at_every_degree(sums).reshape(-1, 12, 24)

    operating_h = totals(operating[None])
    return MeanHours(operating_h, totals(per_hour), safe_divide(totals(operating * water_c.clip(0)), operating_h))
