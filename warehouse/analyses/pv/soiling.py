"""The best tilt net of soiling, and what soiling costs there and at the tilts that one might take instead."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.irradiance.planes import TILTS_DEG
from tiltcore.orientation.rules import RULES
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.periods import DAY_S
from tiltcore.preparation.weighting import middles_s
from tiltcore.pv import soiling
from tiltcore.quality.coverage import WHOLE_DAY
from warehouse.analyses.orientation.optima import tilt_curves
from warehouse.analyses.orientation.rules import caveat_at
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.aerosol_samples import Samples
from warehouse.analyses.resource.atmosphere import MIN_SAMPLED_DAYS
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns
from warehouse.frames import floats, seconds
from warehouse.language.stored import coded, joined

_PARTICULATES = ("pm2_5_ug_m3", "pm10_ug_m3")
_MIN_RAIN_DAYS = 10  # in each calendar month
_MIN_DUST_MONTHS = 6
_HSU_LIMIT_G_M2 = 10


class _Calendar(NamedTuple):
    """The days that soiling is followed through, one after another."""

    day: Ints
    is_rainy: Bools
    source: Dataset | None


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset, band, series in each_series(inputs):
        if series.is_usable.all():
            clean = series.months.days / series.months.days.sum() * tilt_curves(dataset, band, inputs).T
            if clean.any():
                yield Result("soiling_optimum", dataset.dataset, _rows(clean, dataset, inputs))


def _rows(clean: Floats, dataset: Dataset, inputs: Inputs) -> Columns:
    """`clean` is each month's part of the year's mean day, by tilt."""
    settings, sources = inputs.settings.soiling, weather.in_order_of_trust(dataset, inputs)
    calendar = next(filter(None, (_rain(other, inputs) for other in sources)), None) or _dry_year()
    found = filter(None, (_deposit(other, calendar, inputs) for other in sources))
    month_count, deposit, source = max(found, key=lambda one: one[0], default=(0, None, None))
    if month_count < _MIN_DUST_MONTHS:
        deposit = source = None
    per_day = np.full(len(calendar.day), settings.daily_loss_pct / 100) if deposit is None else deposit
    by_rain = soiling.rain_cleaning(
        TILTS_DEG, settings.flat_rain_cleaning_pct / 100, settings.full_rain_cleaning_tilt_deg
    )

    @lru_cache(maxsize=1)
    def on_flat(removed: float) -> Floats:
        return soiling.build_up(per_day, removed * calendar.is_rainy, settings.cleaning_interval_days)

    def on_tilted(tilt_deg: float) -> Floats:
        return np.asarray(on_flat(by_rain[int(tilt_deg)]) * max(np.cos(np.radians(tilt_deg)), 0))

    month = periods.month_of(calendar.day) % 12
    losses = []
    # Rain that cleans by tilt puts a kink in the loss, which a spline would round off.
    for amount in map(on_tilted, TILTS_DEG if by_rain[0] < 1 else KNOTS_DEG):
        loss = -np.expm1(-amount) if deposit is None else soiling.hsu_loss(amount)
        losses.append(sum_by_group(month, loss.mean(axis=0), 12) / np.bincount(month))
    net, gross = (clean * (1 - at_every_degree(np.array(losses)))).sum(axis=1), clean.sum(axis=1)

    tilts = {"optimum": int(net.argmax()), "clean_optimum": int(gross.argmax()), "roof": settings.roof_tilt_deg}
    if (by_rule := round(RULES["gomes"].tilt_deg(inputs.location))) <= 90:
        tilts["gomes"] = by_rule
    tilt_deg = np.array(list(tilts.values()))
    most_g_m2 = [0 if deposit is None else on_tilted(tilt).max() for tilt in tilt_deg]
    return {
        "plane": list(tilts),
        "tilt_deg": tilt_deg,
        "irradiation_wh_m2_day": gross[tilt_deg],
        "net_irradiation_wh_m2_day": net[tilt_deg],
        "soiling_loss_pct": 100 * (1 - net[tilt_deg] / gross[tilt_deg]),
        "shortfall_pct": 100 * (1 - net[tilt_deg] / net.max()),
        "note": [
            _note(plane, mass, month_count, calendar, inputs) for plane, mass in zip(tilts, most_g_m2, strict=True)
        ],
        "method": "daily_rate" if deposit is None else "hsu",
        "particulate_source": source,
        "rain_source": calendar.source and calendar.source.dataset,
        "cleaning_interval_days": settings.cleaning_interval_days,
        "is_indicative": True,
        "flat_rain_cleaning_pct": settings.flat_rain_cleaning_pct if calendar.source else None,
    }


def _note(plane: str, most_g_m2: float, month_count: int, calendar: _Calendar, inputs: Inputs) -> str | None:
    notes = [caveat_at(RULES["gomes"], inputs.location) if plane == "gomes" else None]
    if 0 < month_count < 12:
        notes.append(coded("few_particulates", "Particulates cover {count} of the twelve months.", count=month_count))
    if calendar.source is None and inputs.settings.soiling.flat_rain_cleaning_pct < 100:
        notes.append(
            coded("no_rain_record", "flat_rain_cleaning_pct has no effect, as the site has no daily record of rain.")
        )
    if most_g_m2 > _HSU_LIMIT_G_M2:
        notes.append(
            coded(
                "deposit_beyond_limit",
                "The deposit reaches {most:.0f} g/m², beyond the model's limit of {limit} g/m², "
                "so the loss may be larger.",
                most=most_g_m2,
                limit=_HSU_LIMIT_G_M2,
            )
        )
    return joined(notes, " ") or None


def _dry_year() -> _Calendar:
    return _Calendar(periods.month_edges(periods.TYPICAL_YEAR)[0] + np.arange(365), np.zeros(365, bool), None)


def _rain(dataset: Dataset, inputs: Inputs) -> _Calendar | None:
    """Days without a record are passed over, not taken as dry. A month's total does not say when it rained."""
    if dataset.step not in ("subdaily", "daily"):
        return None
    rows = weather.coarse_weather(dataset, inputs)
    if not rows["precipitation_mm"].count():
        return None
    rows = rows.drop_nulls("precipitation_mm")
    duration_s, longitude_deg = floats(rows, "duration_s"), inputs.site.longitude_deg
    middle_s = middles_s(seconds(rows["start_utc"]), duration_s, inputs.location, dataset.is_typical_year)
    days, day = np.unique(periods.solar_day(middle_s, longitude_deg), return_inverse=True)
    is_rainy = sum_by_group(day, floats(rows, "precipitation_mm"), 0) >= inputs.settings.soiling.cleaning_rain_mm
    is_whole = sum_by_group(day, duration_s, 0) >= WHOLE_DAY * DAY_S
    if np.bincount(periods.month_of(days[is_whole]) % 12, minlength=12).min() < _MIN_RAIN_DAYS:
        return None
    return _Calendar(days[is_whole | is_rainy], is_rainy[is_whole | is_rainy], dataset)


