"""When to re-tilt, and to what."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, sum_by_group
from tiltcore.orientation.retilt import PENTAD_DAYS, PENTADS, Schedule, climate_schedules
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.series import IrradianceSeries
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import by_column

ADJUSTMENTS = (2, 3, 4, 12)

_EDGES = periods.month_edges(periods.TYPICAL_YEAR)


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, band, series in each_series(inputs):
        if series.is_usable.all():
            rows = ({"band": band, **row} for row in _schedules(series.daytime))
            yield Result("retilt_schedule", dataset.dataset, by_column(rows))


def _by_period(series: IrradianceSeries, azimuth_deg: int) -> Floats:
    """Parts of the year's mean day, by tilt: the 73 pentads of each half of the record, and then the four seasons.

    The halves take turns of five days, so a spell of weather falls mostly in one. 29 February counts with the 28th.
    """
    month = periods.month_of(series.day)
    date = np.minimum(_EDGES[series.month] + series.day - periods.first_day(month), _EDGES[series.month + 1] - 1)
    pentad = (date - _EDGES[0]) // PENTAD_DAYS
    in_halves, season = (pentad + month // 12) % 2 * PENTADS + pentad, periods.SEASON_OF_MONTH[series.month]
    hours = series.mean_day_h * (series.months.days / series.months.days.sum())[series.month]
    by_tilt = [
        np.concatenate([sum_by_group(in_halves, irradiation, 2 * PENTADS), sum_by_group(season, irradiation, 4)])
        for irradiation in series.poa(KNOTS_DEG[:, None], azimuth_deg) * hours
    ]
    return at_every_degree(np.array(by_tilt)).T


def _fitted(by_period: Floats, lowest_deg: int) -> list[Schedule]:
    """A schedule for each of `ADJUSTMENTS`, with its tilts in degrees."""
    schedules = climate_schedules(by_period[:-4].reshape(2, PENTADS, -1), ADJUSTMENTS)
    return [Schedule(tilts + lowest_deg, irradiation) for tilts, irradiation in schedules]


def _schedules(series: IrradianceSeries) -> Iterator[dict[str, object]]:
    equator_deg = series.location.equator_azimuth_deg
    to_equator = _by_period(series, equator_deg)
    if not to_equator.any():
        return
    # From upright facing the pole, through flat, to upright facing the equator.
    either_way = np.c_[_by_period(series, 180 - equator_deg)[:, :0:-1], to_equator]
    free = _fitted(either_way, -90)
    bound = free if min(schedule.tilts.min() for schedule in free) >= 0 else _fitted(to_equator, 0)
    for facing, by_season, lowest_deg, allowed in (
        ("equator", to_equator[-4:], 0, [bound]),
        ("north_south", either_way[-4:], -90, [bound, free]),
    ):
        yearly = by_season.sum(axis=0)
        best = Schedule(np.full(PENTADS, yearly.argmax() + lowest_deg), yearly.max())
        for adjustments, *candidates in zip(ADJUSTMENTS, *allowed, strict=True):
            # More freedom is used only where it gains on days that the fit has not seen.
            best = max(best, *candidates, key=attrgetter("irradiation"))
            year = {
                "facing": facing,
                "adjustments": adjustments,
                "irradiation_wh_m2_day": best.irradiation,
                "gain_over_fixed_pct": round(100 * (best.irradiation / yearly.max() - 1), 9),
                "gain_over_seasons_pct": round(100 * (best.irradiation / by_season.max(axis=1).sum() - 1), 9),
            }
            yield from (year | setting for setting in _settings(np.repeat(best.tilts, PENTAD_DAYS), equator_deg))


def _settings(tilt_deg: Ints, equator_deg: int) -> Iterator[dict[str, object]]:
    starts = np.flatnonzero(tilt_deg != np.roll(tilt_deg, 1)).tolist() or [0]
    for start, end in zip(starts, [*starts[1:], starts[0] + 365], strict=True):
        yield {
            "start_date": (_EDGES[0] + start).astype("datetime64[D]").item(),
            "days": end - start,
            "tilt_deg": abs(int(tilt_deg[start])),
            "azimuth_deg": equator_deg if tilt_deg[start] >= 0 else 180 - equator_deg,
        }


ANALYSIS = Analysis("retilt", version=2, outputs=("retilt_schedule",), run=run, reads=SERIES_TABLES)
