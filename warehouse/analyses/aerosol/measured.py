"""The clear-sky model against measured clear periods, and those against a clean sky with the model's bias taken out."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.clearsky import clear_periods
from tiltcore.clearsky.spectrl2 import AtmosphericState, ClearSkyIrradiance, clear_skies
from tiltcore.series import COMPONENTS
from tiltcore.solarposition import sun_position
from tiltcore.stats.scores import score
from warehouse.analyses.aerosol import effects
from warehouse.analyses.aerosol.days import days_to_model, hours_of
from warehouse.analyses.aerosol.effects import MAX_ZENITH_DEG, ClearSkySteps
from warehouse.analyses.resource.aerosol_samples import Samples, with_optical_depth
from warehouse.analyses.resource.atmosphere import MIN_SAMPLED_DAYS, VARIABLES
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import by_column, where
from warehouse.frames import floats, seconds

BASIS = "measured"

_PARTS = ("ghi", "dni", "dhi")
_PROVIDERS = tuple(f"{part}_clear_w_m2" for part in _PARTS)
_MIN_SAMPLES = 10
_DAYS_AT_ONCE = 31
_MOST_DEPARTURE = 0.1
_LEAST_MEASURED = 0.5  # of a month's hours with the sun above 10°
# Clear steps of under ten minutes are many and alike, so a long record is thinned to about this many.
_MOST_STEPS = 200_000


class _Observed(NamedTuple):
    time_s: Floats
    irradiance: Floats
    """GHI, DNI and DHI (rows); NaN where they were not supplied."""

    def where(self, is_kept: Bools | slice) -> "_Observed":
        return _Observed(self.time_s[is_kept], self.irradiance[:, is_kept])


def run(inputs: Inputs) -> Iterator[Result]:
    sources = [one for one in with_optical_depth(inputs) if one.dataset.step != "monthly"]
    for dataset in inputs.datasets:
        # Typical years have no dates to share.
        usable = [
            one
            for one in sources
            if one.dataset == dataset or not (one.dataset.is_typical_year or dataset.is_typical_year)
        ]
        if dataset.step == "subdaily" and usable:
            yield from _against_the_provider(dataset, usable, inputs)
            if dataset.origin != "modelled":
                yield from _against_measurements(dataset, usable, inputs)


def _against_the_provider(dataset: Dataset, sources: list[Samples], inputs: Inputs) -> Iterator[Result]:
    rows = inputs.rows("radiation", dataset)
    if not set(_PROVIDERS) & set(rows.columns):
        return
    time_s = corrected_starts_s(rows, dataset, inputs) + floats(rows, "duration_s") / 2
    source = _best(sources, time_s, dataset)
    steps = _Observed(time_s, np.array([floats(rows, name) for name in _PROVIDERS])).where(_is_matched(source, time_s))
    clear_steps, steps = _clear_steps(steps, source, dataset)
    yield from _scores("provider", None, np.array(clear_steps.skies()[0][:3]), steps, source, dataset)


def _against_measurements(dataset: Dataset, sources: list[Samples], inputs: Inputs) -> Iterator[Result]:
    rows = inputs.rows("internal.steps", dataset, "broadband").filter(pl.col("ghi_w_m2") > 0, "is_observed")
    if not rows.height:
        return
    step_s = float(rows["duration_s"].mode().min())  # type: ignore[arg-type]
    steps = _unflagged(rows.filter(duration_s=step_s), dataset, inputs)
    source = _best(sources, steps.time_s, dataset)
    steps = steps.where(np.isin(periods.solar_day(steps.time_s, inputs.site.longitude_deg), source.by_day("aod500")[0]))
    clear_steps, steps = _clear_steps(
        steps.where(_is_clear(steps, step_s, source) & _is_matched(source, steps.time_s)), source, dataset
    )
    model = np.array(clear_steps.skies()[0][:3])
    # The test of variability lets the odd steady cloud pass.
    share = steps.irradiance[0] / model[0]
    is_near = np.abs(share / (np.median(share) if len(share) else 1) - 1) <= _MOST_DEPARTURE
    model, steps = model[:, is_near], steps.where(is_near)
    yield from _scores(BASIS, clear_periods.method_for(step_s), model, steps, source, dataset)

    # Every quantity is taken on the same steps: those with all three parts, unless most have GHI alone.
    has_parts = ~np.isnan(steps.irradiance.sum(axis=0))
    if has_parts.sum() > len(has_parts) / 2:
        yield from _impact((model - steps.irradiance)[:, has_parts], steps.time_s[has_parts], source, dataset)
    elif len(has_parts):
        yield from _impact((model - steps.irradiance)[:1], steps.time_s, source, dataset)


def _impact(errors: Floats, time_s: Floats, source: Samples, dataset: Dataset) -> Iterator[Result]:
    """The days with clear steps, modelled whole and then moved to the measurements, hour by hour.

    An hour that is seldom clear keeps the corrected model: leaving it out would tilt the month towards the other hours.
    """
    inputs = source.inputs
    day = periods.solar_day(time_s, inputs.site.longitude_deg)
    day_count = np.bincount(periods.month_of(clear_days := np.unique(day)) % 12, minlength=12)
    days = days_to_model(clear_days, day_count >= MIN_SAMPLED_DAYS, interpolates=False)
    clear_steps, length_h, which = hours_of(days, source, dataset)
    cell, weight_h = effects.cell_of(clear_steps.time_s, inputs), days.weight[which] * length_h
    by_hour = _by_hour(errors, day, effects.cell_of(time_s, inputs))[:, cell]
    is_measured = ~np.isnan(by_hour[0])
    measured_share = safe_divide(
        sum_by_group(clear_steps.month, weight_h * is_measured, 12), sum_by_group(clear_steps.month, weight_h, 12)
    )
    if not (has_result := measured_share >= _LEAST_MEASURED).any():
        return
    bias, (actual, clean) = errors.mean(axis=1, keepdims=True), clear_steps.skies()
    observed = (np.array(actual[: len(errors)]) - np.where(is_measured, by_hour, bias)).clip(0)
    corrected = (np.array(clean[: len(errors)]) - bias).clip(0)
    pairs = {part: (one, other) for part, one, other in zip(_PARTS, observed, corrected, strict=False)}
    if len(errors) == len(_PARTS):
        pairs |= clear_steps.on_panels(
            *(ClearSkyIrradiance(ghi, dni, dhi, clean.uv) for ghi, dni, dhi in (observed, corrected))
        )
    months = effects.month_rows(day_count.astype(float), np.zeros(12, bool), inputs)
    yield effects.provenance(clear_steps, source)
    yield Result(
        "internal.aerosol_months", dataset.dataset, where(has_result, {**months, "measured_share": measured_share})
    )
    yield Result(
        "internal.aerosol_hours",
        dataset.dataset,
        effects.hour_rows(cell, weight_h, clear_steps.atmosphere.aod500, pairs),
    )


def _by_hour(errors: Floats, day: Ints, cell: Ints) -> Floats:
    """The mean error in each month's solar hour, whose days count alike; NaN with under three of them."""
    _, first, day_hour = np.unique(day * 288 + cell, return_index=True, return_inverse=True)
    day_count = np.bincount(cell[first], minlength=288).astype(float)
    sums = [sum_by_group(cell[first], sum_by_group(day_hour, part, 0) / np.bincount(day_hour), 288) for part in errors]
    return safe_divide(np.array(sums), day_count * (day_count >= MIN_SAMPLED_DAYS), otherwise=np.nan)


