"""The UV that files supply, as steps of at most an hour, and what it says about the model of UV from GHI."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Floats
from tiltcore.clearsky.tabulated import Atmosphere
from tiltcore.irradiance import disaggregation
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.weighting import day_and_sun, solar_years, starts_s
from warehouse.analyses.resource.uv_sensors import check_rows, supplied_rows, supplied_uv
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, nullable

_MIN_OVERLAP_DAYS = 3
CREDIBLE_FACTORS = (0.5, 1.5)  # beyond these a sensor or a unit is wrong, not the model
_WHOLE_DAY = 0.95


def supplied_steps(dataset: Dataset, inputs: Inputs) -> pl.DataFrame | None:
    """The columns of `supplied_rows`; None if the dataset has no UV.

    An hour cut from a longer row also has that row's `row_start_s`. Its `uvb` is still the whole row's mean.
    """
    if (rows := supplied_rows(dataset, inputs)) is None:
        return None
    if not (is_long := rows["duration_s"] > HOUR_S).any():
        return rows
    long = rows.filter(is_long)
    duration_s = floats(long, "duration_s")
    start_s = starts_s(floats(long, "start_s"), duration_s, inputs.location, dataset.is_typical_year)
    hours = _disaggregate(start_s, duration_s, floats(long, "uv"), inputs.location)
    spread = long[hours.parent].with_columns(
        row_start_s="start_s",
        start_s=hours.start_s,
        duration_s=hours.duration_s.astype(np.int32),
        uv=nullable(hours.ghi),
    )
    return pl.concat([rows.filter(~is_long), spread], how="diagonal")


def _disaggregate(start_s: Floats, duration_s: Floats, total: Floats, location: Location) -> disaggregation.Hours:
    nothing = np.full(len(total), np.nan)
    total = check_rows(total, duration_s, disaggregation.mean_extraterrestrial(start_s, duration_s, location)).ghi
    hours = disaggregation.disaggregate(start_s, duration_s, total / uv.TYPICAL_SHARE, nothing, nothing, location)
    return hours._replace(ghi=uv.TYPICAL_SHARE * hours.ghi)


def by_year(steps: pl.DataFrame, dataset: Dataset, location: Location) -> Iterator[tuple[int, pl.DataFrame]]:
    """`solar_years` for a frame with `start_s` and `duration_s`."""
    times = floats(steps, "start_s"), steps["duration_s"].to_numpy()  # not copied, as they are held throughout
    for year, rows, start_s in solar_years(*times, location, dataset.is_typical_year):
        is_unbroken = (np.diff(rows) == 1).all()
        of_year = steps.slice(int(rows[0]), len(rows)) if is_unbroken else steps[rows]
        yield year, of_year.replace_column(of_year.get_column_index("start_s"), pl.Series("start_s", start_s))


def calibration(
    dataset: Dataset,
    broadband: pl.DataFrame,
    supplied: dict[Dataset, pl.DataFrame],
    atmospheres: list[Atmosphere],
    inputs: Inputs,
) -> float | None:
    """Supplied over modelled UV where they overlap: in the dataset itself, else in the site's longest overlap."""
    if not supplied or not broadband.height:
        return None
    modelled = _whole_days(broadband, "ghi_w_m2", dataset, atmospheres, inputs)
    overlaps = []
    for other, steps in supplied.items():
        # Days pair with days; a typical year or monthly means pair by month.
        keys = ["day"] if "monthly" not in (dataset.step, other.step) else ["month"]
        if other != dataset and (dataset.is_typical_year or other.is_typical_year):
            keys = ["calendar_month"]
        sides = (modelled, _whole_days(steps, "uv", other, atmospheres, inputs))
        ours, theirs = (side.group_by(keys).agg(pl.col("total").mean(), days=pl.len()) for side in sides)
        both = ours.join(theirs, keys).with_columns(days=pl.min_horizontal("days", "days_right")).sort(keys)
        if (day_count := int(both["days"].sum())) >= _MIN_OVERLAP_DAYS:
            weights = floats(both, "days")
            factor = (floats(both, "total_right") @ weights) / (floats(both, "total") @ weights)
            overlaps.append((other == dataset, day_count, float(factor)))
    credible = [overlap for overlap in overlaps if CREDIBLE_FACTORS[0] <= overlap[2] <= CREDIBLE_FACTORS[1]]
    return max(credible)[2] if credible else None


def _whole_days(
    steps: pl.DataFrame, name: str, dataset: Dataset, atmospheres: list[Atmosphere], inputs: Inputs
) -> pl.DataFrame:
    """The UV and the extraterrestrial total [J/m²] of each lit day that has next to no gaps.

    The UV is the supplied one if `name` is "uv", and else modelled from that column.
    """
    location = inputs.location
    days = [pl.DataFrame(schema={"day": pl.Int64, "total": pl.Float64, "extra": pl.Float64})]
    for _, of_year in by_year(steps, dataset, location):
        rows = of_year.drop_nulls(name) if name == "uv" else of_year.filter(pl.col("day_share") > 0)
        if not rows.height:
            continue
        duration_s = floats(rows, "duration_s")
        day, sun = day_and_sun(floats(rows, "start_s"), duration_s, location)
        month = periods.calendar_month(day)
        if name == "uv":
            values = supplied_uv(rows, sun, day, month, atmospheres)
        else:
            values = uv.from_ghi(floats(rows, name), duration_s, day, sun, month, atmospheres)
        energies = pl.DataFrame({"day": day, "total": values.clip(0) * duration_s, "extra": sun.ghi_extra * duration_s})
        days.append(energies.drop_nans("total").group_by("day").sum())
    found = pl.concat(days)
    day = found["day"].to_numpy()
    midnight_s = day * float(DAY_S) - periods.solar_offset_s(location.longitude_deg)
    possible = disaggregation.mean_extraterrestrial(midnight_s, np.full(len(day), float(DAY_S)), location) * DAY_S
    found = found.with_columns(month=periods.month_of(day), calendar_month=periods.month_of(day) % 12)
    return found.filter(pl.col("extra") > _WHOLE_DAY * pl.Series(possible), pl.col("total") > 0)
