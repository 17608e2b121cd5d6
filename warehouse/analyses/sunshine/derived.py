"""Datasets of irradiation derived from sunshine hours, for sites without a year of radiation."""

from dataclasses import replace

import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore.periods import HOUR_S
from warehouse.analyses.sunshine.estimates import COLUMNS, estimate, models, sunshine_days
from warehouse.analyses.sunshine.scores import has_sunshine
from warehouse.catalog.derived import drop_derived, keep_derived
from warehouse.catalog.series import Dataset, datasets_of, free_id, read_rows
from warehouse.catalog.sites import UNGROUPED, Site
from warehouse.db.store import Store
from warehouse.frames import floats, timestamps
from warehouse.settings import Settings

DEFAULT_MODEL = "bahel"  # the best of the five at IDEAM's stations; see docs/validation.md
"""The best in the Colombian Caribbean, according to Aricapa et al."""


def chosen_model(site: Site, has_a_year: bool, ranking: dict[str, list[str]], settings: Settings) -> str | None:
    """None where no irradiation is to be derived. `ranking` has each group's models, the best first."""
    setting = settings.sunshine.model
    if setting == "none" or has_a_year:
        return None
    holding = models(site.location, settings)
    return next(
        model for model in (setting, *ranking.get(site.site_group or UNGROUPED, ()), DEFAULT_MODEL) if model in holding
    )


def derive(store: Store, site: Site, model: str | None, settings: Settings) -> bool:
    """Bring a site's derived datasets up to date, inside a transaction. True if that changed them."""
    known = datasets_of(store.connection, site.site)
    stored = {one.derived_from: one for one in known if one.derived_from}
    has_changed = False
    for origin in known:
        if model is None or not has_sunshine(store.connection, site, origin):
            continue
        rows = _irradiance(store.connection, site, origin, models(site.location, settings)[model])
        before = stored.pop(origin.dataset, None)
        new_id = free_id(f"{origin.dataset[:46]}_from_sunshine", datasets_of(store.connection, site.site))
        dataset = replace(
            origin,
            dataset=before.dataset if before else new_id,
            source=f"sunshine_{model}",
            step="monthly" if origin.step == "monthly" else "daily",
            origin="derived",
            derived_from=origin.dataset,
            system=None,
        )
        has_changed |= keep_derived(store, site.site, before, dataset, rows)
    for dataset in stored.values():
        drop_derived(store, site.site, dataset.dataset)
    return has_changed or bool(stored)


def _irradiance(connection: DuckDBPyConnection, site: Site, origin: Dataset, line: tuple[float, ...]) -> pl.DataFrame:
    rows = read_rows(connection, "radiation", site.site, origin.dataset, COLUMNS)
    days = sunshine_days(rows, origin, site.location).drop_nulls("fraction")
    days = days.with_columns(ghi_wh_m2=estimate(days, line))
    rows = days.group_by("start_s", "duration_s", maintain_order=True).agg(pl.col("ghi_wh_m2").sum())
    columns = {
        "start_utc": timestamps(floats(rows, "start_s")),
        "duration_s": rows["duration_s"].cast(pl.Int32),
        "ghi_w_m2": (rows["ghi_wh_m2"] * HOUR_S / rows["duration_s"]).round(6),
    }
    return pl.DataFrame(columns)
