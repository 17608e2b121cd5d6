"""Results that are too large to store, computed from a snapshot when they are asked for."""

import pyarrow as pa
from duckdb import DuckDBPyConnection

from warehouse.analyses.pv import yields
from warehouse.analyses.pv.series import power_by_step
from warehouse.analyses.registry import GRAPH
from warehouse.analyses.resource.series import series_of
from warehouse.catalog.sites import get_site, require_dataset
from warehouse.db.sqlfiles import records
from warehouse.engine.staleness import stale_analyses
from warehouse.engine.what_if import stored_inputs
from warehouse.errors import TilthouseError
from warehouse.settings import Settings


def pv_series(
    connection: DuckDBPyConnection, settings: Settings, site_id: str, system: str, dataset_id: str | None
) -> pa.Table:
    """A system's power at each step. It is refused unless the stored `pv_yield`, which it sums to, is current."""
    site = get_site(connection, site_id)
    _require_system(settings, site.site, system)
    if yields.ANALYSIS.name not in GRAPH.enabled(settings):
        raise TilthouseError('PV is switched off. Add "pv" to compute.topics, and run `tilthouse refresh`.')
    stale = stale_analyses(connection, GRAPH, settings, [site.site]).get(site.site, [])
    if any(analysis.name == yields.ANALYSIS.name for analysis in stale):
        raise TilthouseError(
            f"The PV results of {site.site} are stale: the site, its settings or Tilthouse changed after they were "
            "computed. Run `tilthouse refresh`, and renew any connection that is open."
        )
    if dataset_id is None:
        dataset_id = _primary_dataset(connection, site.site)
    require_dataset(connection, site.site, dataset_id)
    inputs = stored_inputs(connection, yields.ANALYSIS, site, settings)
    (dataset,) = (one for one in inputs.datasets if one.dataset == dataset_id)
    if (series := series_of(dataset, "broadband", inputs, needs_a_month=False)) is None:
        raise TilthouseError(f"The dataset {dataset_id} of {site.site} has no irradiance; see the table result_inputs.")
    return pa.table(dict(power_by_step(system, series, dataset, inputs)))


def _require_system(settings: Settings, site_id: str, system: str) -> None:
    if system in (here := settings.at(site_id).systems):
        return
    if system in settings.systems:
        raise TilthouseError(
            f"The system {system} does not run at {site_id}. Check `enabled` and `sites`, its own and its "
            "collector's, in tilthouse.toml."
        )
    raise TilthouseError(f"There is no system {system!r} in tilthouse.toml; {site_id} has {', '.join(here) or 'none'}.")


def _primary_dataset(connection: DuckDBPyConnection, site_id: str) -> str:
    found = records(connection, "select dataset from primary_datasets where site = ? and band = 'broadband'", site_id)
    if not found:
        raise TilthouseError(
            f"Site {site_id} has no irradiance. Load some with `tilthouse ingest FILE --site {site_id}`."
        )
    return str(found[0]["dataset"])
