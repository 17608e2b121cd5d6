"""Whether sunlight meets each rule of solar disinfection, month by month."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from tiltcore import intervals
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import Waveband
from tiltcore.clearsky.wavebands import BROADBAND_NM
from tiltcore.days import Days
from tiltcore.periods import HOUR_S, MONTHS
from tiltcore.series import IrradianceSeries
from tiltcore.uv import TYPICAL_SHARE
from tiltcore.water import sodis
from warehouse.analyses.orientation.optima import best_tilts
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.atmosphere import monthly_atmospheres
from warehouse.analyses.resource.series import SERIES_TABLES, provenance_of, series_of
from warehouse.analyses.water import doses
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where
from warehouse.settings.treatment import Sodis


class _Hours(NamedTuple):
    """By solar hour (columns): the twelve mean days, and then each day of the UV record."""

    waveband_w_m2: Floats
    poa_w_m2: Floats
    temp_air_c: Floats


@dataclass(frozen=True)
class _Grid:
    """Puts a record's steps on the rows and columns of `_Hours`."""

    series: IrradianceSeries
    first_day: int
    day_count: int

    @cached_property
    def _pieces(self) -> tuple[Ints, Ints, Floats]:
        """The steps cut at whole solar hours: each piece's step, hour, and length [h]."""
        steps = self.series
        start_s = steps.solar_hour * HOUR_S - steps.duration_s / 2
        piece_s, length_s, step = intervals.cut(start_s, start_s + steps.duration_s, HOUR_S, 0)
        return step, ((piece_s + length_s / 2) // HOUR_S).astype(np.int64) % 24, length_s / HOUR_S

    @cached_property
    def _is_complete(self) -> Bools:
        complete = self.series.days.first + np.flatnonzero(self.series.days.is_complete)
        return np.isin(self.first_day + np.arange(self.day_count), complete)

    @property
    def loaded_share(self) -> Floats:
        """The share of each hour's daylight that loaded values cover."""
        return safe_divide(self.total(1.0 * (self.series.day_share > 0)), self.total(np.ones(len(self.series))))

    def total(self, values: Floats) -> Floats:
        steps, (step, hour, length_h) = self.series, self._pieces
        day, part = steps.day[step] - self.first_day, values[step] * length_h
        weight = steps.mean_day_h * HOUR_S / steps.duration_s
        mean_days = sum_by_group(steps.month[step] * 24 + hour, part * weight[step], 288).reshape(12, 24)
        mean_days[~self.series.is_usable] = np.nan

        inside = (day >= 0) & (day < self.day_count)
        days = sum_by_group((day * 24 + hour)[inside], part[inside], self.day_count * 24).reshape(-1, 24)
        days[~self._is_complete] = np.nan
        return np.vstack([mean_days, days])


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        if inputs.settings.sodis and (series := series_of(dataset, "uv", inputs)) is not None:
            for rows in _rows(series.daytime, dataset, inputs):
                yield Result("sodis_feasibility", dataset.dataset, rows)


def _rows(series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Iterator[Columns]:
    best_deg, azimuth_deg = best_tilts(dataset, "uv", inputs), inputs.location.equator_azimuth_deg
    grid, broadband = _Grid(series, series.days.first, len(series.days)), series_of(dataset, "broadband", inputs)
    of_broadband = None if broadband is None else _Grid(broadband.daytime, grid.first_day, grid.day_count)
    air = weather.weather_at("temp_air_c", series.middle_s, dataset, inputs)
    temp_air_c = _filled(safe_divide(grid.total(air.values), grid.total(np.ones(len(series))), otherwise=np.nan))
    of_uv = provenance_of(dataset, "uv", inputs)
    provenance = {
        "temperature_source": air.sources(series.month, series.mean_day_h)[:12],
        "uv_source": of_uv["light_source"],
        "is_uv_indicative": of_uv["is_indicative"],
    }

    atmospheres = monthly_atmospheres(dataset, inputs, series.months.albedo.tolist())
    uvb_share = doses.uvb_shares(series, atmospheres, dataset, inputs)

    # The share of each hour in which UV was measured and GHI was not. There, the UV knows better than a filled gap.
    with_uv, with_ghi = (one.loaded_share for one in (grid, of_broadband or grid))
    uv_alone = np.nan_to_num(with_uv - with_ghi).clip(0)

    def on_plane(tilt_deg: Floats, waveband_nm: Waveband) -> Floats:
        def total(on: _Grid, band: IrradianceSeries) -> Floats:
            return on.total(band.poa(tilt_deg[band.month], azimuth_deg))

        if waveband_nm[1] <= doses.UV_LIKE_NM:
            return total(grid, doses.from_uv(series, uvb_share, waveband_nm, atmospheres))
        # The share is at the high end, so that the water is not taken to be too warm.
        assumed = total(grid, doses.from_broadband(series, waveband_nm, atmospheres)) / TYPICAL_SHARE
        if of_broadband is None:
            return assumed
        measured = total(of_broadband, doses.from_broadband(of_broadband.series, waveband_nm, atmospheres))
        return np.where(np.isnan(measured), assumed, measured + uv_alone * (assumed - measured))

    planes = {"horizontal": np.zeros(12), "optimum": np.array([best_deg.get(month, 0.0) for month in MONTHS], float)}
    for plane, tilt_deg in planes.items():
        poa_w_m2 = on_plane(tilt_deg, BROADBAND_NM)
        for name, rule in inputs.settings.sodis.items():
            waveband_w_m2 = on_plane(tilt_deg, (rule.waveband_nm[0], rule.waveband_nm[1]))
            columns = _expose(rule, _Hours(waveband_w_m2, poa_w_m2, temp_air_c), grid, dataset)
            keys = {"parameters": name, "plane": plane, "period": MONTHS, "tilt_deg": tilt_deg}
            yield where(series.is_usable, keys | columns | provenance | {"is_indicative": rule.is_indicative})


def _filled(temp_c: Floats) -> Floats:
    """Hours without a step take the nearest earlier hour's temperature, or the first one's."""
    first = np.isfinite(temp_c).argmax(axis=1)[:, None]
    latest = np.maximum.accumulate(np.where(np.isfinite(temp_c), np.arange(24), first), axis=1)
    return np.take_along_axis(temp_c, latest, axis=1)


def _expose(rule: Sodis, hours: _Hours, grid: _Grid, dataset: Dataset) -> dict[str, Any]:
    low_nm, high_nm = rule.waveband_nm
    first_h, last_h = rule.exposure_hours
    exposed = (np.minimum(np.arange(24) + 1, last_h) - np.maximum(np.arange(24), first_h)).clip(0)
    dose_wh_m2 = hours.waveband_w_m2 * exposed
    container = sodis.Container(rule.water_depth_m, rule.absorptance, rule.heat_loss_w_m2_k)
    temp_water_c = sodis.water_temperature(hours.poa_w_m2, hours.temp_air_c, exposed, container)
    # A day without irradiation has no temperature here, and needs none.
    factor = sodis.thermal_factor(
        np.nan_to_num(temp_water_c), rule.thermal_from_c, rule.thermal_full_c, rule.thermal_factor
    )
    progress = dose_wh_m2 * factor / rule.dose_wh_m2

    mean_day, lit_h = progress[:12].sum(axis=1), grid.total(grid.series.lit_share(rule.exposure_hours))[:12]
    days = _days(progress[12:].sum(axis=1), grid.series.days, dataset.is_typical_year)
    one, two = (days[share] >= rule.required_days_pct for share in ("one_day_pct", "two_day_pct"))
    needed = [1 if in_one else 2 if in_two else None for in_one, in_two in zip(one, two, strict=True)]
    return {
        "waveband": f"{low_nm:g}-{high_nm:g} nm",
        "dose_wh_m2_day": dose_wh_m2[:12].sum(axis=1),
        "required_dose_wh_m2": rule.dose_wh_m2,
        "temp_water_c": temp_water_c[:12].max(axis=1),
        "log_reduction": rule.log_reduction * mean_day,
        "hours_to_dose_h": sodis.hours_to_dose(progress[:12], lit_h),
        **days,
        "days_needed": needed,
        "verdict": [_verdict(count, rule) for count in needed],
    }


def _verdict(days_needed: int | None, rule: Sodis) -> str:
    share = f"{rule.required_days_pct:g} % of days"
    if days_needed is None:
        return f"rule not met: two days are enough on under {share}"
    return f"rule met in {'one day' if days_needed == 1 else 'two days'} on at least {share}"


def _days(progress: Floats, days: Days, is_cyclic: bool) -> dict[str, Floats]:
    """Each month's shares and runs, from each day's share of the dose, which is NaN on days that are not complete."""
    progress, month = days.realizations(progress), days.month % 12
    is_cyclic &= len(days) == 365
    is_failing = progress < 1
    last = progress[:, :1] if is_cyclic else np.full((len(progress), 1), np.nan)
    with_next = progress + np.c_[progress[:, 1:], last]

    def count(is_counted: Bools) -> Floats:
        return sum_by_group(month, is_counted.sum(axis=0), 12)

    def longest(lengths: Ints) -> Floats:
        """In the median realization."""
        by_month = np.sort([lengths[:, month == one].max(axis=1, initial=0) for one in range(12)])
        return np.asarray(by_month[:, len(lengths) // 2])

    one_day = safe_divide(count(progress >= 1), count(progress >= 0), otherwise=np.nan)
    # Among the days that failed, those whose next day is known speak for all; where none is, none is taken to pass.
    rescued = safe_divide(count(is_failing & (with_next >= 1)), count(is_failing & (with_next >= 0)))
    if is_cyclic:
        whole_runs = sodis.run_lengths(np.tile(is_failing, 3))[:, 365:730].clip(0, 365)
    else:
        whole_runs = sodis.run_lengths(is_failing)
    return {
        "observed_days": sum_by_group(month, days.is_observed, 12),
        "one_day_pct": (100 * one_day).round(9),
        "two_day_pct": (100 * (one_day + (1 - one_day) * rescued)).round(9),
        "failing_run_days": longest(sodis.run_lengths(is_failing, np.diff(month, prepend=-1) != 0)),
        "whole_failing_run_days": longest(whole_runs),
    }


ANALYSIS = Analysis(
    "sodis",
    version=3,
    outputs=("sodis_feasibility",),
    run=run,
    reads=(*SERIES_TABLES, *weather.READS, "optimum_orientation", "internal.atmosphere"),
    settings=("sodis", "weather"),
    topics=("water", "disinfection"),
)
