"""The sites that estimates are made from."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from tiltcore.arrays import Bools, Floats
from tiltcore.interpolation import SAME_PLACE_KM, Network
from tiltcore.location import Locations
from warehouse.db.sqlfiles import query_file
from warehouse.frames import floats


@dataclass(frozen=True)
class Stations:
    """Rows of sql/queries/stations.sql."""

    rows: pl.DataFrame

    def __len__(self) -> int:
        return self.rows.height

    def where(self, is_kept: Bools) -> Self:
        return type(self)(self.rows.filter(is_kept))

    @property
    def places(self) -> Locations:
        return Locations(*(floats(self.rows, name) for name in ("latitude_deg", "longitude_deg", "altitude_m")))

    @property
    def is_from_sunshine(self) -> Bools:
        return self.rows["is_from_sunshine"].to_numpy()

    @property
    def ghi_wh_m2_day(self) -> Floats:
        return np.array(self.rows["ghi_wh_m2_day"].to_list(), float).reshape(-1, 12)

    def network(self, within_km: float, grid_ghi_wh_m2_day: Floats | None = None) -> Network:
        return Network(self.places, self.ghi_wh_m2_day, within_km, grid_ghi_wh_m2_day)


def read_stations(connection: DuckDBPyConnection) -> Stations:
    """Sunshine hours give way to radiation that is measured at the same place."""
    every = Stations(connection.sql(query_file("stations")).pl())
    has_radiation = every.where(~every.is_from_sunshine).network(SAME_PLACE_KM).estimate(every.places).influence > 0
    return every.where(~(every.is_from_sunshine & has_radiation))
