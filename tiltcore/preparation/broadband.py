"""Broadband irradiance, from the rows of a file to a series that analyses can use."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, sum_by_group
from tiltcore.irradiance import components, disaggregation
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.clock import estimate_offsets, shifts_s
from tiltcore.preparation.weighting import SeriesBuilder, day_and_sun, solar_years
from tiltcore.quality import checks
from tiltcore.quality.corrections import find_stretches
from tiltcore.quality.coverage import WHOLE_DAY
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
    is_split_modelled: Bools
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
    decomposition: str = "erbs_driesse",
    sky_model: str = "perez",
    albedo: Sequence[float] = (0.2,) * 12,
) -> tuple[IrradianceSeries, QualityReport]:
    """Correct the clock of a record, check it, complete its components, and weight it against its gaps.

    Parameters
    ----------
    start_s, duration_s : Rows in order, from seconds to months long, shape (n,). Longer ones are cut into hours.
    ghi, dni, dhi : Each row's mean, NaN where missing. GHI, or both others, must be given. [W/m²]
    is_typical_year : Whether the dates are those of a typical year.
    corrects_clock : False where the times are corrected already. Days and months have no clock to correct.
    decomposition : How GHI alone is split: `erbs_driesse` or `dirint`.
    sky_model : The default one where most rows last an hour or less. Otherwise the default is isotropic.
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
    if (duration_s <= HOUR_S).mean() <= 0.5:
        sky_model = "isotropic"
    (start_s, duration_s, *given), long_rows = _cut_long_rows([start_s, duration_s, ghi, dni, dhi], location)

    builder, bright_levels = SeriesBuilder(location, is_typical_year), []
    flag_counts: dict[str, list[Floats]] = {flag: [] for flag in checks.FLAGS}
    for year, rows, first_s in solar_years(start_s, duration_s, location, is_typical_year):
        length_s, values = duration_s[rows], np.array([component[rows] for component in given])
        day, sun = day_and_sun(first_s, length_s, location)
        checked = checks.check_steps(values[0], values[1], values[2], length_s, sun, day)

        # Hours cut from a longer row were checked as that row.
        is_cut = rows >= long_rows.first
        cut = rows[is_cut] - long_rows.first
        ghi, dni, dhi = np.where(is_cut, values, [checked.ghi, checked.dni, checked.dhi])
        is_split_modelled = np.isnan(dni) & np.isnan(dhi)
        is_split_modelled[is_cut] |= long_rows.is_split_modelled[cut]
        for flag, is_flagged in checked.flags.items():
            parts = is_flagged.astype(float)
            parts[is_cut] = long_rows.flags[flag][cut]
            flag_counts[flag].append(sum_by_group(periods.month_of(day) % 12, parts, 12).round())

        decompose: components.Decomposition = components.erbs_driesse
        if decomposition == "dirint":
            decompose = components.dirint(first_s, length_s, location)
        irradiance = components.complete_irradiance(ghi, dni, dhi, sun, decompose)
        modelled = irradiance.ghi * is_split_modelled
        day_share = builder.add_year(year, first_s, length_s, irradiance, is_split_modelled, modelled=modelled)
        bright_levels.append(_bright_level(year, day, length_s, irradiance, day_share))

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
        return columns, _LongRows(len(is_long), np.zeros(0, bool), dict.fromkeys(checks.FLAGS, np.zeros(0)))
    start_s, duration_s, ghi, dni, dhi = (column[is_long] for column in columns)
    extraterrestrial = disaggregation.mean_extraterrestrial(start_s, duration_s, location)
    checked = checks.check_totals(ghi, dni, dhi, duration_s, extraterrestrial)
    hours = disaggregation.disaggregate(start_s, duration_s, checked.ghi, checked.dni, checked.dhi, location)
    part = hours.duration_s / duration_s[hours.parent]
    long_rows = _LongRows(
        first=int((~is_long).sum()),
        is_split_modelled=(np.isnan(checked.dni) & np.isnan(checked.dhi))[hours.parent],
        flags={flag: is_flagged[hours.parent] * part for flag, is_flagged in checked.flags.items()},
    )
    cut = (hours.start_s, hours.duration_s, hours.ghi, np.full(len(part), np.nan), hours.dhi)
    return [np.r_[column[~is_long], added] for column, added in zip(columns, cut, strict=True)], long_rows


def _bright_level(
    year: int, day: Ints, duration_s: Floats, irradiance: components.Irradiance, day_share: Floats
) -> Floats:
    first_day = periods.month_edges(year)[0]
    day, hours = day - first_day, np.where(day_share > 0, duration_s / HOUR_S, 0)
    ghi = sum_by_group(day, np.nan_to_num(irradiance.ghi) * hours, 366)
    extra = sum_by_group(day, irradiance.sun.ghi_extra * hours, 366)
    is_whole = sum_by_group(day, day_share, 366) >= WHOLE_DAY
    return checks.bright_level(ghi, np.where(is_whole, extra, 0), periods.month_of(first_day + np.arange(366)) % 12)
