"""Whether sunlight meets each rule of solar disinfection, month by month."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import Waveband
from tiltcore.clearsky.wavebands import BROADBAND_NM, UV_LIKE_NM
from tiltcore.periods import HOUR_S, MONTHS
from tiltcore.series import IrradianceSeries
from tiltcore.uv import TYPICAL_SHARE
from warehouse.analyses.orientation.optima import best_tilts
from warehouse.analyses.resource import budgets, weather
from warehouse.analyses.resource.atmosphere import monthly_atmospheres
from warehouse.analyses.resource.series import SERIES_TABLES, provenance_of, series_of
from warehouse.analyses.water import doses
from warehouse.analyses.water.exposure import Hours, expose
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where
from warehouse.language.stored import coded, joined
from warehouse.settings.sodis import Sodis

_UNSURE = coded("unsure", "unsure: the estimate meets the rule, but its low end does not; measure first")
_NEGLIGIBLE_GAP_PCT = 1


class _Plane(NamedTuple):
    name: str
    tilt_deg: tuple[float, ...]  # by month
    azimuth_deg: float

    def poa(self, series: IrradianceSeries) -> Floats:
        is_fixed = len(set(self.tilt_deg)) == 1
        tilt_deg = float(self.tilt_deg[0]) if is_fixed else np.array(self.tilt_deg, float)[series.month]
        return series.poa(tilt_deg, self.azimuth_deg)


class _Pieces(NamedTuple):
    """The steps cut at whole solar hours: each piece's step, and its cell and hours in a mean day and in its own."""

    step: Ints
    mean_day_cell: Ints
    mean_day_h: Floats
    day_cell: Ints
    length_h: Floats


@dataclass(frozen=True)
class _Grid:
    """Puts a record's steps on the rows and columns of `Hours`."""

    series: IrradianceSeries
    first_day: int
    day_count: int

    @cached_property
    def _pieces(self) -> _Pieces:
        steps = self.series
        start_s = steps.solar_hour * HOUR_S - steps.duration_s / 2
        piece_s, length_s, step = intervals.cut(start_s, start_s + steps.duration_s, HOUR_S, 0)
        hour = np.floor((piece_s + length_s / 2) / HOUR_S).astype(np.int64) % 24
        # Days before and after the grid's own go to a spare row at each end.
        row = (steps.day - self.first_day).clip(-1, self.day_count) + 1
        mean_day_h = (steps.mean_day_h / steps.duration_s)[step] * length_s
        return _Pieces(step, (24 * steps.month)[step] + hour, mean_day_h, (24 * row)[step] + hour, length_s / HOUR_S)

    @cached_property
    def is_unknown(self) -> Bools:
        """By row: a month that is not usable, or a day that is not complete."""
        complete = self.series.days.first + np.flatnonzero(self.series.days.is_complete)
        return ~np.concatenate([self.series.is_usable, np.isin(self.first_day + np.arange(self.day_count), complete)])

    @cached_property
    def _covered_h(self) -> Floats:
        return self.total(np.ones(len(self.series)))

    @property
    def loaded_share(self) -> Floats:
        """The share of each hour's daylight that loaded values cover."""
        return self.mean(1.0 * (self.series.day_share > 0))

    def mean(self, values: Floats, otherwise: float = 0.0) -> Floats:
        return safe_divide(self.total(values), self._covered_h, otherwise)

    def total(self, values: Floats) -> Floats:
        pieces = self._pieces
        values = values[pieces.step]
        mean_days = sum_by_group(pieces.mean_day_cell, values * pieces.mean_day_h, 12 * 24)
        days = sum_by_group(pieces.day_cell, values * pieces.length_h, (self.day_count + 2) * 24)[24:-24]
        totals = np.concatenate([mean_days, days]).reshape(-1, 24)
        totals[self.is_unknown] = np.nan
        return totals


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        if inputs.settings.sodis and (series := series_of(dataset, "uv", inputs)) is not None:
            for rows in _rows(series.daytime, dataset, inputs):
                yield Result("sodis_feasibility", dataset.dataset, rows)


