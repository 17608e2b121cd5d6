"""The air temperature at a cell's steps, from whatever the grid has of it, as a site would have it."""

import numpy as np

from tiltcore import periods, temperature
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.hours import Hours
from tiltcore.compiling import compiled

_CYCLE = temperature.daily_cycle(np.arange(24) + 0.5, 1)
"""By solar hour, as a site's usual temperatures are."""
_LEAST_DAYS = 3
"""Fewer do not give a month's mean."""


class AirTemperature:
    """The air temperature of a block's cells.

    A step takes the grid's value, else its calendar month's mean: that of the grid's steps, of its monthly
    temperatures, or of `temperature.monthly_means`. Means get `temperature.daily_cycle`, and those of a month also
    the warm and cold spells of `temperature.daily_anomaly`.

    Parameters
    ----------
    block : The cells.
    daily_range_c : The warmest hour less the coldest, where only means are known. [°C]
    assumed_c : One temperature for all hours, in place of the formula. [°C]
    """

    def __init__(self, block: CellBlock, daily_range_c: float, assumed_c: float | None = None) -> None:
        self._block = block
        # An hourly grid's steps reach a day into the months around its own.
        self._first_day = int(block.days[0]) - 1
        self._anomaly = temperature.standard_anomaly(self._first_day + np.arange(len(block.days) + 2))

        means_c = _own_means(block)
        if block.monthly_temp_air_c is not None:
            means_c = np.where(np.isnan(means_c), block.monthly_temp_air_c, means_c)
        is_varied = ~np.isnan(means_c) | (assumed_c is None)
        otherwise_c = (
            temperature.monthly_means(block.latitude_deg, block.altitude_m) if assumed_c is None else assumed_c
        )
        means_c = np.where(np.isnan(means_c), otherwise_c, means_c)
        self._usual = np.stack([means_c, daily_range_c * is_varied, temperature.daily_spread(means_c) * is_varied], 1)

    def at(self, cell: int, hours: Hours) -> Floats:
        """Give the temperature at each step of a cell's hours, shape (n,). [°C]"""
        block, sun = self._block, hours.sun
        has_cycle, has_spells = block.resolution != "subdaily", block.resolution == "monthly"
        times = sun.step, hours.month, sun.day - self._first_day, sun.solar_hour
        return _at_steps(_given(block, cell), has_cycle, has_spells, self._usual[cell], self._anomaly, *times)


def _given(block: CellBlock, cell: int) -> Floats:
    """At the block's steps; NaN where missing or impossible."""
    if block.temp_air_c is None:
        return np.full(len(block.start_s), np.nan)
    given, (lowest_c, highest_c) = block.temp_air_c[cell].astype(float), temperature.POSSIBLE_C
    return np.where((given >= lowest_c) & (given <= highest_c), given, np.nan)


def _own_means(block: CellBlock) -> Floats:
    """Of each cell's steps by calendar month, shape (cells, 12); NaN where there are too few."""
    means_c = np.full((len(block), 12), np.nan)
    if block.temp_air_c is None:
        return means_c
    month = periods.month_of(periods.solar_day(block.start_s + block.duration_s / 2, 0)) % 12
    for cell in range(len(block)):
        given = _given(block, cell)
        days = np.isfinite(given) * block.duration_s / periods.DAY_S
        seen, total = sum_by_group(month, days, 12), sum_by_group(month, np.where(days > 0, given * days, 0), 12)
        means_c[cell] = safe_divide(total, seen * (seen >= _LEAST_DAYS), otherwise=np.nan)
    return means_c


@compiled
def _at_steps(
    of_steps: Floats,
    has_cycle: bool,
    has_spells: bool,
    usual: Floats,
    anomaly: Floats,
    step: Ints,
    month: Ints,
    day: Ints,
    solar_hour: Floats,
) -> Floats:
    means_c, range_c, spread_c = usual[0], usual[1], usual[2]
    temp_air_c = np.empty(len(step))
    for at in range(len(step)):
        given = of_steps[step[at]] if step[at] >= 0 else np.nan
        is_lacking = np.isnan(given)
        temp_air_c[at] = means_c[month[at]] if is_lacking else given
        if has_cycle or is_lacking:
            temp_air_c[at] += range_c[month[at]] * _CYCLE[int(solar_hour[at]) % 24]
        if has_spells or is_lacking:
            temp_air_c[at] += spread_c[month[at]] * anomaly[min(max(day[at], 0), len(anomaly) - 1)]
    return temp_air_c
