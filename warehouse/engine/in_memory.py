"""A site's results from its loads alone, with no store: the same analyses that a refresh runs."""

from collections.abc import Sequence

import polars as pl

from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog.loads import Load
from warehouse.catalog.series import INTERVAL, VARIABLES
from warehouse.catalog.sites import Site
from warehouse.engine.analysis import Analysis
from warehouse.engine.computing import run_analyses
from warehouse.engine.inputs import Key, SitePayload, SiteTables
from warehouse.engine.results import as_table
from warehouse.settings import Settings


def compute_site(
    analyses: list[Analysis], site: Site, loads: Sequence[Load], settings: Settings, horizon: Horizon | None = None
) -> SiteTables:
    """Run analyses, which are in order, on a site that has one load for each of its datasets."""
    stored: dict[Key, pl.DataFrame] = {}
    for load_id, load in enumerate(loads, start=1):
        name, (first_utc, last_utc) = load.dataset.dataset, load.extent
        for table, variables in VARIABLES.items():
            if given := [variable for variable in variables if variable in load.rows.columns]:
                with_values = [variable for variable in given if load.rows[variable].count()]
                stored[table, name] = load.rows.select(*INTERVAL, *with_values)
        row = {
            "load_id": load_id,
            "status": "active",
            "first_utc": first_utc,
            "last_utc": last_utc,
            "clock_shift_min": load.clock_shift_min,
        }
        stored["internal.ledger", name] = pl.DataFrame(as_table(row, "internal.ledger"))
        stored["internal.duplicates", name] = load.duplicates.to_frame("start_utc")
    datasets = sorted((load.dataset for load in loads), key=lambda one: one.dataset)
    computed, errors = run_analyses(analyses, [SitePayload(site, settings.at(site.site), datasets, horizon, stored)])
    if errors:
        raise errors[site.site]
    return computed[0]
