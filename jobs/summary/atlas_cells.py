"""An atlas's cells as rasters, for its maps and for GeoTIFF."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from tiltcore.arrays import Floats
from tiltcore.location import longitude_span


@dataclass(frozen=True)
class Raster:
    """Pixels in rows from north to south. Across the date line, longitudes go on beyond 180°."""

    west_deg: float
    north_deg: float
    pixel_width_deg: float
    pixel_height_deg: float
    column_count: int
    row_count: int

    @property
    def east_deg(self) -> float:
        return self.west_deg + self.column_count * self.pixel_width_deg

    @property
    def south_deg(self) -> float:
        return self.north_deg - self.row_count * self.pixel_height_deg

    def is_near(self, latitude_deg: float, longitude_deg: float, within_deg: float) -> bool:
        """Whether a place is inside it, or no further than that outside."""
        west_deg, east_deg = self.west_deg - within_deg, self.east_deg + within_deg
        is_in_longitude = (longitude_deg - west_deg) % 360 <= east_deg - west_deg
        return is_in_longitude and self.south_deg - within_deg <= latitude_deg <= self.north_deg + within_deg

    def coarsened(self, most_pixels: int) -> "Raster":
        """With whole blocks of pixels joined, so that neither side has more than `most_pixels`."""
        side = math.ceil(max(self.column_count, self.row_count) / most_pixels)
        sizes = side * self.pixel_width_deg, side * self.pixel_height_deg
        counts = math.ceil(self.column_count / side), math.ceil(self.row_count / side)
        return Raster(self.west_deg, self.north_deg, *sizes, *counts)

    def read(self, connection: DuckDBPyConnection, cells: str, aggregates: Sequence[str]) -> Floats:
        """Each SQL aggregate over the rows of the query `cells` in each pixel; NaN where there is none.

        The shape is (aggregates, rows, columns), in single precision.
        """
        found = connection.sql(f"""
            select
                floor(({self.north_deg!r} - latitude_deg) / {self.pixel_height_deg!r})::integer,
                floor(fmod(longitude_deg - ({self.west_deg!r}), 360) / {self.pixel_width_deg!r})::integer,
                {", ".join(f"({aggregate})::float" for aggregate in aggregates)}
            from ({cells})
            group by all
        """).to_arrow_table()
        rows, columns, *values = (column.to_numpy() for column in found.columns)
        bands = np.full((len(aggregates), self.row_count, self.column_count), np.nan, np.float32)
        bands[:, rows, columns] = values
        return bands


def raster_of(connection: DuckDBPyConnection, cells: str, width_deg: float, height_deg: float) -> Raster | None:
    """The smallest with a pixel for each cell of a query, by `latitude_deg` and `longitude_deg`; None without cells."""
    ((south_deg, north_deg, longitudes_deg),) = connection.sql(
        f"select min(latitude_deg), max(latitude_deg), list(distinct longitude_deg) from ({cells})"
    ).fetchall()
    if south_deg is None:
        return None
    west_deg, east_deg = longitude_span(np.array(longitudes_deg))
    counts = round((east_deg - west_deg) / width_deg) + 1, round((north_deg - south_deg) / height_deg) + 1
    return Raster(west_deg - width_deg / 2, north_deg + height_deg / 2, width_deg, height_deg, *counts)
