"""The PV model against a system's measured in-plane irradiance and power."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tiltcore import intervals, periods
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.irradiance.transposition import PoaComponents
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.pv.power import STC_W_M2
from tiltcore.series import IrradianceSeries
from tiltcore.solarposition import sun_position
from tiltcore.stats.scores import score
from warehouse.analyses.pv.arrays import Array, Planes, conditions, installed, usual_atmosphere
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.analyses.resource.weather import coarse_rows
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats

READS = ("internal.measurements",)

_MAX_ZENITH_DEG = 80
_LIMITS = {"poa_w_m2": (-50, 2000), "power_w": (-np.inf, np.inf)}
_WHOLE = 0.95
_MIN_SAMPLES = 3
# An outage gives under this share of the model, while the model gives over a tenth of its highest.
_OUTAGE = 0.05
_MIN_CORRECTION_DAYS, _MIN_CORRECTION_R2, _CREDIBLE_CORRECTIONS = 14, 0.8, (0.5, 1.5)

Row = dict[str, Any]


class _Values(NamedTuple):
    start_s: Floats
    end_s: Floats
    values: Floats

    def over(self, other: "_Values") -> "_Values":
        return other._replace(values=intervals.mean_over(*self, other.start_s, other.end_s, _WHOLE))


def _measured(dataset: Dataset, name: str, array: Array, inputs: Inputs) -> _Values:
    rows = coarse_rows(inputs.rows("internal.measurements", dataset), _LIMITS)
    start_s = corrected_starts_s(rows, dataset, inputs)
    values = floats(rows, name)
    # A few are a logger's error codes. Many are a wrong unit or rating, which the scores should show.
    if name == "power_w" and (is_code := np.abs(values) > 1.5 * STC_W_M2 * array.system.rated_kwp).mean() < 0.01:
        values = np.where(is_code, np.nan, values)
    return _Values(start_s, start_s + floats(rows, "duration_s"), values)


def _datasets_of(array: Array, inputs: Inputs) -> list[Dataset]:
    """Nothing is scored on a plane that the settings leave open: the real one need not be the optimum."""
    is_placed = array.orientation_source in ("given", "tracking")
    return [one for one in inputs.datasets if one.system == array.name and is_placed and not one.is_typical_year]


def against_model(
    array: Array, series: IrradianceSeries, planes: Planes, output: Floats, dataset: Dataset, inputs: Inputs
) -> Iterator[Row]:
    """Rows of `pv_scores`: in-plane irradiance under every sky model, and power under the system's own."""
    if dataset.is_typical_year:
        return
    for other in _datasets_of(array, inputs):
        sky_model = "dni" if array.system.is_cpv else array.sky_model
        models = {("power", sky_model): output * array.system.rated_kwp * STC_W_M2}
        if not array.system.is_cpv:
            models |= {("poa", name): array.plane(planes, name).total for name in SKY_MODELS}
        for (quantity, name), values in models.items():
            measured = _measured(other, "power_w" if quantity == "power" else "poa_w_m2", array, inputs)
            if np.isfinite(measured.values).any():
                keys = {
                    "system": array.name,
                    "quantity": quantity,
                    "sky_model": name,
                    "measured_dataset": other.dataset,
                }
                yield from _scored(keys, *_paired(series, values, measured, dataset, other, inputs), inputs)


def _paired(
    series: IrradianceSeries, values: Floats, measured: _Values, dataset: Dataset, other: Dataset, inputs: Inputs
) -> tuple[_Values, _Values]:
    """The model and the measurements over the same intervals: the coarser of the two's."""
    modelled = _Values(series.middle_s - series.duration_s / 2, series.middle_s + series.duration_s / 2, values)
    if dataset.step == other.step == "subdaily":
        modelled = modelled._replace(values=np.where(series.day_share > 0, values, np.nan))  # not in filled gaps
        if np.median(measured.end_s - measured.start_s) > np.median(series.duration_s):
            return modelled.over(measured), measured
        return modelled, measured.over(modelled)
    offset_s = periods.solar_offset_s(inputs.site.longitude_deg)
    midnight_s = (series.days.first + np.arange(len(series.days))) * float(DAY_S) - offset_s
    days = _Values(
        midnight_s, midnight_s + DAY_S, np.where(series.days.is_observed, series.by_day(values) / 24, np.nan)
    )
    if other.step != "subdaily":
        return days.over(measured), measured
    # Inverters seldom log the night, so a day is whole when its hours of high sun are.
    by_step = measured.over(modelled).values
    by_step[np.isnan(by_step) & (series.sun.zenith_deg > _MAX_ZENITH_DEG)] = 0
    return days, days._replace(values=series.by_day(by_step) / 24)


