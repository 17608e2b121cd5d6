"""The sunshine models against a site's own radiation, or else a neighbour's."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore import periods, sunshine
from tiltcore.quality.coverage import WHOLE_DAY
from tiltcore.stats.scores import score
from warehouse.analyses.sunshine.estimates import COLUMNS, estimate, models, sunshine_days
from warehouse.catalog.series import Dataset, datasets_of, read_rows
from warehouse.catalog.sites import Site
from warehouse.db.sqlfiles import query_file, value
from warehouse.frames import floats
from warehouse.settings import Settings

FITTED = "angstrom_prescott_fitted"

_MIN_SAMPLES = {"day": 30, "month": 6, "calendar_month": 6}
_MIN_DAYS_IN_MONTH = 14
_MIN_FOLDS = 3


def has_sunshine(connection: DuckDBPyConnection, site: Site, dataset: Dataset) -> bool:
    query = "select day_count from internal.sunshine_datasets where site = ? and dataset = ?"
    return bool(value(connection, query, site.site, dataset.dataset))


def site_scores(
    connection: DuckDBPyConnection, site: Site, neighbours: list[tuple[str, float]], settings: Settings
) -> Iterator[dict[str, Any]]:
    """Rows of `sunshine_scores`. `neighbours` are sites with radiation and their distances, the nearest first."""
    lines = models(site.location, settings)
    for dataset in datasets_of(connection, site.site):
        if not has_sunshine(connection, site, dataset):
            continue
        rows = read_rows(connection, "radiation", site.site, dataset.dataset, COLUMNS)
        days = sunshine_days(rows, dataset, site.location).drop_nulls("fraction").drop("start_s", "duration_s")
        days = days.with_columns(**{model: estimate(days, line) for model, line in lines.items()})
        for reference_site, distance_km in neighbours:
            place = {"dataset": dataset.dataset, "reference_site": reference_site, "distance_km": distance_km}
            if found := list(_against_site(connection, days, dataset, site.site, reference_site, lines)):
                yield from (place | row for row in found)
                break


def _against_site(
    connection: DuckDBPyConnection,
    days: pl.DataFrame,
    dataset: Dataset,
    site_id: str,
    reference_site: str,
    lines: dict[str, tuple[float, ...]],
) -> Iterator[dict[str, Any]]:
    for other in datasets_of(connection, reference_site):
        if other.derived_from or other.is_from_plane:
            continue
        parameters = {"site": reference_site, "dataset": other.dataset, "whole_day": WHOLE_DAY}
        reference = connection.sql(query_file("reference_days"), params=parameters).pl()
        is_same = (site_id, dataset) == (reference_site, other)
        ways = ["calendar_month"]
        if not (dataset.is_typical_year or other.is_typical_year) or (is_same and dataset.step != "monthly"):
            ways.insert(0, "month" if "monthly" in (dataset.step, other.step) else "day")
        for paired_by in ways:
            pairs = _pairs(days, reference, paired_by)
            if pairs.height >= _MIN_SAMPLES[paired_by]:
                keys = {"reference_dataset": other.dataset, "paired_by": paired_by, "sample_count": pairs.height}
                yield from (keys | row for row in _ranked(pairs, lines))
                break


def _pairs(days: pl.DataFrame, reference: pl.DataFrame, paired_by: str) -> pl.DataFrame:
    """Both sides' means for each day or month, with its `month` since 1970, or of the year."""

    def dated(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(month=periods.month_of(rows["day"].to_numpy()))

    def monthly(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.filter(pl.len().over("month") >= _MIN_DAYS_IN_MONTH).group_by("month").mean()

    if paired_by == "calendar_month":
        ours, theirs = (monthly(dated(rows).with_columns(pl.col("month") % 12)) for rows in (days, reference))
        pairs = ours.join(theirs.drop("day"), "month")
    else:
        pairs = dated(days.join(reference, "day"))
        pairs = monthly(pairs) if paired_by == "month" else pairs
    return pairs.filter(pl.col("extraterrestrial") > 0).sort("month", "day")


def _ranked(pairs: pl.DataFrame, lines: dict[str, tuple[float, ...]]) -> list[dict[str, Any]]:
    fraction, reference, possible = (floats(pairs, name) for name in ("fraction", "reference", "extraterrestrial"))
    estimates = {model: floats(pairs, model) for model in lines}
    month = pairs["month"].to_numpy()
    fold = month // 12 if len(np.unique(month // 12)) >= _MIN_FOLDS else month
    # Beside the polar night, twilight over next to no extraterrestrial irradiation would be a clearness of any size.
    clearness = np.minimum(reference / possible, 1)
    if len(np.unique(fold)) >= _MIN_FOLDS:
        held_out = possible * sunshine.held_out_clearness(fraction, clearness, fold)
        if not np.isnan(held_out).any():
            estimates[FITTED], lines = held_out, lines | {FITTED: sunshine.fit_angstrom_prescott(fraction, clearness)}
    scores = {model: score(values, reference) for model, values in estimates.items()}
    return [
        {
            "model": model,
            **dict(zip("ab", lines[model] if len(lines[model]) == 2 else (np.nan, np.nan), strict=True)),
            "rank": rank,
            "r": one.r,
            "r2": one.r**2,
            "mbe_wh_m2_day": one.bias,
            "mse_wh2_m4_day2": one.rmse**2,
            "rmse_wh_m2_day": one.rmse,
            "reference_wh_m2_day": one.reference_mean,
        }
        for rank, (model, one) in enumerate(sorted(scores.items(), key=lambda item: item[1].rmse), 1)
    ]
