"""What an atlas's page is drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from duckdb import DuckDBPyConnection

from jobs.report.maps.cells import CellMaps
from jobs.summary.atlas_cells import Raster, raster_of
from jobs.summary.names import shown_name
from jobs.summary.results import Row, grouped, where
from tiltcore.arrays import Floats
from warehouse.db.sqlfiles import literal, query_file, records

MOST_PIXELS = 480
"""Along a map's side. A larger atlas is drawn in blocks of cells."""
_AROUND_DEG = 1


@dataclass(frozen=True)
class AtlasData:
    """Each part is read when it is first needed."""

    connection: DuckDBPyConnection
    facts: Row
    """Its row of `atlases`."""

    def rows_of(self, table: str) -> str:
        return f"from {table} where atlas = {literal(self.facts['atlas'])}"

    @cached_property
    def cells(self) -> Raster | None:
        sides_deg = self.facts["cell_width_deg"], self.facts["cell_height_deg"]
        return raster_of(self.connection, self.rows_of("atlas_cells"), *sides_deg)

    @cached_property
    def maps(self) -> CellMaps:
        assert self.cells is not None
        rows = records(self.connection, f"select geojson {self.rows_of('internal.atlas_borders')} order by region")
        stations, places = (where(self._all_sites, is_station=kind) for kind in (True, False))
        return CellMaps(self.cells.coarsened(MOST_PIXELS), [row["geojson"] for row in rows], stations, places)

    def yearly(self, aggregates: Sequence[str]) -> Floats:
        return self.maps.raster.read(self.connection, self.rows_of("atlas_cells"), aggregates)

    def monthly(self, period: str, aggregates: Sequence[str]) -> Floats:
        cells = f"{self.rows_of('atlas_months')} and period = {literal(period)}"
        return self.maps.raster.read(self.connection, cells, aggregates)

    @cached_property
    def regions(self) -> list[Row]:
        """Each with `months`, its rows of `atlas_region_months` by period."""
        months = grouped(records(self.connection, self.rows_of("atlas_region_months")), "region")
        rows = records(self.connection, f"{self.rows_of('atlas_regions')} order by lower(strip_accents(name)), region")
        by_period = {region: {one["period"]: one for one in own} for region, own in months.items()}
        return [row | {"name": shown_name(row["name"]), "months": by_period.get(row["region"], {})} for row in rows]

    @cached_property
    def _all_sites(self) -> list[Row]:
        rows = records(self.connection, query_file("atlas/sites"), self.facts["rule"], self.facts["atlas"])
        return [row | {"name": shown_name(row["name"])} for row in rows]

    @cached_property
    def sites(self) -> list[Row]:
        """Those in its cells, and the places without data around it, which a user's list may well include."""
        if (cells := self.cells) is None:
            return []
        near = [one for one in self._all_sites if cells.is_near(one["latitude_deg"], one["longitude_deg"], _AROUND_DEG)]
        return [one for one in near if one["is_inside"] or not one["is_station"]]

    @cached_property
    def scores(self) -> list[Row]:
        """How far estimates err at the warehouse's stations."""
        own = f"atlas:{self.facts['atlas']}"
        query = "from estimate_scores where source in ('stations', ?, ?) order by all"
        return records(self.connection, query, own, f"{own}+stations")
