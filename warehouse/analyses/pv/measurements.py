"""The PV model against a system's measured in-plane irradiance, power and module temperature."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tiltcore import intervals, periods
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.irradiance.transposition import PoaComponents
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.pv.power import STC_W_M2, Module, module_temp_rise_c
from tiltcore.series import IrradianceSeries
from tiltcore.solarposition import sun_position
from tiltcore.stats.scores import score
from warehouse.analyses.pv.arrays import Array, Planes, conditions, installed, usual_atmosphere
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.analyses.resource.weather import coarse_rows, weather_at
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats
from warehouse.language.stored import coded

READS = ("internal.measurements",)

_MAX_ZENITH_DEG = 80
_POWERS, _TEMPERATURE = ("power", "dc_power"), "module_temp_rise"
# Each quantity's column, and the limits of its values.
_COLUMNS = {
    "poa": ("poa_w_m2", (-50, 2000)),
    "power": ("power_w", (-np.inf, np.inf)),
    "dc_power": ("dc_power_w", (-np.inf, np.inf)),
    _TEMPERATURE: ("temp_module_c", (-60, 95)),
}
_LAGS_MIN, _MIN_LAG_SAMPLES = range(-180, 181, 30), 30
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


def _measured(quantity: str, array: Array, dataset: Dataset, other: Dataset, inputs: Inputs) -> _Values | None:
    """From the dataset `other`, if it has the quantity. A module's rise is over the air that `dataset` has."""
    name, limits = _COLUMNS[quantity]
    if name not in (rows := inputs.rows("internal.measurements", other)).columns:
        return None
    rows = coarse_rows(rows, {name: limits})
    start_s, duration_s, values = (
        corrected_starts_s(rows, other, inputs),
        floats(rows, "duration_s"),
        floats(rows, name),
    )
    # A few are a logger's error codes. Many are a wrong unit or rating, which the scores should show.
    if quantity in _POWERS and (is_code := np.abs(values) > 1.5 * STC_W_M2 * array.rated_kwp).mean() < 0.01:
        values = np.where(is_code, np.nan, values)
    if quantity == _TEMPERATURE:
        air_c = weather_at("temp_air_c", start_s + duration_s / 2, dataset, inputs).values
        values = np.where(values == 0, np.nan, values - air_c)  # loggers write 0 for a sensor that is off
    return _Values(start_s, start_s + duration_s, values)


def _datasets_of(array: Array, inputs: Inputs) -> list[Dataset]:
    """Nothing is scored on a plane that the settings leave open: the real one need not be the optimum."""
    is_placed = array.orientation_source in ("given", "tracking")
    return [one for one in inputs.datasets if one.system == array.name and is_placed and not one.is_typical_year]


def against_model(
    array: Array, series: IrradianceSeries, planes: Planes, output: Floats, dataset: Dataset, inputs: Inputs
) -> Iterator[Row]:
    """Rows of `pv_scores`: in-plane irradiance under every sky model, and the rest under the system's own."""
    if dataset.is_typical_year:
        return
    for other in _datasets_of(array, inputs):
        sky_model = "dni" if array.system.is_cpv else array.sky_model
        own = _of_the_chain(array, output, series.middle_s, dataset, inputs)
        models = {(quantity, sky_model): values for quantity, values in own.items()}
        # GHI that was modelled from this plane would only be compared with itself.
        if array.system.has_one_plane and not (dataset.is_from_plane and dataset.system == array.name):
            models |= {("poa", name): array.plane(planes, name).total for name in SKY_MODELS}
        is_by_step = dataset.step == other.step == "subdaily"
        for (quantity, name), values in models.items():
            if quantity == _TEMPERATURE and not is_by_step:
                continue
            if measured := _measured(quantity, array, dataset, other, inputs):
                pair = partial(_paired, series, values, dataset=dataset, other=other, inputs=inputs)
                lag_min = _lag_min(pair, measured) if is_by_step and quantity in _POWERS else 0
                yield from _scored(_keys(array, quantity, name, other), *pair(measured), inputs, lag_min)


def _of_the_chain(array: Array, output: Floats, time_s: Floats, dataset: Dataset, inputs: Inputs) -> dict[str, Floats]:
    """What a logger would record of each quantity. A clipping inverter lowers the DC power that it draws."""
    rated_w, (on_front, *_, dc, ac) = array.rated_kwp * STC_W_M2, output
    modelled = {"power": ac * rated_w, "dc_power": np.minimum(dc, array.system.electrics.dc_limit) * rated_w}
    if array.system.follows_from_its_plane and isinstance(array.module, Module):
        wind_m_s = weather_at("wind_speed_m_s", time_s, dataset, inputs).values
        modelled[_TEMPERATURE] = module_temp_rise_c(on_front * STC_W_M2, wind_m_s, array.module)
    return modelled


def _keys(array: Array, quantity: str, sky_model: str, measured: Dataset) -> Row:
    return {"system": array.name, "quantity": quantity, "sky_model": sky_model, "measured_dataset": measured.dataset}


