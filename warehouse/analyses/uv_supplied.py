"""The UV that files supply, as steps of at most an hour, and what it says about the model of UV from GHI."""

import numpy as np
import polars as pl

from tiltcore import periods, profile, quality, uv
from tiltcore.arrays import Floats, ratio
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.sun import sun_position
from warehouse.analyses.base import Inputs
from warehouse.analyses.steps import on_corrected_clock
from warehouse.analyses.weighting import split_years
from warehouse.frames import floats, nullable
from warehouse.series import Dataset

_MIN_OVERLAP_DAYS = 3
_CREDIBLE_FACTORS = (0.5, 1.5)  # beyond these a sensor or a unit is wrong, not the model
_WHOLE_DAY = 0.95


def supplied_steps(dataset: Dataset, inputs: Inputs) -> pl.DataFrame | None:
    """`start_s`, `duration_s`, `uv`, `uva_share`, `is_scaled`, the stored `row` of each step, and `fixed_diffuse`."""
    rows, settings = inputs.frames["radiation", dataset.dataset], inputs.settings.uv
    if dataset.step == "irregular" or not {"uv_w_m2", "uva_w_m2"} & set(rows.columns):
        return None
    rows = on_corrected_clock(dataset, inputs)
    start_s, duration_s, total, uva, uvb = (
        floats(rows, name) for name in ("start_s", "duration_s", "uv_w_m2", "uva_w_m2", "uvb_w_m2")
    )
    total = np.where(np.isnan(total), uva + uvb, total)
    is_scaled = np.isnan(total)
    total = np.where(is_scaled, uva * settings.uv_per_uva, total)
    facts = pl.DataFrame({"uva_share": nullable(ratio(uva, total, 1) + 0 * uva), "is_scaled": is_scaled})

    fixed_share = np.nan if settings.diffuse_fraction is None else settings.diffuse_fraction
    is_long = duration_s > HOUR_S
    pieces = [
        (
            start_s[~is_long],
            duration_s[~is_long],
            total[~is_long],
            fixed_share * total[~is_long],
            np.flatnonzero(~is_long),
        )
    ]
    if is_long.any():
        hours = _spread(start_s[is_long], duration_s[is_long], total[is_long], fixed_share, inputs.location)
        pieces.append(
            (
                hours.start_s,
                hours.duration_s,
                hours.ghi,
                hours.dhi + 0 * fixed_share,
                np.flatnonzero(is_long)[hours.parent],
            )
        )
    start_s, duration_s, total, fixed_diffuse, row = map(np.concatenate, zip(*pieces, strict=True))
    if dataset.is_typical_year:
        start_s = periods.wrap_typical_year(start_s)
    return facts[row].with_columns(
        start_s=start_s, duration_s=duration_s, uv=nullable(total), fixed_diffuse=nullable(fixed_diffuse), row=row
    )


def _spread(
    start_s: Floats, duration_s: Floats, total: Floats, diffuse_share: float, location: Location
) -> profile.Hours:
    nothing = np.full(len(total), np.nan)
    ceiling = profile.mean_extraterrestrial(start_s, duration_s, location)
    checked = quality.check_totals(total / uv.EXTRATERRESTRIAL_SHARE, nothing, nothing, duration_s, ceiling)
    total = np.where(np.isnan(checked.ghi), np.nan, total)
    return profile.spread(start_s, duration_s, total, nothing, diffuse_share * total, location)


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
    credible = [overlap for overlap in overlaps if _CREDIBLE_FACTORS[0] <= overlap[2] <= _CREDIBLE_FACTORS[1]]
    return max(credible)[2] if credible else None


def _whole_days(steps: pl.DataFrame, name: str, dataset: Dataset, location: Location) -> pl.DataFrame:
    """The total and the extraterrestrial total [J/m²] of each lit day that has next to no gaps."""
    days = [pl.DataFrame(schema={"day": pl.Int64, "total": pl.Float64, "extra": pl.Float64})]
    for _, rows in split_years(steps.select("start_s", "duration_s", name).drop_nulls(), dataset, location):
        start_s, duration_s = floats(rows, "start_s"), floats(rows, "duration_s")
        energies = {
            "day": periods.solar_day(start_s + duration_s / 2, location.longitude_deg),
            "total": floats(rows, name).clip(0) * duration_s,
            "extra": sun_position(start_s, duration_s, location).ghi_extra * duration_s,
        }
        days.append(pl.DataFrame(energies).group_by("day").sum())
    found = pl.concat(days)
    day = found["day"].to_numpy()
    midnight_s = day * float(DAY_S) - periods.solar_offset_s(location.longitude_deg)
    possible = profile.mean_extraterrestrial(midnight_s, np.full(len(day), float(DAY_S)), location) * DAY_S
    found = found.with_columns(month=periods.month_of(day), calendar_month=periods.month_of(day) % 12)
    return found.filter(pl.col("extra") > _WHOLE_DAY * pl.Series(possible), pl.col("total") > 0)