def _deposit(dataset: Dataset, calendar: _Calendar, inputs: Inputs) -> tuple[int, Floats, str] | None:
    """The months sampled, each day's deposit on level glass [g/m²], and the dataset.

    A day without particulates takes its calendar month's mean.
    """
    samples, settings = Samples(dataset, inputs), inputs.settings.soiling
    found, month_count = {}, 0
    for name in (name for name in _PARTICULATES if name in samples.rows.columns):
        days, values = samples.by_day(name)
        month = periods.month_of(days) % 12
        day_count = np.bincount(month, minlength=12)
        if len(known := np.flatnonzero(day_count >= MIN_SAMPLED_DAYS)):
            means = safe_divide(sum_by_group(month, values, 12), day_count.astype(float))
            month_count = max(month_count, len(known))
            found[name] = np.interp(periods.month_of(calendar.day) % 12, known, means[known], period=12)
            is_typical = calendar.source is None or calendar.source.is_typical_year
            if dataset == calendar.source or not (is_typical or dataset.is_typical_year):
                _, ours, theirs = np.intersect1d(calendar.day, days, assume_unique=True, return_indices=True)
                found[name][ours] = values[theirs]
    if not found:
        return None
    fine, whole = (found.get(name) for name in _PARTICULATES)
    fine = whole * settings.fine_share if fine is None and whole is not None else fine
    assert fine is not None
    whole = fine / settings.fine_share if whole is None else whole
    deposit = soiling.deposit_g_m2(fine, whole, settings.fine_settling_m_s, settings.coarse_settling_m_s)
    return month_count, deposit, dataset.dataset


ANALYSIS = Analysis(
    "soiling",
    version=2,
    outputs=("soiling_optimum",),
    run=run,
    reads=(*weather.READS, "aerosol", *SERIES_TABLES, "internal.tilt_curves"),
    bands=("broadband",),
    settings=("soiling",),
)