def _lag_min(pair: Callable[[_Values], tuple[_Values, _Values]], measured: _Values) -> int:
    """A shift of the measurements that halves what the model leaves unexplained; else 0."""

    def unexplained(lag_min: int) -> float:
        moved = measured._replace(start_s=measured.start_s + 60 * lag_min, end_s=measured.end_s + 60 * lag_min)
        ours, theirs = (one.values for one in pair(moved))
        is_paired = ~np.isnan(ours + theirs)
        r = score(ours[is_paired], theirs[is_paired]).r if is_paired.sum() >= _MIN_LAG_SAMPLES else np.nan
        return 1 - r**2 if r > 0 else 1

    best_min = min(_LAGS_MIN, key=unexplained)
    return best_min if unexplained(best_min) < unexplained(0) / 2 else 0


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


def _scored(keys: Row, modelled: _Values, measured: _Values, inputs: Inputs, lag_min: int = 0) -> Iterator[Row]:
    duration_s, ours, theirs = measured.end_s - measured.start_s, modelled.values, measured.values
    middle_s = measured.start_s + duration_s / 2
    is_high = (duration_s > 3 * HOUR_S) | (sun_position(middle_s, 0, inputs.location).zenith_deg < _MAX_ZENITH_DEG)
    is_paired = is_high & ~np.isnan(ours + theirs)
    is_outage = is_paired & (theirs < _OUTAGE * ours) & (ours > 0.1 * ours[is_paired].max(initial=0))
    is_outage &= keys["quantity"] != _TEMPERATURE
    is_used = is_paired & ~is_outage
    if is_used.sum() < _MIN_SAMPLES or not theirs[is_used].mean() > 0:
        return
    scores = score(ours[is_used], theirs[is_used])
    _, day = np.unique(periods.solar_day(middle_s[is_used], inputs.site.longitude_deg), return_inverse=True)
    day_count = int(np.maximum(sum_by_group(day, duration_s[is_used] / DAY_S, 0).round(), 1).sum())
    factor = float(safe_divide(theirs[is_used] @ duration_s[is_used], ours[is_used] @ duration_s[is_used]))
    note, in_degrees = _why_no_correction(factor, scores.r, day_count, lag_min), dict.fromkeys(("mbd_c", "rmsd_c"))
    if keys["quantity"] == _TEMPERATURE:
        in_degrees = {"mbd_c": scores.bias, "rmsd_c": scores.rmse}
        note = coded("in_degrees", "In degrees, MBD is {mbd_c:+.1f} °C and RMSD {rmsd_c:.1f} °C.", **in_degrees)
    counts = {"sample_count": int(is_used.sum()), "day_count": day_count, "outage_count": int(is_outage.sum())}
    yield (
        keys | counts | scores.relative() | in_degrees | {"correction_factor": np.nan if note else factor, "note": note}
    )


def _why_no_correction(factor: float, r: float, day_count: int, lag_min: int) -> str | None:
    if lag_min:
        return coded(
            "lagged",
            "They agree far better with the measurements moved by {lag_min:+d} min; check the clock and azimuth.",
            lag_min=lag_min,
        )
    if not _CREDIBLE_CORRECTIONS[0] <= factor <= _CREDIBLE_CORRECTIONS[1]:
        return coded(
            "differs_in_size",
            "The two differ in size; check the unit, the rating, and that the column is not a running total.",
        )
    if np.isnan(r) or r**2 < _MIN_CORRECTION_R2:
        return coded("differs_in_shape", "The two differ in shape; check the clock, daylight saving, and the plane.")
    if day_count < _MIN_CORRECTION_DAYS:
        return coded("too_few_days", "A correction needs {days} days.", days=_MIN_CORRECTION_DAYS)
    return None


def power_from_measured_plane(inputs: Inputs) -> Iterator[Row]:
    """Rows of `pv_scores` for the chain after transposition. All irradiance takes the sky's incidence loss."""
    for dataset in (one for one in inputs.datasets if one.system and one.step == "subdaily"):
        for array in installed(dataset, inputs, "isotropic"):
            if array.system.follows_from_its_plane and dataset in _datasets_of(array, inputs):
                yield from _from_plane(array, dataset, inputs)


def _from_plane(array: Array, dataset: Dataset, inputs: Inputs) -> Iterator[Row]:
    if not (poa := _measured("poa", array, dataset, dataset, inputs)):
        return
    time_s, nothing = (poa.start_s + poa.end_s) / 2, np.zeros(len(poa.values))
    usual = usual_atmosphere(periods.month_and_hour(time_s, inputs.site.longitude_deg) // 24, dataset, inputs)
    weather, _, _ = conditions(time_s, sun_position(time_s, 0, inputs.location), usual, dataset, inputs)
    output = array.output_from(PoaComponents(nothing, np.nan_to_num(poa.values).clip(0), nothing, nothing), weather)
    output[:, np.isnan(poa.values)] = np.nan
    for quantity, values in _of_the_chain(array, output, time_s, dataset, inputs).items():
        if measured := _measured(quantity, array, dataset, dataset, inputs):
            keys = _keys(array, quantity, "measured_poa", dataset)
            yield from _scored(keys, poa._replace(values=values), measured, inputs)


def correction(system: str, scores: list[Row]) -> float:
    """The factor of a credible record of power: of the whole chain first, then of AC, then of the longest."""
    credible = [
        row for row in scores if row["system"] == system and row["quantity"] in _POWERS and row["correction_factor"] > 0
    ]
    best = max(
        credible,
        key=lambda row: (row["sky_model"] != "measured_poa", row["quantity"] == "power", row["day_count"]),
        default=None,
    )
    return best["correction_factor"] if best else np.nan