def _unflagged(rows: pl.DataFrame, dataset: Dataset, inputs: Inputs) -> _Observed:
    """Quality control has emptied a bad GHI, and has modelled the split anew where it found the supplied one bad."""
    stored = inputs.rows("radiation", dataset)
    has_split = ~(np.isnan(floats(stored, "dni_w_m2")) & np.isnan(floats(stored, "dhi_w_m2")))
    start_s, is_modelled = seconds(rows["start_utc"]), rows["is_split_modelled"].to_numpy()
    irradiance = np.array([rows[name].to_numpy() for name in COMPONENTS])
    irradiance[1:, is_modelled] = np.nan
    is_flagged = is_modelled & np.isin(start_s, corrected_starts_s(stored, dataset, inputs)[has_split])
    return _Observed(start_s + floats(rows, "duration_s") / 2, irradiance).where(~is_flagged)


def _is_matched(source: Samples, time_s: Floats) -> Bools:
    if source.dataset.step == "daily":
        return np.isin(periods.solar_day(time_s, source.inputs.site.longitude_deg), source.by_day("aod500")[0])
    return ~np.isnan(source.at("aod500", time_s))


def _best(sources: list[Samples], time_s: Floats, dataset: Dataset) -> Samples:
    """Of those that share some time: the dataset itself, else a photometer before a model, else the most shared."""

    def merit(source: Samples) -> tuple[Any, ...]:
        shared = int(_is_matched(source, time_s).sum())
        return shared >= _MIN_SAMPLES, source.dataset == dataset, source.dataset.origin == "measured", shared

    return max(sources, key=merit) if len(sources) > 1 else sources[0]