def _scored(keys: Row, modelled: _Values, measured: _Values, inputs: Inputs) -> Iterator[Row]:
    duration_s, ours, theirs = measured.end_s - measured.start_s, modelled.values, measured.values
    middle_s = measured.start_s + duration_s / 2
    is_high = (duration_s > 3 * HOUR_S) | (sun_position(middle_s, 0, inputs.location).zenith_deg < _MAX_ZENITH_DEG)
    is_paired = is_high & ~np.isnan(ours + theirs)
    is_outage = is_paired & (theirs < _OUTAGE * ours) & (ours > 0.1 * ours[is_paired].max(initial=0))
    is_used = is_paired & ~is_outage
    if is_used.sum() < _MIN_SAMPLES or not theirs[is_used].mean() > 0:
        return
    scores = score(ours[is_used], theirs[is_used])
    _, day = np.unique(periods.solar_day(middle_s[is_used], inputs.site.longitude_deg), return_inverse=True)
    day_count = int(np.maximum(sum_by_group(day, duration_s[is_used] / DAY_S, 0).round(), 1).sum())
    factor = float(safe_divide(theirs[is_used] @ duration_s[is_used], ours[is_used] @ duration_s[is_used]))
    note = None
    if not _CREDIBLE_CORRECTIONS[0] <= factor <= _CREDIBLE_CORRECTIONS[1]:
        note = "The two differ in size; check the unit, the rating, and that the column is not a running total."
    elif np.isnan(scores.r) or scores.r**2 < _MIN_CORRECTION_R2:
        note = "The two differ in shape; check the clock, daylight saving, and the plane."
    elif day_count < _MIN_CORRECTION_DAYS:
        note = f"A correction needs {_MIN_CORRECTION_DAYS} days."
    counts = {"sample_count": int(is_used.sum()), "day_count": day_count, "outage_count": int(is_outage.sum())}
    yield keys | counts | scores.relative() | {"correction_factor": np.nan if note else factor, "note": note}


def power_from_measured_plane(inputs: Inputs) -> Iterator[Row]:
    """Rows of `pv_scores` for the chain after transposition. All irradiance takes the sky's incidence loss."""
    for dataset in (one for one in inputs.datasets if one.system and one.step == "subdaily"):
        for array in installed(dataset, inputs, "isotropic"):
            if array.system.is_cpv or dataset not in _datasets_of(array, inputs):
                continue
            poa, power = (_measured(dataset, name, array, inputs) for name in ("poa_w_m2", "power_w"))
            time_s, nothing = (poa.start_s + poa.end_s) / 2, np.zeros(len(poa.values))
            usual = usual_atmosphere(periods.month_and_hour(time_s, inputs.site.longitude_deg) // 24, dataset, inputs)
            weather, _, _ = conditions(time_s, sun_position(time_s, 0, inputs.location), usual, dataset, inputs)
            plane = PoaComponents(nothing, np.nan_to_num(poa.values).clip(0), nothing, nothing)
            watts = array.output_from(plane, weather)[-1] * array.system.rated_kwp * STC_W_M2
            watts[np.isnan(poa.values)] = np.nan
            keys = {
                "system": array.name,
                "quantity": "power",
                "sky_model": "measured_poa",
                "measured_dataset": dataset.dataset,
            }
            yield from _scored(keys, poa._replace(values=watts), power, inputs)


def correction(system: str, scores: list[Row]) -> float:
    """The factor of the longest credible record of power; that of the whole chain before that from the plane on."""
    credible = [
        row for row in scores if (row["system"], row["quantity"]) == (system, "power") and row["correction_factor"] > 0
    ]
    best = max(credible, key=lambda row: (row["sky_model"] != "measured_poa", row["day_count"]), default=None)
    return best["correction_factor"] if best else np.nan
