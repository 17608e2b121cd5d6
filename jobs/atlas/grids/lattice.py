"""The rows and columns of a grid in degrees."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from jobs.readers.files.grid import wrapped
from jobs.readers.files.source import FileError
from tiltcore.arrays import Floats, Ints
from warehouse.errors import TilthouseError

Bbox = tuple[float, float, float, float]
"""West, south, east and north, in degrees. West is the greater where the box crosses the date line."""

_SAME_DEG = 1e-4  # single precision keeps a longitude to about 0.00002°
_JITTER = 0.13  # of a cell: tables round their coordinates, and Gaussian latitudes are not quite even
_MAX_ALONG_AN_AXIS = 1_000_000


class IrregularError(FileError):
    def __init__(self) -> None:
        super().__init__(
            "Its places are not evenly spaced in latitude and longitude. Resample it to such a grid. If they are "
            "stations, load them with `ingest`, and build the atlas with --stations."
        )


@dataclass(frozen=True, eq=False)
class Lattice:
    """The centres of its rows and columns, both ascending. Its cells are numbered row by row from the south-west."""

    latitude_deg: Floats
    longitude_deg: Floats
    height_deg: float
    width_deg: float

    @classmethod
    def through(cls, latitude_deg: Floats, longitude_deg: Floats) -> Self:
        """The even lattice that has these centres, which may repeat, and come in any order."""
        if not (np.all(np.abs(latitude_deg) <= 90 + _SAME_DEG) and np.all(np.abs(longitude_deg) <= 360 + _SAME_DEG)):
            raise FileError("Its coordinates are not degrees of latitude and longitude. Reproject it to WGS 84.")
        latitudes, height_deg = _even(np.unique(latitude_deg))
        longitudes, width_deg = _even(_eastwards(longitude_deg))
        if not (height_deg or width_deg):
            raise FileError("It has one place, and is no grid. Load it as a site, with `ingest`.")
        longitudes = np.unique(wrapped(longitudes).round(6))
        return cls(latitudes, longitudes, height_deg or width_deg, width_deg or height_deg)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.latitude_deg), len(self.longitude_deg)

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def bbox(self) -> Bbox:
        """The outer edges of its cells."""
        west, east = _eastwards(self.longitude_deg)[[0, -1]] + np.array([-0.5, 0.5]) * self.width_deg
        south, north = self.latitude_deg[[0, -1]] + np.array([-0.5, 0.5]) * self.height_deg
        west, east = (-180, 180) if east - west > 360 - _SAME_DEG else (wrapped(west), -wrapped(-east))
        return float(west), max(float(south), -90), float(east), min(float(north), 90)

    def __str__(self) -> str:
        return "longitude {0:g} to {2:g} and latitude {1:g} to {3:g}".format(*self.bbox)

    def within(self, bbox: Bbox, margin_cells: float = 0) -> Self:
        """The cells that share some area with a box, and so many more around them."""
        west, south, east, north = bbox
        span_deg = east - west + (360 if east < west else 0)
        reach = 0.499 + margin_cells
        has_row = np.abs(self.latitude_deg - (south + north) / 2) < (north - south) / 2 + reach * self.height_deg
        has_column = np.abs(wrapped(self.longitude_deg - west - span_deg / 2)) < span_deg / 2 + reach * self.width_deg
        return replace(self, latitude_deg=self.latitude_deg[has_row], longitude_deg=self.longitude_deg[has_column])

    def centres(self, cells: Ints) -> tuple[Floats, Floats]:
        row, column = np.divmod(cells, self.shape[1])
        return self.latitude_deg[row], self.longitude_deg[column]

    def rows(self, latitude_deg: Floats) -> Ints:
        """The row that holds each latitude, or −1."""
        return _nearest(self.latitude_deg, latitude_deg, self.height_deg)

    def columns(self, longitude_deg: Floats) -> Ints:
        """The column that holds each longitude, or −1."""
        thrice = np.concatenate([self.longitude_deg + turn for turn in (-360, 0, 360)])
        found = _nearest(thrice, wrapped(longitude_deg), self.width_deg)
        return np.where(found < 0, -1, found % max(self.shape[1], 1))

    def cells(self, latitude_deg: Floats, longitude_deg: Floats) -> Ints:
        """The cell that holds each place, or −1."""
        row, column = self.rows(latitude_deg), self.columns(longitude_deg)
        return np.where((row < 0) | (column < 0), -1, row * self.shape[1] + column)

    def offsets(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """How far places lie north and east of the centre of their cell, in cells: from −0.5 to 0.5."""
        north_deg = latitude_deg - self.latitude_deg[self.rows(latitude_deg)]
        east_deg = wrapped(longitude_deg - self.longitude_deg[self.columns(longitude_deg)])
        return north_deg / self.height_deg, east_deg / self.width_deg

    def has_spacing_of(self, other: "Lattice") -> bool:
        """A single row or column has no spacing of its own."""
        ratios = np.array([self.height_deg / other.height_deg, self.width_deg / other.width_deg])
        return bool(np.all((np.abs(ratios - 1) < 0.02) | (np.array(other.shape) == 1)))

    def is_aligned_with(self, other: "Lattice") -> bool:
        """Whether the cells that the two share are the same cells."""
        north, east = self.offsets(other.latitude_deg, other.longitude_deg)
        shared = np.r_[north[self.rows(other.latitude_deg) >= 0], east[self.columns(other.longitude_deg) >= 0]]
        return self.has_spacing_of(other) and bool(np.all(np.abs(shared) < _JITTER))


def check_bbox(bbox: Bbox) -> None:
    west, south, east, north = bbox
    if not (-90 <= south <= north <= 90 and -180 <= west <= 360 and -180 <= east <= 360):
        raise TilthouseError("Give the area as west, south, east and north, in degrees, as in -76,7,-71,13.")


def _eastwards(longitude_deg: Floats) -> Floats:
    """Distinct longitudes from the western edge, which follows the widest gap. They go on past 180."""
    ring = np.unique(wrapped(np.unique(longitude_deg) + _SAME_DEG)) - _SAME_DEG
    gaps = np.diff(ring, prepend=ring[-1] - 360)
    first = int(np.argmax(gaps > gaps.max() / 1.5))
    return np.concatenate([ring[first:], ring[:first] + 360])


def _even(values: Floats) -> tuple[Floats, float]:
    """Evenly spaced centres through ascending values, with any that are left out, and their spacing; 0 for one."""
    gaps = np.diff(values)
    if not (gaps > _SAME_DEG).any():
        return values[:1].round(5), 0
    usual = np.quantile(gaps[gaps > _SAME_DEG], 0.5, method="lower")
    counts = np.round(gaps / gaps[np.abs(gaps / usual - 1) < 0.3].mean())
    spacing = (values[-1] - values[0]) / counts.sum()
    place = np.r_[0, counts.cumsum()]
    if np.abs(values - values[0] - place * spacing).max() > _JITTER * spacing or place[-1] > _MAX_ALONG_AN_AXIS:
        raise IrregularError
    first, last = values[[0, -1]].round(5)
    return np.linspace(first, last, int(place[-1]) + 1).round(6), round(float(last - first) / place[-1], 8)


def _nearest(axis: Floats, values: Floats, spacing: float) -> Ints:
    if not len(axis):
        return np.full(len(values), -1)
    at = np.searchsorted((axis[1:] + axis[:-1]) / 2, values)
    return np.where(np.abs(axis[at] - values) <= 0.501 * spacing, at, -1)