def _is_clear(steps: _Observed, step_s: float, source: Samples) -> Bools:
    """The model takes each day's mean: it must be smooth, and dim on a polluted day, or that looks like cloud."""
    location, is_clear = source.inputs.location, np.zeros(len(steps.time_s), bool)
    day = periods.solar_day(steps.time_s, location.longitude_deg)
    days, place = np.unique(day, return_inverse=True)
    atmosphere = AtmosphericState(**{name: source.on(name, days) for name in VARIABLES})
    albedo = np.array(source.inputs.albedo)[periods.month_of(days) % 12]
    for rows in np.split(np.arange(len(day)), np.searchsorted(place, np.arange(0, len(days), _DAYS_AT_ONCE)[1:])):
        sun = sun_position(steps.time_s[rows], 0, location)
        sun, rows = sun[sun.zenith_deg < 85], rows[sun.zenith_deg < 85]
        if len(rows):
            of_steps = atmosphere[place[rows]]
            (model,) = clear_skies(sun, of_steps, albedo[place[rows]], location.altitude_m, [of_steps.aod500])
            is_clear[rows] = clear_periods.is_clear(steps.time_s[rows], step_s, steps.irradiance[0, rows], model.ghi)
    return is_clear


def _clear_steps(steps: _Observed, source: Samples, dataset: Dataset) -> tuple[ClearSkySteps, _Observed]:
    steps, inputs = steps.where(slice(None, None, len(steps.time_s) // _MOST_STEPS + 1)), source.inputs
    sun = sun_position(steps.time_s, 0, inputs.location)
    is_high = sun.zenith_deg < MAX_ZENITH_DEG
    steps = steps.where(is_high)
    atmosphere = source.atmosphere(steps.time_s, periods.solar_day(steps.time_s, inputs.site.longitude_deg))
    return ClearSkySteps(dataset, inputs, steps.time_s, sun[is_high], atmosphere), steps


def _scores(
    reference: str, clear_test: str | None, model: Floats, steps: _Observed, source: Samples, dataset: Dataset
) -> Iterator[Result]:
    keys = {"reference": reference, "clear_test": clear_test, "aerosol_dataset": source.dataset.dataset}
    rows = [
        {**keys, "quantity": part, "sample_count": int(is_known.sum())}
        | score(ours[is_known], theirs[is_known]).relative()
        for part, ours, theirs in zip(_PARTS, model, steps.irradiance.astype(float), strict=True)
        if (is_known := theirs > 0).sum() >= _MIN_SAMPLES
    ]
    yield Result("clear_sky_scores", dataset.dataset, by_column(rows))


ANALYSIS = Analysis(
    "measured aerosol",
    version=1,
    outputs=("aerosol_inputs", "clear_sky_scores", "internal.aerosol_months", "internal.aerosol_hours"),
    run=run,
    reads=(*effects.READS, "radiation", "internal.steps"),
    bands=("broadband",),
    settings=effects.SETTINGS,
    basis=BASIS,
)
