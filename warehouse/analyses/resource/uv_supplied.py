"""The UV that files supply, as steps of at most an hour, and what it says about the model of UV from GHI."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Floats, Ints
from tiltcore.irradiance import disaggregation
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.weighting import day_and_sun, solar_years
from tiltcore.quality import checks
from tiltcore.solarposition import Sun
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, nullable

_MIN_OVERLAP_DAYS = 3
CREDIBLE_FACTORS = (0.5, 1.5)  # beyond these a sensor or a unit is wrong, not the model
_WHOLE_DAY = 0.95


def supplied_steps(dataset: Dataset, inputs: Inputs) -> pl.DataFrame | None:
    """`start_s`, `duration_s`, `uv`, `uva_share` and `is_scaled`; None if the dataset has no UV.

    An hour cut from a longer row also has that row's `row_start_s`.
    """
    stored, settings = inputs.rows("radiation", dataset), inputs.settings.uv
    if dataset.step == "irregular" or not {"uv_w_m2", "uva_w_m2"} & set(stored.columns):
        return None
    total, uva, uvb = (
        pl.col(name) if name in stored.columns else pl.lit(None, pl.Float64)
        for name in ("uv_w_m2", "uva_w_m2", "uvb_w_m2")
    )
    whole = pl.coalesce(total, uva + uvb)
    uv_w_m2 = pl.coalesce(whole, uva * settings.uv_per_uva)
    columns = {
        "uv": uv_w_m2,
        "uva_share": pl.when(uv_w_m2 > 0).then(uva / uv_w_m2).when(uva.is_not_null()).then(1).cast(pl.Float32),
        "is_scaled": whole.is_null(),
    }
    # Streamed, the terms of these expressions take no memory to speak of.
    rows = stored.lazy().select("duration_s", **columns).collect(engine="streaming")
    rows = rows.with_columns(start_s=corrected_starts_s(stored, dataset, inputs))
    if not (is_long := rows["duration_s"] > HOUR_S).any():
        return rows
    long = rows.filter(is_long)
    hours = _disaggregate(floats(long, "start_s"), floats(long, "duration_s"), floats(long, "uv"), inputs.location)
    spread = long[hours.parent].with_columns(
        row_start_s="start_s",
        start_s=hours.start_s,
        duration_s=hours.duration_s.astype(np.int32),
        uv=nullable(hours.ghi),
    )
    return pl.concat([rows.filter(~is_long), spread], how="diagonal")


def _disaggregate(start_s: Floats, duration_s: Floats, total: Floats, location: Location) -> disaggregation.Hours:
    nothing = np.full(len(total), np.nan)
    ceiling = disaggregation.mean_extraterrestrial(start_s, duration_s, location)
    checked = checks.check_totals(total / uv.EXTRATERRESTRIAL_SHARE, nothing, nothing, duration_s, ceiling)
    total = np.where(np.isnan(checked.ghi), np.nan, total)
    return disaggregation.disaggregate(start_s, duration_s, total, nothing, nothing, location)


def by_year(steps: pl.DataFrame, dataset: Dataset, location: Location) -> Iterator[tuple[int, pl.DataFrame]]:
    """`solar_years` for a frame with `start_s` and `duration_s`."""
    times = floats(steps, "start_s"), floats(steps, "duration_s")
    for year, rows, start_s in solar_years(*times, location, dataset.is_typical_year):
        yield year, steps[rows].with_columns(start_s=start_s)


def checked_uv(rows: pl.DataFrame, sun: Sun, day: Ints) -> Floats:
    """Supplied UV, less what the broadband checks would reject in proportion. Longer rows were checked as totals."""
    given = floats(rows, "uv")
    if "uv" not in rows.columns:
        return given
    nothing = np.full(len(given), np.nan)
    share = uv.EXTRATERRESTRIAL_SHARE
    checked = checks.check_steps(given / share, nothing, nothing, floats(rows, "duration_s"), sun, day).ghi * share
    is_spread = ~np.isnan(floats(rows, "row_start_s"))
    return np.maximum(np.where(is_spread, given, checked), 0)


def calibration(
    dataset: Dataset, broadband: pl.DataFrame, supplied: dict[Dataset, pl.DataFrame], location: Location
) -> float | None:
    """Supplied over modelled UV where they overlap: in the dataset itself, else in the site's longest overlap."""
    if not supplied or not broadband.height:
        return None
    days = _whole_days(broadband, "ghi_w_m2", dataset, location)
    modelled = days.with_columns(total=days["total"] * sum(uv.wald(floats(days, "total") / floats(days, "extra"))))
    overlaps = []
    for other, steps in supplied.items():
        # Days pair with days; a typical year or monthly means pair by month.
        keys = ["day"] if "monthly" not in (dataset.step, other.step) else ["month"]
        if other != dataset and (dataset.is_typical_year or other.is_typical_year):
            keys = ["calendar_month"]
        sides = (modelled, _whole_days(steps, "uv", other, location))
        ours, theirs = (side.group_by(keys).agg(pl.col("total").mean(), days=pl.len()) for side in sides)
        both = ours.join(theirs, keys).with_columns(days=pl.min_horizontal("days", "days_right")).sort(keys)
        if (day_count := int(both["days"].sum())) >= _MIN_OVERLAP_DAYS:
            weights = floats(both, "days")
            factor = (floats(both, "total_right") @ weights) / (floats(both, "total") @ weights)
            overlaps.append((other == dataset, day_count, float(factor)))
    credible = [overlap for overlap in overlaps if CREDIBLE_FACTORS[0] <= overlap[2] <= CREDIBLE_FACTORS[1]]
    return max(credible)[2] if credible else None


def _whole_days(steps: pl.DataFrame, name: str, dataset: Dataset, location: Location) -> pl.DataFrame:
    """The total and the extraterrestrial total [J/m²] of each lit day that has next to no gaps."""
    days = [pl.DataFrame(schema={"day": pl.Int64, "total": pl.Float64, "extra": pl.Float64})]
    for _, of_year in by_year(steps, dataset, location):
        rows = of_year.drop_nulls(name)
        if not rows.height:
            continue
        duration_s = floats(rows, "duration_s")
        day, sun = day_and_sun(floats(rows, "start_s"), duration_s, location)
        values = checked_uv(rows, sun, day) if name == "uv" else floats(rows, name)
        energies = pl.DataFrame({"day": day, "total": values.clip(0) * duration_s, "extra": sun.ghi_extra * duration_s})
        days.append(energies.drop_nans("total").group_by("day").sum())
    found = pl.concat(days)
    day = found["day"].to_numpy()
    midnight_s = day * float(DAY_S) - periods.solar_offset_s(location.longitude_deg)
    possible = disaggregation.mean_extraterrestrial(midnight_s, np.full(len(day), float(DAY_S)), location) * DAY_S
    found = found.with_columns(month=periods.month_of(day), calendar_month=periods.month_of(day) % 12)
    return found.filter(pl.col("extra") > _WHOLE_DAY * pl.Series(possible), pl.col("total") > 0)
