"""When to re-tilt, and to what: a single plane, and each collector whose tilt can change."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, sum_by_group
from tiltcore.irradiance.mounting import UNSHADED, Mounting
from tiltcore.orientation.retilt import PENTAD_DAYS, PENTADS, climate_schedules
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.series import IrradianceSeries
from warehouse.analyses.orientation.collectors import each_collector
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import by_column
from warehouse.settings.collectors import Collector

ADJUSTMENTS = (2, 3, 4, 12)

_EDGES = periods.month_edges(periods.TYPICAL_YEAR)
# The year is cut wherever a pentad or a season begins, so that one sum over the steps serves both.
_PENTAD_STARTS, _SEASON_STARTS = np.arange(0, 365, PENTAD_DAYS), _EDGES[2:12:3] - _EDGES[0]
_PIECE_STARTS = np.array(sorted({*_PENTAD_STARTS, *_SEASON_STARTS}))
_PIECE_OF_DATE = np.searchsorted(_PIECE_STARTS, np.arange(365), side="right") - 1
_PENTAD_HAS_PIECE = np.eye(PENTADS)[:, _PIECE_STARTS // PENTAD_DAYS]
_SEASON_HAS_PIECE = np.eye(4)[:, periods.SEASON_OF_MONTH[periods.month_of(_EDGES[0] + _PIECE_STARTS) % 12]]


class _Plan(NamedTuple):
    """Each pentad's tilt towards an azimuth, or away from it if negative, and the irradiation to expect."""

    tilts_deg: Ints
    azimuth_deg: int
    irradiation: float


class _Tilts(NamedTuple):
    """Whole tilts towards one azimuth, from the lowest up, with a column of `_by_period` for each."""

    by_period: Floats
    lowest_deg: int
    azimuth_deg: int

    @property
    def fixed(self) -> _Plan:
        yearly = self.by_period[-4:].sum(axis=0)
        return _Plan(np.full(PENTADS, yearly.argmax() + self.lowest_deg), self.azimuth_deg, float(yearly.max()))

    @property
    def by_seasons(self) -> float:
        """The irradiation with each calendar season at its best tilt."""
        return float(self.by_period[-4:].max(axis=1).sum())

    def fitted(self) -> list[_Plan]:
        """A plan for each of `ADJUSTMENTS`."""
        schedules = climate_schedules(self.by_period[:-4].reshape(2, PENTADS, -1), ADJUSTMENTS)
        return [_Plan(tilts + self.lowest_deg, self.azimuth_deg, irradiation) for tilts, irradiation in schedules]


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, band, series in each_series(inputs):
        if series.is_usable.all() and (rows := by_column(_of_single_plane(series.daytime))):
            yield Result("retilt_schedule", dataset.dataset, {"band": band, **rows})


def run_for_collectors(inputs: Inputs) -> Iterator[Result]:
    for dataset, series, collector, best in each_collector(inputs):
        if len(collector.tilts_deg) > 1:
            keys = {"band": best["band"], "collector": best["collector"]}
            rows = (keys | row for row in _of_collector(series.daytime, collector, best["azimuth_deg"]))
            yield Result("collector_retilt_schedule", dataset.dataset, by_column(rows))


def _by_period(
    series: IrradianceSeries, azimuths_deg: Sequence[int], mounting: Mounting = UNSHADED
) -> Iterator[Floats]:
    """For each azimuth, parts of the year's mean day by tilt: the 73 pentads of each half, and then the four seasons.

    The record's halves take turns of five days, so a spell of weather falls mostly in one.
    """
    piece, count = _pieces(series.day), 2 * len(_PIECE_STARTS)
    hours = series.mean_day_h * (series.months.days / series.months.days.sum())[series.month]
    if mounting == UNSHADED:
        by_azimuth = list(series.irradiation_by_tilt(azimuths_deg, piece, hours, count))
    else:
        by_knot = (
            [sum_by_group(piece, poa * hours, count) for poa in _at_knots(series, one, mounting)]
            for one in azimuths_deg
        )
        by_azimuth = [at_every_degree(np.array(sums)).T for sums in by_knot]
    for by_piece in by_azimuth:
        halves = by_piece.reshape(2, len(_PIECE_STARTS), -1)
        yield np.concatenate([*(_PENTAD_HAS_PIECE @ halves), _SEASON_HAS_PIECE @ halves.sum(axis=0)])


