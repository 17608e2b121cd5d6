"""The published rows that the terminal and the pages show. Each table is read when first needed, for many sites."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from duckdb import DuckDBPyConnection

from warehouse.db.sqlfiles import query_file, records, site_filter_sql

Row = dict[str, Any]
DatasetKey = tuple[str, str]
"""A site's id and a dataset's."""

BANDS = {"broadband": "Sunlight", "uv": "UV"}

_PERIODS = "join periods using (period)"
# Of the next three kinds, a site shows only the rows of the dataset that is chosen for the band.
_OF_EACH_BAND = {
    "answers": query_file("answers"),
    "models": "from optimum_orientation where period = 'year'",
    "schedules": "from adjustment_gain where facing = 'equator'",
    "horizon_effect": f"from horizon_effect {_PERIODS}",
    "collectors": "from collector_optimum where period = 'year' and tilt_deg is not null",
    "retilt": "from retilt_schedule",
    "years": "from yearly_optimum",
    "uncertainty": "from uncertainty",
    "ranges": "from result_ranges",
}
_OF_UV = {
    "designs": query_file("plant_designs"),
    "capacity": f"from treatment_capacity {_PERIODS} where kind = 'month'",
    "sodis": f"from sodis_feasibility {_PERIODS}",
    "sodis_years": "from internal.sodis_years",
}
_OF_BROADBAND = {"yields": f"from pv_yield {_PERIODS}", "soiling": "from soiling_optimum"}
_OF_THE_SITE = {
    "sites": "from sites",
    "datasets": "from datasets",
    "optima": f"from optimum_tilt {_PERIODS}",
    "surfaces": query_file("yearly_surfaces"),
    "horizon": "from horizons",
    "rules": "from tilt_rules",
    "sunshine_pairs": "from sunshine_pairs",
    "sunshine_scores": "from sunshine_scores",
    "atmosphere": f"from atmosphere_monthly {_PERIODS}",
    "aerosol": query_file("aerosol_effects"),
    "aerosol_headlines": query_file("aerosol_headlines").format(aerosol_effects=query_file("aerosol_effects")),
    "aerosol_inputs": "from aerosol_inputs",
    "aerosol_hours": "from aerosol_impact_hourly where period = 'year'",
    "aerosol_pairs": "from aerosol_comparison",
    "clear_sky": "from clear_sky_scores",
    "pv_scores": "from pv_scores",
    "clocks": "from clock_checks",
    "quality": "select site, dataset, sum(columns('_count$'))::bigint from data_quality group by site, dataset",
    "loads": query_file("latest_loads"),
}
_QUERIES = _OF_EACH_BAND | _OF_UV | _OF_BROADBAND | _OF_THE_SITE


def where(rows: Iterable[Row], **values: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in values.items())]


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys) if keys[1:] else row[keys[0]], []).append(row)
    return groups


@dataclass
class ResultTables:
    """The rows of some sites, by table and site, with periods in their order."""

    connection: DuckDBPyConnection
    site_ids: list[str]
    _read: dict[str, dict[str, list[Row]]] = field(default_factory=dict)

    def rows(self, table: str, site_id: str) -> list[Row]:
        if table not in self._read:
            query = f"from ({_QUERIES[table]}) where {site_filter_sql(self.site_ids)} order by all"
            rows = sorted(records(self.connection, query), key=lambda row: row.get("sort_order", 0))
            self._read[table] = grouped(rows, "site")
        return self._read[table].get(site_id, [])

    def of_dataset(self, site_id: str, dataset: str) -> "SiteResults":
        return SiteResults(self, site_id, dict.fromkeys(BANDS, dataset))


@dataclass(frozen=True)
class SiteResults:
    """One site's rows, by table, with one dataset chosen for each band."""

    tables: ResultTables
    site_id: str
    dataset_by_band: dict[str, str]

    def __getitem__(self, table: str) -> list[Row]:
        rows = self.tables.rows(table, self.site_id)
        if table in _OF_THE_SITE:
            return rows
        if table in _OF_EACH_BAND:
            return [row for row in rows if row["dataset"] == self.dataset_by_band[row["band"]]]
        return where(rows, dataset=self.dataset_by_band["uv" if table in _OF_UV else "broadband"])

    def answer(self, band: str) -> Row | None:
        """The band's row of `dataset_summary`, if it has a yearly tilt."""
        return next((row for row in where(self["answers"], band=band) if row["tilt_deg"] is not None), None)

    @property
    def main_answer(self) -> Row | None:
        """The broadband answer, or else that for UV."""
        return self.answer("broadband") or self.answer("uv")

    def of_main_band(self, table: str) -> list[Row]:
        answer = self.main_answer
        return where(self[table], band=answer["band"]) if answer else []
