"""The area that each region shares with each cell, and the regions' own rows."""

from bisect import bisect
from collections.abc import Iterator

import numpy as np
import polars as pl
import shapely

from jobs.atlas.grids.grid import Grid
from jobs.atlas.regions.reading import Regions
from jobs.atlas.regions.shapes import Shape, on_equal_area_map, polygons_of, zone_area_km2
from tiltcore.arrays import Floats, Ints
from warehouse import stopping
from warehouse.errors import TilthouseError

_LEAST_SHARE = 1e-5  # of the smaller of region and cell; less is rounding, where a border runs along a cell's edge
_BORDER_DECIMALS = 5  # about a metre
_MOST_BORDER_POINTS = 200_000  # they are copied with every publish, and drawn on every map


def cell_overlaps(regions: Regions, grid: Grid) -> pl.DataFrame:
    """One row for each region and cell that overlap.

    The columns are `region`, `cell` (its place in the grid) with its coordinates, `shared_km2`, and `is_on_main_side`:
    whether the cell's centre is on the side of the equator where most of the region's cells lie.
    """
    found = []
    for region, shape in zip(regions.ids, regions.shapes, strict=True):
        stopping.check()
        for polygon in polygons_of(on_equal_area_map(shape)):
            found += [(np.full(len(cells), region), cells, km2) for cells, km2 in _by_row(polygon, grid) if len(cells)]
    if not found:
        west, south, east, north = regions.box
        raise TilthouseError(
            f"The grid has no cell in the regions, which lie from {west:.1f}° to {east:.1f}° of longitude and from "
            f"{south:.1f}° to {north:.1f}° of latitude. Give a grid that covers them."
        )
    ids, cells, shared_km2 = map(np.concatenate, zip(*found, strict=True))
    rows = pl.DataFrame({"region": ids, "cell": cells, "shared_km2": shared_km2}).with_columns(
        latitude_deg=grid.latitude_deg[cells].astype(float), longitude_deg=grid.longitude_deg[cells].astype(float)
    )
    shared, is_north = pl.col("shared_km2"), pl.col("latitude_deg") >= 0
    is_mostly_north = (shared.filter(is_north).sum() >= shared.sum() / 2).over("region")
    return (
        rows.group_by("region", "cell", "latitude_deg", "longitude_deg", maintain_order=True)
        .agg(shared.sum())
        .with_columns(is_on_main_side=is_north == is_mostly_north)
    )


def _by_row(polygon: Shape, grid: Grid) -> Iterator[tuple[Ints, Floats]]:
    """Cells and their shared areas. Cutting a row's strip first keeps a long border from being cut for every cell."""
    west, bottom, east, top = polygon.bounds
    half_height, half_width = grid.cell_height_deg / 2, grid.cell_width_deg / 2
    for latitude_deg, row in _rows_between(grid, bottom, top):
        low, high = zone_area_km2(np.array([latitude_deg - half_height, latitude_deg + half_height]))
        strip = polygon.intersection(shapely.box(west, low, east, high))
        least_km2 = _LEAST_SHARE * min(polygon.area, (high - low) * grid.cell_width_deg)
        for shift in (-360, 0, 360):  # a cell may lie on the date line
            centres = grid.longitude_deg[row] + shift
            is_near = (centres + half_width > west) & (centres - half_width < east)
            if is_near.any():
                boxes = shapely.box(centres[is_near] - half_width, low, centres[is_near] + half_width, high)
                shared_km2 = shapely.area(shapely.intersection(strip, boxes))
                yield row[is_near][shared_km2 > least_km2], shared_km2[shared_km2 > least_km2]


def _rows_between(grid: Grid, bottom: float, top: float) -> Iterator[tuple[float, Ints]]:
    """The latitude and the cells of each row that reaches between two heights of the equal-area map."""
    latitudes_deg, half_height = grid.latitude_deg, grid.cell_height_deg / 2
    first = bisect(latitudes_deg, bottom, key=lambda centre: float(zone_area_km2(centre + half_height)))
    while first < len(latitudes_deg) and zone_area_km2(latitudes_deg[first] - half_height) < top:
        after = int(np.searchsorted(latitudes_deg, latitudes_deg[first], side="right"))
        yield float(latitudes_deg[first]), np.arange(first, after)
        first = after


def region_rows(regions: Regions) -> pl.DataFrame:
    """What `atlas_regions` and `atlas_borders` say of the regions themselves."""
    inside = shapely.get_coordinates(
        [max(polygons_of(one), key=shapely.area).point_on_surface() for one in regions.shapes]
    )
    borders = shapely.transform(_thinned(regions.shapes), lambda points: points.round(_BORDER_DECIMALS))
    return pl.DataFrame(
        {
            "region": regions.ids,
            "name": regions.names,
            "latitude_deg": inside[:, 1].round(_BORDER_DECIMALS),
            "longitude_deg": inside[:, 0].round(_BORDER_DECIMALS),
            "area_km2": [on_equal_area_map(shape).area for shape in regions.shapes],
            "geojson": shapely.to_geojson(shapely.orient_polygons(borders)).tolist(),
        }
    )


def _thinned(shapes: list[Shape]) -> list[Shape]:
    """With no more points than a map can use. The areas are taken from the whole borders."""
    thinned, tolerance_deg = shapes, 10.0**-_BORDER_DECIMALS
    while shapely.get_num_coordinates(thinned).sum() > _MOST_BORDER_POINTS and tolerance_deg < 0.01:
        tolerance_deg *= 4
        thinned = list(shapely.simplify(thinned, tolerance_deg))
    return thinned
