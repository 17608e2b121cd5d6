"""Regressions of the best tilt over the warehouse's sites, beside the published ones."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tiltcore.arrays import Floats
from tiltcore.stats import regression
from warehouse.catalog.sites import FLEET
from warehouse.db.sqlfiles import query_file
from warehouse.db.store import Store
from warehouse.engine.analysis import FleetAnalysis
from warehouse.engine.wordings import keep_wordings
from warehouse.frames import floats, nullable
from warehouse.language.stored import code_of, coded
from warehouse.literature import chile
from warehouse.literature.chile import Points
from warehouse.settings import Settings

_INTERPOLATES = coded("only_interpolates", "It has as many terms as distinct sites, so it only interpolates.")
_NO_BETTER = coded("no_better_than_mean", "At a site left out, it does no better than the mean of the others.")
_NOT_REPRODUCED = coded(
    "not_reproduced", "The tilts that it was fitted to cannot be reproduced; see `tilthouse validate`."
)


class _Fit(NamedTuple):
    fit: str
    site_group: str
    band: str
    period: str
    form: str
    origin: str
    latitude_input: str
    points: Points
    coefficients: Floats


def run(store: Store, _: Settings) -> list[str]:
    for table, rows in tables(store.connection.sql(query_file("regression_points")).pl()):
        store.append(table, rows)
    keep_wordings(store, ANALYSIS.name, {FLEET: [_INTERPOLATES, _NO_BETTER, _NOT_REPRODUCED]})
    return []


def tables(optima: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    fitted = list(_fitted(optima))
    fits, described = [*fitted, *_published()], [*map(_describe, fitted), *_published_described()]
    yield "regression_fits", pl.DataFrame([row for row, _ in described], infer_schema_length=None).fill_nan(None)
    yield "regression_predictions", pl.concat(predictions for _, predictions in described)
    coefficients = [
        (fit.fit, term, float(coefficient), *regression.TERMS[term])
        for fit in fits
        for term, coefficient in zip(regression.FORMS[fit.form], fit.coefficients, strict=True)
    ]
    columns = ["fit", "term", "coefficient", "latitude_power", "irradiation_power"]
    yield "regression_coefficients", pl.DataFrame(coefficients, columns, orient="row")


@cache
def _published_described() -> list[tuple[dict[str, Any], pl.DataFrame]]:
    return list(map(_describe, _published()))


def _fitted(optima: pl.DataFrame) -> Iterator[_Fit]:
    for (group, band, period), rows in optima.group_by("site_group", "band", "period", maintain_order=True):
        is_south = rows["latitude_deg"] < 0
        spans_equator = is_south.any() and not is_south.all()
        # Across the equator the yearly tilt is a V in signed latitude, which no polynomial follows.
        is_folded = spans_equator and period == "year"
        # A month's tilt jumps there, and its season is reversed.
        is_split = spans_equator and period != "year"
        parts = {"_north": rows.filter(~is_south), "_south": rows.filter(is_south)} if is_split else {"": rows}
        for suffix, part in parts.items():
            latitude_deg = floats(part, "latitude_deg")
            points = Points(
                part["site"].to_list(),
                np.abs(latitude_deg) if is_folded else latitude_deg,
                floats(part, "horizontal_wh_m2_day"),
                floats(part, "tilt_deg"),
            )
            for form in regression.YEARLY_FORMS if period == "year" else regression.MONTHLY_FORMS:
                terms = regression.design(form, points.latitude_deg, points.irradiation)
                if (coefficients := regression.fit(terms, points.tilt_deg)) is not None:
                    name = f"{group}_{band}_{period}_{form}{suffix}"
                    latitude_input = "absolute" if is_folded else "signed"
                    yield _Fit(name, group, band, period, form, "fitted", latitude_input, points, coefficients)


def _published() -> Iterator[_Fit]:
    for one in chile.equations():
        yield _Fit(
            one.name, chile.GROUP, "uv", one.period, one.form, "published", "signed", one.points, one.coefficients
        )


def _describe(fit: _Fit) -> tuple[dict[str, Any], pl.DataFrame]:
    """A fit's row of `regression_fits`, and its rows of `regression_predictions`."""
    sites, latitude_deg, irradiation, tilt_deg = fit.points
    terms = regression.design(fit.form, latitude_deg, irradiation)
    predicted_deg = terms @ fit.coefficients
    error_deg, mean_error_deg = (regression.leave_one_out_rmse(columns, tilt_deg) for columns in (terms, terms[:, :1]))
    reason = None
    if len(np.unique(terms, axis=0)) <= terms.shape[1]:
        reason = _INTERPOLATES
    elif error_deg >= mean_error_deg - 1e-6:
        reason = _NO_BETTER
    elif fit.origin == "published":
        reason = _NOT_REPRODUCED
    uses_irradiation = fit.form in regression.MONTHLY_FORMS
    row = {
        **{name: value for name, value in fit._asdict().items() if isinstance(value, str)},
        "site_count": len(sites),
        **regression.indicators(tilt_deg, predicted_deg)._asdict(),
        "loo_rmse_deg": error_deg,
        "loo_rmse_of_mean_deg": mean_error_deg,
        "latitude_low_deg": latitude_deg.min(),
        "latitude_high_deg": latitude_deg.max(),
        "horizontal_low_wh_m2_day": irradiation.min() if uses_irradiation else None,
        "horizontal_high_wh_m2_day": irradiation.max() if uses_irradiation else None,
        "is_reliable": reason is None,
        "unreliable_reason": reason,
        "unreliable_reason_code": code_of(reason),
    }
    predictions = {
        "fit": fit.fit,
        "site": sites,
        "latitude_deg": latitude_deg,
        "horizontal_wh_m2_day": irradiation,
        "observed_tilt_deg": tilt_deg,
        "predicted_tilt_deg": predicted_deg,
        "relative_error_pct": nullable(100 * regression.relative_errors(tilt_deg, predicted_deg)),
    }
    return row, pl.DataFrame(predictions)


ANALYSIS = FleetAnalysis(
    "regressions",
    version=2,
    outputs=("regression_fits", "regression_coefficients", "regression_predictions"),
    run=run,
)