def _pieces(day: Ints) -> Ints:
    """Each day's piece of the year, counting on through the second half. 29 February counts with the 28th."""
    every_day = np.arange(day.min(), day.max() + 1)
    since_1970 = periods.month_of(every_day)
    year, month = np.divmod(since_1970, 12)
    in_year = np.minimum(_EDGES[month] + every_day - periods.first_day(since_1970), _EDGES[month + 1] - 1) - _EDGES[0]
    half = (in_year // PENTAD_DAYS + year) % 2
    return np.asarray((half * len(_PIECE_STARTS) + _PIECE_OF_DATE[in_year])[day - every_day[0]])


def _at_knots(series: IrradianceSeries, azimuth_deg: int, mounting: Mounting) -> Iterator[Floats]:
    """Each step's irradiance at the knots of a spline in tilt."""
    # Close rows begin to shade each other abruptly, which knots far apart would round off.
    knots_deg = np.linspace(0, 90, 46) if mounting.ground_coverage_ratio else KNOTS_DEG
    for tilts_deg in np.array_split(knots_deg, len(knots_deg) // len(KNOTS_DEG)):  # to bound the memory
        yield from series.poa(tilts_deg[:, None], azimuth_deg, mounting)


def _of_single_plane(series: IrradianceSeries) -> Iterator[dict[str, object]]:
    if not len(series):
        return
    equator_deg = series.location.equator_azimuth_deg
    ahead, behind = _by_period(series, [equator_deg, 180 - equator_deg])
    to_equator = _Tilts(ahead, 0, equator_deg)
    if not to_equator.by_period.any():
        return
    # From upright facing the pole, through flat, to upright facing the equator.
    either_way = _Tilts(np.hstack([behind[:, :0:-1], ahead]), -90, equator_deg)
    free = either_way.fitted()
    bound = free if min(plan.tilts_deg.min() for plan in free) >= 0 else to_equator.fitted()
    yield from ({"facing": "equator"} | row for row in _rows([to_equator], [bound]))
    yield from ({"facing": "north_south"} | row for row in _rows([either_way], [bound, free]))


def _of_collector(series: IrradianceSeries, collector: Collector, best_azimuth_deg: int) -> Iterator[dict[str, object]]:
    """Two azimuths are tried: in the tropics the best fixed plane may lean east, where re-tilting gains little."""
    _, to_equator_deg = collector.nearest_plane(0, series.location)
    allowed, azimuths_deg = collector.tilts_deg, list(dict.fromkeys([best_azimuth_deg, to_equator_deg]))
    choices = [
        _Tilts(by_period[:, allowed], allowed[0], azimuth_deg)
        for azimuth_deg, by_period in zip(
            azimuths_deg, _by_period(series, azimuths_deg, collector.mounting), strict=True
        )
    ]
    return _rows(choices, [choice.fitted() for choice in choices])


def _rows(choices: Sequence[_Tilts], fitted: Sequence[list[_Plan]]) -> Iterator[dict[str, object]]:
    """For each of `ADJUSTMENTS`, the settings of the best plan."""
    best = fixed = max((choice.fixed for choice in choices), key=attrgetter("irradiation"))
    by_seasons = max(choice.by_seasons for choice in choices)
    for adjustments, *candidates in zip(ADJUSTMENTS, *fitted, strict=True):
        # More freedom is used only where it gains on days that the fit has not seen.
        best = max(best, *candidates, key=attrgetter("irradiation"))
        year = {
            "adjustments": adjustments,
            "irradiation_wh_m2_day": best.irradiation,
            "gain_over_fixed_pct": round(100 * (best.irradiation / fixed.irradiation - 1), 9),
            "gain_over_seasons_pct": round(100 * (best.irradiation / by_seasons - 1), 9),
        }
        yield from (year | setting for setting in _settings(best.tilts_deg.tolist(), best.azimuth_deg))


def _settings(tilt_deg: list[int], azimuth_deg: int) -> Iterator[dict[str, object]]:
    starts = [pentad for pentad in range(PENTADS) if tilt_deg[pentad] != tilt_deg[pentad - 1]] or [0]
    for start, end in zip(starts, [*starts[1:], starts[0] + PENTADS], strict=True):
        yield {
            "start_date": date(periods.TYPICAL_YEAR, 1, 1) + timedelta(start * PENTAD_DAYS),
            "days": (end - start) * PENTAD_DAYS,
            "tilt_deg": abs(tilt_deg[start]),
            "azimuth_deg": azimuth_deg if tilt_deg[start] >= 0 else (azimuth_deg + 180) % 360,
        }


ANALYSIS = Analysis("retilt", version=3, outputs=("retilt_schedule",), run=run, reads=SERIES_TABLES)
OF_COLLECTORS = Analysis(
    "collector retilt",
    version=2,
    outputs=("collector_retilt_schedule",),
    run=run_for_collectors,
    reads=(*SERIES_TABLES, "collector_optimum"),
    settings=("collectors",),
)
