"""The published rows that the terminal and the pages show. Each table is read when first needed, for many sites."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from duckdb import DuckDBPyConnection

from warehouse.db.sqlfiles import query_file, records, site_filter_sql
from warehouse.language import N_
from warehouse.settings.section import BUILT_IN

Row = dict[str, Any]
DatasetKey = tuple[str, str]
"""A site's id and a dataset's."""

BANDS = {"broadband": N_("Sunlight"), "uv": N_("UV")}

_PERIODS = "join periods using (period)"
# Of the next three kinds, a site shows only the rows of the dataset that is chosen for the band.
_OF_EACH_BAND = {
    "answers": query_file("answers"),
    "models": "from optimum_orientation where period = 'year'",
    "planes": "from internal.yearly_planes",
    "schedules": "from adjustment_gain where facing = 'equator'",
    "horizon_effect": f"from horizon_effect {_PERIODS}",
    "collectors": "from collector_optimum where period = 'year' and tilt_deg is not null",
    "retilt": "from retilt_schedule",
    "collector_retilt": "from collector_retilt_schedule",
    "years": "from yearly_optimum",
    "uncertainty": "from uncertainty",
    "ranges": "from result_ranges",
}
_OF_UV = {
    "designs": query_file("plant_designs"),
    "capacity": f"from treatment_capacity {_PERIODS} where kind = 'month'",
    "costs": "from treatment_costs",
    "frontier": "from internal.treatment_frontier",
    "sensitivity": "from treatment_sensitivity",
    "sodis": f"from sodis_feasibility {_PERIODS}",
    "sodis_years": "from internal.sodis_years where plane != 'optimum'",
}
_OF_BROADBAND = {
    "yields": f"from pv_yield {_PERIODS}",
    "aerosol_losses": "from aerosol_pv_loss where period = 'year'",
    "pv_optima": "from pv_optimum",
    "pv_hours": "from internal.pv_hours",
    "soiling": "from soiling_optimum",
}
_OF_THE_SITE = {
    "sites": "from sites",
    "datasets": "from datasets",
    "estimates": "from site_estimates",
    "estimate_stations": "from estimate_stations",
    "estimate_scores": "from estimate_scores join (select site, source from site_estimates) using (source)",
    "unestimated": "from internal.unestimated_sites",
    "optima": f"from optimum_tilt {_PERIODS}",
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


class _Examples(NamedTuple):
    """A topic's built-in examples, and the tables in which `column` holds their names. The first table has them all."""

    names: Collection[str]
    column: str
    tables: tuple[str, ...]


_EXAMPLES = {
    "water": _Examples(BUILT_IN["plants"], "plant", ("designs", "capacity", "costs", "frontier", "sensitivity")),
    "disinfection": _Examples(BUILT_IN["sodis"], "parameters", ("sodis", "sodis_years")),
    "pv": _Examples(BUILT_IN["systems"], "system", ("yields", "pv_optima", "pv_hours", "aerosol_losses")),
}


def own_topics(names: Mapping[str, Iterable[str | None]]) -> list[str]:
    """Of the names of a site's plants, rules and systems by topic, the topics in which one is the user's own."""
    return [topic for topic, found in names.items() if set(found) - {None, *_EXAMPLES[topic].names}]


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
    hidden: Mapping[str, Collection[str]] = field(default_factory=dict, kw_only=True)
    """By topic, the examples whose rows are passed over."""
    left_out: Collection[str] = field(default=(), kw_only=True)
    """The topics that this leaves with nothing."""

    def own_topics(self) -> list[str]:
        return own_topics({topic: self._names(topic) for topic in _EXAMPLES})

    def without_examples(self, asked: Collection[str] = ()) -> Self:
        """What a reader is shown: no example beside the user's own, unless a topic asked for has nothing else."""
        own = self.own_topics()
        left_out = [topic for topic in _EXAMPLES if own and topic not in (*own, *asked)]
        hidden = {topic: set(_EXAMPLES[topic].names) for topic in (*own, *left_out)}
        if "pv" in own:  # an example then leads only where the user has made it the headline
            hidden["pv"] -= {row["system"] for row in where(self["yields"], is_headline=True)}
        return replace(self, hidden=hidden, left_out=left_out)

    def as_printed(self, plant: str | None = None) -> Self:
        """Likewise; but where a plant is asked for by name, it may be the example."""
        shown = self.without_examples()
        if plant is None:
            return shown
        return replace(shown, hidden={topic: names for topic, names in shown.hidden.items() if topic != "water"})

    def _names(self, topic: str) -> set[str]:
        """Of all the site's datasets, as its plant may rest on one and its PV system on another."""
        examples = _EXAMPLES[topic]
        return {row[examples.column] for row in self.tables.rows(examples.tables[0], self.site_id)}

    def __getitem__(self, table: str) -> list[Row]:
        rows = self.tables.rows(table, self.site_id)
        for topic, names in self.hidden.items():
            if table in _EXAMPLES[topic].tables:
                rows = [row for row in rows if row[_EXAMPLES[topic].column] not in names]
            elif table in ("ranges", "uncertainty"):
                rows = [row for row in rows if row["name"] not in names or row["quantity"] == "collector_irradiation"]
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
