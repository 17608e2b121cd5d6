"""Broadband irradiance, from the rows of a file to a series that analyses can use."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, safe_divide, sum_by_group
from tiltcore.irradiance import components, disaggregation
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.clock import estimate_offsets, shifts_s
from tiltcore.preparation.filling import fill_gaps
from tiltcore.preparation.weighting import SeriesBuilder, day_and_sun, solar_years, starts_s
from tiltcore.quality import checks
from tiltcore.quality.corrections import find_stretches
from tiltcore.quality.coverage import WHOLE_DAY, YearCoverage, with_gaps
from tiltcore.rounding import FINE_DECIMALS, IRRADIANCE_DECIMALS
from tiltcore.series import IrradianceSeries


class QualityReport(NamedTuple):
    """What preparing a series found. Arrays have the shape (years, 12)."""

    coverage: Floats
    is_usable: Bools
    flag_counts: dict[str, Floats]
    """Input rows with each of `checks.FLAGS`."""
    level_change: Floats
    """See `checks.level_changes`."""
    modelled_split_share: float
    """The share of the irradiation whose beam and diffuse come from GHI alone."""


class _LongRows(NamedTuple):
    """What is known of each hour that was cut from a longer row. Those hours follow the short rows."""

    first: int
    flags: dict[str, Floats]
    """The part of its row that the hour is, where that row has the flag."""


def prepare_series(
    start_s: Floats,
    duration_s: Floats,
    ghi: Floats,
    dni: Floats,
    dhi: Floats,
    location: Location,
    *,
    is_typical_year: bool = False,
    corrects_clock: bool = True,
    decomposition: str = "dirint",
    sky_model: str = "perez",
    albedo: Sequence[float] = (0.2,) * 12,
) -> tuple[IrradianceSeries, QualityReport]:
    """Correct the clock of a record, check it, fill its gaps, and complete its components.

    Parameters
    ----------
    start_s, duration_s : Rows in order, from seconds to months long, shape (n,). Longer ones are cut into hours.
    ghi, dni, dhi : Each row's mean, NaN where missing. GHI, or both others, must be given. [W/m²]
    is_typical_year : Whether the dates are those of a typical year.
    corrects_clock : False where the times are corrected already. Days and months have no clock to correct.
    decomposition : How GHI alone is split: `erbs_driesse` or `dirint`.
    sky_model : The default one for transposition.
    albedo : The ground's reflectance in each month, 0 to 1.

    Returns
    -------
    The series, and what quality control found.
    """
    usual_s = np.median(duration_s)
    resolution = "monthly" if usual_s > 20 * DAY_S else "daily" if usual_s > DAY_S / 2 else "subdaily"
    if corrects_clock and resolution == "subdaily":
        stretches = find_stretches(estimate_offsets(start_s, duration_s, ghi, dni, dhi, location))
        start_s = start_s + shifts_s(stretches, start_s)
    # The draws for days and hours belong to the dates.
    if is_typical_year:
        start_s = np.where(duration_s > HOUR_S, starts_s(start_s, duration_s, location, is_typical_year), start_s)
    (start_s, duration_s, *given), long_rows = _cut_long_rows([start_s, duration_s, ghi, dni, dhi], location)

    decimals = IRRADIANCE_DECIMALS if resolution == "subdaily" else FINE_DECIMALS
    builder, bright_levels = SeriesBuilder(location, is_typical_year, decimals), []
    flag_counts: dict[str, list[Floats]] = {flag: [] for flag in checks.FLAGS}
    for year, rows, first_s in solar_years(start_s, duration_s, location, is_typical_year):
        first_s, length_s, row = with_gaps(first_s, duration_s[rows], year, location)
        rows, is_loaded = rows[row], row >= 0
        day, sun = day_and_sun(first_s, length_s, location)
        is_cut = is_loaded & (rows >= long_rows.first)
        values = [np.where(is_loaded, component[rows], np.nan) for component in given]
        month = periods.calendar_month(day)
        cut = rows[is_cut] - long_rows.first
        counts = {flag: sum_by_group(month[is_cut], parts[cut], 12) for flag, parts in long_rows.flags.items()}

        # Hours cut from a longer row were checked as that row.
        if (is_short := is_loaded & ~is_cut).any():
            short = slice(None) if is_short.all() else is_short
            ghi, dni, dhi = (component[short] for component in values)
            checked = checks.check_steps(ghi, dni, dhi, length_s[short], sun[short], day[short])
            values[0][short], values[1][short], values[2][short] = checked.ghi, checked.dni, checked.dhi
            for flag, is_flagged in checked.flags.items():
                counts[flag] += np.bincount(month[short][is_flagged], minlength=12)
        for flag, count in counts.items():
            flag_counts[flag].append(count.round())

        ghi, dni, dhi = values
        ghi = np.maximum(np.where(np.isnan(ghi), components.closure(dni, dhi, sun), ghi), 0)
        steps = YearCoverage(year, location, first_s, length_s, sun, has_data=~np.isnan(ghi))
        dni, dhi = np.where(steps.has_data, [dni, dhi], np.nan)
        is_split_modelled = np.isnan(dni) & np.isnan(dhi)
        decompose = components.decomposition(decomposition, first_s, length_s, location)
        irradiance = components.complete_irradiance(fill_gaps(ghi, steps), dni, dhi, sun, decompose)
        modelled = irradiance.ghi * is_split_modelled
        builder.add_year(steps, irradiance, steps.has_data & ~is_cut, is_split_modelled, modelled=modelled)
        bright_levels.append(_bright_level(irradiance.ghi, steps, resolution))

    report = QualityReport(
        coverage=builder.by_year("coverage"),
        is_usable=builder.by_year("is_usable") > 0,
        flag_counts={flag: np.array(counts) for flag, counts in flag_counts.items()},
        level_change=np.repeat(checks.level_changes(bright_levels), 12).reshape(-1, 12),
        modelled_split_share=builder.share("modelled"),
    )
    return builder.build(resolution, sky_model, albedo), report


def _cut_long_rows(columns: list[Floats], location: Location) -> tuple[list[Floats], _LongRows]:
    """Start, duration, GHI, DNI and DHI, with the rows of over an hour checked as they stand and cut into hours."""
    is_long = columns[1] > HOUR_S
    if not is_long.any():
        return columns, _LongRows(len(is_long), dict.fromkeys(checks.FLAGS, np.zeros(0)))
    start_s, duration_s, ghi, dni, dhi = (column[is_long] for column in columns)
    extraterrestrial = disaggregation.mean_extraterrestrial(start_s, duration_s, location)
    checked = checks.check_totals(ghi, dni, dhi, duration_s, extraterrestrial)
    hours = disaggregation.disaggregate(start_s, duration_s, checked.ghi, checked.dni, checked.dhi, location)
    part = hours.duration_s / duration_s[hours.parent]
    long_rows = _LongRows(
        first=int((~is_long).sum()),
        flags={flag: is_flagged[hours.parent] * part for flag, is_flagged in checked.flags.items()},
    )
    cut = (hours.start_s, hours.duration_s, hours.ghi, np.full(len(part), np.nan), hours.dhi)
    return [np.r_[column[~is_long], added] for column, added in zip(columns, cut, strict=True)], long_rows


def _bright_level(ghi: Floats, year: YearCoverage, resolution: str) -> Floats:
    """Of the observed days. The days of a monthly mean are drawn, so there the mean stands for each of them."""
    irradiation, extra = year.by_day(np.fmax(ghi, 0) * year.duration_s), year.by_day(year.extra_j_m2)
    if resolution == "monthly":
        month = year.month_of_day
        irradiation = extra * safe_divide(sum_by_group(month, irradiation, 12), sum_by_group(month, extra, 12))[month]
    is_whole = year.by_day(year.day_share) >= WHOLE_DAY
    return checks.bright_level(irradiation / HOUR_S, np.where(is_whole, extra / HOUR_S, 0), year.month_of_day)
