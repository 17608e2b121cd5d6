"""The ways to estimate a place: by stations, by an atlas, or by both."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore.arrays import Floats
from tiltcore.interpolation import Network
from tiltcore.location import Locations, distance_km
from warehouse.analyses.estimates.stations import Stations
from warehouse.db.sqlfiles import query_file, records
from warehouse.frames import floats

STATIONS = "stations"


@dataclass(frozen=True)
class AtlasCells:
    """The cells of an atlas that hold some places. Values are NaN where there is none with all twelve months.

    Attributes
    ----------
    uses_stations : True for a grid that was corrected by stations.
    ghi_wh_m2_day : Shape (places, 12).
    distance_km : From each place to its cell's centre.
    """

    atlas: str
    uses_stations: bool
    ghi_wh_m2_day: Floats
    distance_km: Floats

    @property
    def source(self) -> str:
        return f"atlas:{self.atlas}"


@dataclass(frozen=True)
class Source:
    """Stations, and the atlas that they correct, if any. Its cells are those of the places to estimate."""

    stations: Stations
    network: Network
    cells: AtlasCells | None = None

    @property
    def name(self) -> str:
        """As in `estimate_scores`."""
        return f"{self.cells.source}+{STATIONS}" if self.cells else STATIONS


def atlas_sources(
    connection: DuckDBPyConnection, stations: Stations, places: Locations, within_km: float
) -> Iterator[Source]:
    """One for each atlas of a grid, the finest first, with the stations that it covers.

    An atlas that holds the stations already gets none: they would count twice, and could not be left out.
    """
    atlases = (
        f"from atlases where source != '{STATIONS}' order by uses_stations, cell_height_deg * cell_width_deg, atlas"
    )
    for atlas in records(connection, atlases):
        ghi, apart_km = _cells(connection, atlas, Locations.join([stations.places, places]))
        at_stations, count = ghi[: len(stations)], len(stations)
        is_covered = ~np.isnan(at_stations[:, 0]) & (not atlas["uses_stations"])
        covered = stations.where(is_covered)
        cells = AtlasCells(atlas["atlas"], atlas["uses_stations"], ghi[count:], apart_km[count:])
        yield Source(covered, covered.network(within_km, at_stations[is_covered]), cells)


def _cells(connection: DuckDBPyConnection, atlas: dict[str, object], places: Locations) -> tuple[Floats, Floats]:
    parameters = {name: atlas[name] for name in ("atlas", "cell_height_deg", "cell_width_deg")}
    parameters |= {"latitudes": places.latitude_deg.tolist(), "longitudes": places.longitude_deg.tolist()}
    found: pl.DataFrame = connection.sql(query_file("cells_of_places"), params=parameters).pl()
    ghi, apart_km = np.full((len(places.latitude_deg), 12), np.nan), np.full(len(places.latitude_deg), np.nan)
    at = found["place"].to_numpy()
    ghi[at] = np.array(found["ghi_wh_m2_day"].to_list()).reshape(-1, 12)
    centres = floats(found, "latitude_deg"), floats(found, "longitude_deg")
    apart_km[at] = distance_km(places.latitude_deg[at], places.longitude_deg[at], *centres)
    return ghi, apart_km
