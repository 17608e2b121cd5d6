"""When to re-tilt, and to what."""

from collections.abc import Iterator

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, sum_by_group
from tiltcore.orientation.retilt import best_schedule
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.series import IrradianceSeries
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import by_column

ADJUSTMENTS = (2, 3, 4, 12)

_EDGES = periods.month_edges(periods.TYPICAL_YEAR)
_SEASON_OF_DAY = np.repeat(periods.SEASON_OF_MONTH, np.diff(_EDGES))


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, band, series in each_series(inputs):
        if series.is_usable.all():
            rows = ({"band": band, **row} for row in _schedules(series.daytime))
            yield Result("retilt_schedule", dataset.dataset, by_column(rows))


def _daily(series: IrradianceSeries, azimuth_deg: int) -> Floats:
    """Each calendar day's part of the year's mean day, by tilt. 29 February counts with the 28th."""
    in_month = series.day - periods.first_day(periods.month_of(series.day))
    day = np.minimum(_EDGES[series.month] + in_month, _EDGES[series.month + 1] - 1) - _EDGES[0]
    hours = series.mean_day_h * (series.months.days / series.months.days.sum())[series.month]
    by_tilt = [sum_by_group(day, poa * hours, 365) for poa in series.poa(KNOTS_DEG[:, None], azimuth_deg)]
    return at_every_degree(np.array(by_tilt)).T


def _schedules(series: IrradianceSeries) -> Iterator[dict[str, object]]:
    equator_deg = series.location.equator_azimuth_deg
    to_equator = _daily(series, equator_deg)
    if not to_equator.any():
        return
    # From upright facing the pole, through flat, to upright facing the equator.
    either_way = np.c_[_daily(series, 180 - equator_deg)[:, :0:-1], to_equator]
    for adjustments in ADJUSTMENTS:
        free_deg = best_schedule(either_way, adjustments) - 90
        bound_deg = free_deg if free_deg.min() >= 0 else best_schedule(to_equator, adjustments)
        for facing, tilt_deg, allowed in (("equator", bound_deg, to_equator), ("north_south", free_deg, either_way)):
            collected = either_way[np.arange(365), tilt_deg + 90].sum()
            by_season = np.eye(4)[:, _SEASON_OF_DAY] @ allowed
            year = {
                "facing": facing,
                "adjustments": adjustments,
                "irradiation_wh_m2_day": collected,
                "gain_over_fixed_pct": round(100 * (collected / by_season.sum(axis=0).max() - 1), 9),
                "gain_over_seasons_pct": round(100 * (collected / by_season.max(axis=1).sum() - 1), 9),
            }
            yield from (year | setting for setting in _settings(tilt_deg, equator_deg))


def _settings(tilt_deg: Ints, equator_deg: int) -> Iterator[dict[str, object]]:
    starts = np.flatnonzero(tilt_deg != np.roll(tilt_deg, 1)).tolist() or [0]
    for start, end in zip(starts, [*starts[1:], starts[0] + 365], strict=True):
        yield {
            "start_date": (_EDGES[0] + start).astype("datetime64[D]").item(),
            "days": end - start,
            "tilt_deg": abs(int(tilt_deg[start])),
            "azimuth_deg": equator_deg if tilt_deg[start] >= 0 else 180 - equator_deg,
        }


ANALYSIS = Analysis("retilt", version=1, outputs=("retilt_schedule",), run=run, reads=SERIES_TABLES)
