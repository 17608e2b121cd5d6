"""The clear sky as each dataset's atmosphere makes it, against the same sky with little aerosol."""

from collections.abc import Iterator

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from warehouse.analyses.aerosol import effects
from warehouse.analyses.aerosol.days import Days, days_to_model, hours_of
from warehouse.analyses.aerosol.effects import ClearSkySteps, Pairs
from warehouse.analyses.resource.aerosol_samples import Samples, with_optical_depth
from warehouse.analyses.resource.atmosphere import MIN_SAMPLED_DAYS
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns

BASIS = "modelled"

_DAILY = ("ghi", "dni", "dhi", "uv", "poa")


def run(inputs: Inputs) -> Iterator[Result]:
    for samples in with_optical_depth(inputs):
        if len(sampled := samples.by_day("aod500")[0]):
            yield from _results(samples, sampled, inputs)


def _results(samples: Samples, sampled: Ints, inputs: Inputs) -> Iterator[Result]:
    dataset = samples.dataset
    day_count = np.bincount(periods.month_of(sampled) % 12, minlength=12)
    is_sampled = day_count >= MIN_SAMPLED_DAYS
    days = days_to_model(sampled, is_sampled)
    clear_steps, length_h, which = hours_of(days, samples, dataset)
    if not len(which):
        return
    actual, clean = clear_steps.skies()
    pairs: Pairs = dict(zip(actual._fields, zip(actual, clean, strict=True), strict=True))
    pairs |= clear_steps.on_panels(actual, clean)

    yield effects.provenance(clear_steps, samples)
    if dataset.step != "monthly":
        yield Result("aerosol_daily", dataset.dataset, _daily(days, length_h, which, clear_steps, pairs))
    if is_sampled.any():
        months = effects.month_rows(day_count * float(dataset.step != "monthly"), ~is_sampled, inputs)
        hours = effects.hour_rows(
            effects.cell_of(clear_steps.time_s, inputs),
            days.weight[which] * length_h,
            clear_steps.atmosphere.aod500,
            pairs,
        )
        yield Result("internal.aerosol_months", dataset.dataset, months)
        yield Result("internal.aerosol_hours", dataset.dataset, hours)


def _daily(days: Days, length_h: Floats, which: Ints, clear_steps: ClearSkySteps, pairs: Pairs) -> Columns:
    hours = sum_by_group(which, length_h, len(days.sun_day))
    is_own = (days.sun_day == days.sample_day) & ~days.is_usual & (hours > 0)

    def mean(values: Floats) -> Floats:
        return np.asarray(sum_by_group(which, values * length_h, len(hours))[is_own] / hours[is_own])

    changes = {name: pairs[name][0] - pairs[name][1] for name in _DAILY}
    return {
        "date": days.sun_day[is_own].astype("datetime64[D]"),
        "aod500": mean(clear_steps.atmosphere.aod500),
        "angstrom_exponent": mean(clear_steps.atmosphere.angstrom_exponent),
        **{f"{name}_change_pct": 100 * safe_divide(mean(changes[name]), mean(pairs[name][1])) for name in _DAILY},
        "forcing_w_m2": mean((1 - clear_steps.albedo) * changes["ghi"]),
    }


ANALYSIS = Analysis(
    "aerosol",
    version=1,
    outputs=("aerosol_inputs", "aerosol_daily", "internal.aerosol_months", "internal.aerosol_hours"),
    run=run,
    reads=effects.READS,
    settings=effects.SETTINGS,
    basis=BASIS,
)