def _rows(series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Iterator[Columns]:
    best_deg = best_tilts(dataset, "uv", inputs)
    grid, broadband = _Grid(series, series.days.first, len(series.days)), series_of(dataset, "broadband", inputs)
    of_broadband = None if broadband is None else _Grid(broadband.daytime, grid.first_day, grid.day_count)
    air = weather.weather_at("temp_air_c", series.middle_s, dataset, inputs)
    temp_air_c = _filled(grid.mean(air.values, otherwise=np.nan))
    of_uv = provenance_of(dataset, "uv", inputs)
    provenance = {
        "temperature_source": air.sources(series.month, series.mean_day_h)[:12],
        "uv_source": of_uv["light_source"],
        "is_uv_indicative": of_uv["is_indicative"],
    }

    atmospheres = monthly_atmospheres(dataset, inputs, series.months.albedo.tolist())
    uvb_share = doses.uvb_shares(series, atmospheres, dataset, inputs)

    # Sunlight that comes from other sites or from sunshine hours may be too high in every day of a month.
    is_estimate = dataset.is_estimated or bool(dataset.derived_from)
    if is_estimate:
        sure_share = budgets.evidence_of(dataset, "uv", inputs).sure_share(max(best_deg.values(), default=0))
    else:
        of_dull_days = _sure_shares_of_dull_days(series, dataset, inputs)

    # The share of each hour in which UV was measured and GHI was not. There, the UV knows better than a filled gap.
    with_uv, with_ghi = (one.loaded_share for one in (grid, of_broadband or grid))
    uv_alone = np.nan_to_num(with_uv - with_ghi).clip(0)

    @cache
    def from_uv(waveband_nm: Waveband) -> IrradianceSeries:
        """For a long waveband, the UV stands for all sunlight."""
        if waveband_nm[1] <= UV_LIKE_NM:
            return doses.from_uv(series, uvb_share, waveband_nm, atmospheres)
        return doses.from_broadband(series, waveband_nm, atmospheres)

    @cache
    def on_plane(plane: _Plane, waveband_nm: Waveband) -> Floats:
        if waveband_nm[1] <= UV_LIKE_NM:
            return grid.total(plane.poa(from_uv(waveband_nm)))

        def assumed() -> Floats:
            # The share is at the high end, so that the water is not taken to be too warm.
            return grid.total(plane.poa(from_uv(waveband_nm))) / TYPICAL_SHARE

        if of_broadband is None:
            return assumed()
        measured = of_broadband.total(plane.poa(doses.from_broadband(of_broadband.series, waveband_nm, atmospheres)))
        if not (uv_alone.any() or np.isnan(measured[~grid.is_unknown]).any()):
            return np.where(grid.is_unknown[:, None], np.nan, measured)
        stand_in = assumed()
        return np.where(np.isnan(measured), stand_in, measured + uv_alone * (stand_in - measured))

    for name, rule in inputs.settings.sodis.items():
        waveband_nm = rule.waveband_nm[0], rule.waveband_nm[1]
        lit_h = grid.total(series.lit_share(rule.exposure_hours))[:12]
        for plane in _planes(rule, best_deg, inputs.location.equator_azimuth_deg):
            passed = doses.share_above_cutoff(rule.cutoff_nm, waveband_nm, partial(on_plane, plane))
            hours = Hours(on_plane(plane, waveband_nm), passed, on_plane(plane, BROADBAND_NM), temp_air_c, lit_h)
            columns = central = expose(rule, hours, series.days, dataset.is_typical_year)
            if is_estimate:
                columns = expose(rule, hours.dimmed(sure_share), series.days, dataset.is_typical_year)
                columns["warning"] = [_at_the_low_end(sure_share, other) for other in columns["warning"]]
                columns |= _advice(columns, central)
            elif (of_dull_days < 1).any():
                low = expose(rule, hours.dimmed(of_dull_days), series.days, dataset.is_typical_year)
                columns = central | _advice(low, central)
            columns["central_days_needed"] = central["days_needed"]
            keys = {"parameters": name, "plane": plane.name, "period": MONTHS}
            angles = {"tilt_deg": np.array(plane.tilt_deg), "azimuth_deg": plane.azimuth_deg}
            yield where(series.is_usable, keys | angles | columns | provenance)


def _sure_shares_of_dull_days(series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Floats:
    """What advice from loaded radiation may count on, as a column for the rows of `Hours`."""
    missing_pct = np.full(12, 100) if dataset.step == "monthly" else np.nan_to_num(100 - series.months.coverage_pct)
    drawn_share = np.where(series.is_usable & (missing_pct >= _NEGLIGIBLE_GAP_PCT), missing_pct / 100, 0)
    evidence = budgets.evidence_of(dataset, "uv", inputs)
    by_month = np.array([evidence.sure_share_of_dull_days(share) for share in drawn_share])
    return np.concatenate([by_month, by_month[series.days.month % 12]])[:, None]


def _advice(low: Mapping[str, Any], central: Mapping[str, Any]) -> dict[str, list[Any]]:
    """By month, the days that are enough both at the low end and at the central value, and their verdict."""
    days_needed, verdicts = [], []
    for month, (sure, likely) in enumerate(zip(low["days_needed"], central["days_needed"], strict=True)):
        # Dimmer days can rank otherwise, and so be drawn into luckier pairs.
        days_needed.append(sure and likely and max(sure, likely))
        if days_needed[-1] == likely:
            verdicts.append(central["verdict"][month])
        elif sure:
            verdicts.append(coded("two_days", "{verdict}; one day is unsure", verdict=low["verdict"][month]))
        else:
            verdicts.append(_UNSURE)
    return {"days_needed": days_needed, "verdict": verdicts}


def _at_the_low_end(sure_share: float, other_warning: str | None) -> str:
    own = coded(
        "low_end_only",
        "the sunlight is estimated, so only the low end of its range is counted on, {share_pct:.0f} % of it",
        share_pct=100 * sure_share,
    )
    return joined([other_warning, own])


def _planes(rule: Sodis, best_deg: Mapping[str, float], equator_deg: float) -> Iterator[_Plane]:
    yield _Plane("horizontal", (0,) * 12, equator_deg)
    yield _Plane("optimum", tuple(best_deg.get(month, 0) for month in MONTHS), equator_deg)
    if rule.tilt_deg is not None:
        yield _Plane("roof", (rule.tilt_deg,) * 12, equator_deg if rule.azimuth_deg is None else rule.azimuth_deg)


def _filled(temp_c: Floats) -> Floats:
    """Hours without a step take the nearest earlier hour's temperature, or the first one's."""
    first = np.isfinite(temp_c).argmax(axis=1)[:, None]
    latest = np.maximum.accumulate(np.where(np.isfinite(temp_c), np.arange(24), first), axis=1)
    return np.take_along_axis(temp_c, latest, axis=1)


ANALYSIS = Analysis(
    "sodis",
    version=9,
    outputs=("sodis_feasibility",),
    run=run,
    reads=(*SERIES_TABLES, *budgets.READS, *weather.READS, "optimum_orientation", "internal.atmosphere"),
    settings=("sodis", "weather", "ranges"),
    topics=("water", "disinfection"),
)
