"""The best tilt net of dirt, and what dirt costs there and at the tilts that one might take instead."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.orientation.rules import RULES
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.periods import DAY_S
from tiltcore.pv import soiling
from tiltcore.quality.coverage import WHOLE_DAY
from warehouse.analyses.orientation.optima import tilt_curves
from warehouse.analyses.resource import record as light_record
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.aerosol_samples import Samples
from warehouse.analyses.resource.atmosphere import MIN_SAMPLED_DAYS
from warehouse.analyses.resource.record import Record
from warehouse.analyses.resource.weighting import middles_s
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.engine.results import Columns, by_column
from warehouse.frames import floats, seconds

_PARTICULATES = ("pm2_5_ug_m3", "pm10_ug_m3")
_MIN_RAIN_DAYS = 10  # in each calendar month
_MIN_DUST_MONTHS = 6


class _Calendar(NamedTuple):
    """The days that dirt is followed through, one after another."""

    day: Ints
    is_rainy: Bools
    source: Dataset | None


def run(inputs: Inputs) -> Iterator[Result]:
    for record in Record.each(inputs, ("broadband",)):
        if record.is_usable.all():
            clean = record.month_days / record.month_days.sum() * tilt_curves(record, inputs).T
            if clean.any():
                yield Result("soiling_optimum", record.dataset.dataset, _rows(clean, record.dataset, inputs))


def _rows(clean: Floats, dataset: Dataset, inputs: Inputs) -> Columns:
    """`clean` is each month's part of the year's mean day, by tilt."""
    settings, sources = inputs.settings.soiling, weather.in_order_of_trust(dataset, inputs)
    calendar = next(filter(None, (_rain(source, inputs) for source in sources)), None) or _dry_year()
    found = filter(None, (_deposit(source, calendar, inputs) for source in sources))
    month_count, deposit, source = max(found, key=lambda one: one[0], default=(0, None, None))
    if month_count < _MIN_DUST_MONTHS:
        deposit = source = None
    dust_note = f"Particulates cover {month_count} of the twelve months." * (0 < month_count < 12)
    per_day = np.full(len(calendar.day), settings.daily_loss_pct / 100) if deposit is None else deposit
    flat = soiling.build_up(per_day, calendar.is_rainy, settings.cleaning_interval_days)
    month = periods.month_of(calendar.day) % 12
    losses = []
    for settles in np.cos(np.radians(KNOTS_DEG)).clip(0):
        loss = -np.expm1(-flat * settles) if deposit is None else soiling.hsu_loss(flat * settles)
        losses.append(sum_by_group(month, loss.mean(axis=0), 12) / np.bincount(month))
    net, gross = (clean * (1 - at_every_degree(np.array(losses)))).sum(axis=1), clean.sum(axis=1)

    gomes = RULES["gomes"]
    tilts = {"optimum": net.argmax(), "clean_optimum": gross.argmax(), "roof": settings.roof_tilt_deg}
    if (by_rule := round(gomes.tilt_deg(inputs.location))) <= 90:
        tilts["gomes"] = by_rule
    common = {
        "method": "daily_rate" if deposit is None else "hsu",
        "particulate_source": source,
        "rain_source": calendar.source and calendar.source.dataset,
        "cleaning_interval_days": settings.cleaning_interval_days,
        "is_indicative": True,
    }
    return by_column(
        {
            "plane": plane,
            "tilt_deg": int(tilt),
            "irradiation_wh_m2_day": gross[tilt],
            "net_irradiation_wh_m2_day": net[tilt],
            "soiling_loss_pct": 100 * (1 - net[tilt] / gross[tilt]),
            "shortfall_pct": 100 * (1 - net[tilt] / net.max()),
            "note": f"{gomes.caveat * (plane == 'gomes' and not gomes.holds_at(inputs.location))} {dust_note}".strip()
            or None,
            **common,
        }
        for plane, tilt in tilts.items()
    )


def _dry_year() -> _Calendar:
    return _Calendar(periods.month_edges(periods.TYPICAL_YEAR)[0] + np.arange(365), np.zeros(365, bool), None)


def _rain(dataset: Dataset, inputs: Inputs) -> _Calendar | None:
    """Days without a record are passed over, not taken as dry. A month's total does not say when it rained."""
    if dataset.step not in ("subdaily", "daily"):
        return None
    rows = inputs.frames["internal.coarse_weather", dataset.dataset].drop_nulls("precipitation_mm")
    duration_s, longitude_deg = floats(rows, "duration_s"), inputs.site.longitude_deg
    middle_s = middles_s(seconds(rows["start_utc"]), duration_s, dataset, inputs.location)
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
            means, month_count = (
                safe_divide(sum_by_group(month, values, 12), day_count.astype(float)),
                max(month_count, len(known)),
            )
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
    return (
        month_count,
        soiling.deposit_g_m2(fine, whole, settings.fine_settling_m_s, settings.coarse_settling_m_s),
        dataset.dataset,
    )


ANALYSIS = Analysis(
    "soiling",
    version=1,
    outputs=("soiling_optimum",),
    run=run,
    reads=(*weather.READS, "aerosol", *light_record.READS, "internal.tilt_curves"),
    depends_on=("broadband orientation",),
    settings=("soiling",),
)
