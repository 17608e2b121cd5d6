"""A dataset's radiation as checked steps of at most an hour, on the corrected clock, a solar year at a time."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from tiltcore.arrays import Floats
from tiltcore.irradiance import components, disaggregation
from tiltcore.location import Location
from tiltcore.periods import HOUR_S
from tiltcore.quality import checks
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.analyses.resource.weighting import COMPONENTS, Steps, add_solar_position, split_years
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Inputs
from warehouse.frames import floats

Flags = dict[str, Floats]
"""For each flag, the part of a stored row that each step is, where that row has the flag."""


def solar_years(dataset: Dataset, inputs: Inputs) -> Iterator[tuple[Steps, Flags]]:
    rows, location = on_corrected_clock(dataset, inputs, COMPONENTS), inputs.location
    if (is_long := rows["duration_s"] > HOUR_S).any():
        rows = pl.concat([rows.filter(~is_long), _spread(rows.filter(is_long), location)], how="diagonal_relaxed")
    for year, (of_year,) in split_years(dataset, location, rows):
        yield _steps(year, of_year, inputs)


def on_corrected_clock(dataset: Dataset, inputs: Inputs, names: Iterable[str]) -> pl.DataFrame:
    """`start_s`, `duration_s`, and those of the named variables of radiation that a dataset has."""
    rows = inputs.frames["radiation", dataset.dataset]
    kept = {name: rows[name] for name in ("duration_s", *names) if name in rows.columns}
    return pl.DataFrame({**kept, "start_s": corrected_starts_s(rows, dataset, inputs)})


def _spread(rows: pl.DataFrame, location: Location) -> pl.DataFrame:
    """Long intervals, checked as they stand and then cut into hours."""
    start_s, duration_s = floats(rows, "start_s"), floats(rows, "duration_s")
    ghi, dni, dhi = (floats(rows, name) for name in COMPONENTS)
    checked = checks.check_totals(
        ghi, dni, dhi, duration_s, disaggregation.mean_extraterrestrial(start_s, duration_s, location)
    )
    hours = disaggregation.disaggregate(start_s, duration_s, checked.ghi, checked.dni, checked.dhi, location)
    part = hours.duration_s / duration_s[hours.parent]
    return pl.DataFrame(
        {
            "start_s": hours.start_s,
            "duration_s": hours.duration_s,
            "ghi_w_m2": hours.ghi,
            "dhi_w_m2": hours.dhi,
            "spread_split_modelled": (np.isnan(checked.dni) & np.isnan(checked.dhi))[hours.parent],
            **{flag: is_flagged[hours.parent] * part for flag, is_flagged in checked.flags.items()},
        }
    )


def _steps(year: int, rows: pl.DataFrame, inputs: Inputs) -> tuple[Steps, Flags]:
    location = inputs.location
    start_s, duration_s, day, sun = add_solar_position(rows, location)
    given = [floats(rows, name) for name in COMPONENTS]
    checked = checks.check_steps(given[0], given[1], given[2], duration_s, sun, day)

    # Hours cut from a longer interval were checked as that interval.
    spread_split_modelled = floats(rows, "spread_split_modelled")
    is_spread = ~np.isnan(spread_split_modelled)
    ghi, dni, dhi = np.where(is_spread, given, [checked.ghi, checked.dni, checked.dhi])
    flags = {flag: np.where(is_spread, floats(rows, flag), steps) for flag, steps in checked.flags.items()}

    decompose: components.Decomposition = components.erbs_driesse
    if inputs.settings.radiation.decomposition == "dirint":
        decompose = components.dirint(start_s, duration_s, location)
    light = components.complete_irradiance(ghi, dni, dhi, sun, decompose)
    is_split_modelled = (np.isnan(dni) & np.isnan(dhi)) | (spread_split_modelled == 1)
    return Steps(year, start_s, duration_s, day, light, is_split_modelled), flags
