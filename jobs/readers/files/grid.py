"""Choosing one cell of a grid."""

from collections.abc import Callable

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError, NoValuesError
from tiltcore.arrays import Floats
from warehouse.catalog.sites import distance_km
from warehouse.language.stored import coded

Point = tuple[float, float]
"""Latitude and longitude, in degrees."""


class SeveralCellsError(FileError):
    """A grid that was read without a place. The coordinates of a stored site can settle it."""


def nearest_cell(
    latitudes_deg: Floats, longitudes_deg: Floats, point: Point | None, has_values: Callable[[int], bool]
) -> tuple[int, tuple[DataWarning, ...]]:
    """The index of the cell to read, and a note of the choice. The arrays have each cell's centre.

    A product for land has no values at sea, so a place on the coast may get a neighbour of its own cell.
    """
    if len(latitudes_deg) == 1:
        return 0, ()
    if (is_impossible := (np.abs(latitudes_deg) > 90.001) | np.isinf(longitudes_deg)).any():
        latitude_deg, longitude_deg = latitudes_deg[is_impossible][0], longitudes_deg[is_impossible][0]
        raise FileError(
            f"One of its cells is at latitude {latitude_deg:g}, longitude {longitude_deg:g}, which is no place on "
            "Earth. Correct it, or download the file again."
        )
    longitudes_deg = wrapped(longitudes_deg)
    extent = (
        f"{len(latitudes_deg):,} cells, from latitude {latitudes_deg.min():g} to {latitudes_deg.max():g} and "
        f"longitude {longitudes_deg.min():g} to {longitudes_deg.max():g}"
    )
    if point is None:
        raise SeveralCellsError(
            f"It is a grid of {extent}.",
            advice=[
                Advice("To read the cell nearest to a place, give", latitude_deg=None, longitude_deg=None),
                Advice("Or name a site that exists, with", site=None),
            ],
        )
    gaps_deg = [np.diff(np.unique(axis)) for axis in (latitudes_deg, longitudes_deg)]
    spacing_deg = max((gaps.min() for gaps in gaps_deg if len(gaps)), default=0)
    apart_deg = np.maximum(np.abs(latitudes_deg - point[0]), np.abs(wrapped(longitudes_deg - point[1])))
    near = sorted(
        (distance_km(*point, latitudes_deg[at], longitudes_deg[at]), int(at))
        for at in np.flatnonzero(apart_deg <= 1.01 * spacing_deg)
    )
    place = f"latitude {point[0]:g}, longitude {point[1]:g}"
    if not near:
        raise FileError(
            f"The place at {place} is outside its grid of {extent}. North and east are positive. Correct the "
            "coordinates, or download an area that has the place."
        )
    for apart_km, at in near:
        if has_values(at):
            note = coded(
                "nearest_cell",
                "Read the {cell}, at {latitude_deg:g}, {longitude_deg:g}, {km:.0f} km away.",
                cell=coded("", "nearest cell") if at == near[0][1] else coded("", "nearest cell that has values"),
                latitude_deg=latitudes_deg[at],
                longitude_deg=longitudes_deg[at],
                km=apart_km,
            )
            return at, (DataWarning.of(note),)
    raise NoValuesError(f"Its cells around {place} have no values, as at sea in ERA5-Land. Choose a place on land.")


def wrapped(longitudes_deg: Floats) -> Floats:
    """From −180 up to 180."""
    return (longitudes_deg + 180) % 360 - 180
