"""The warehouse's own stations as an atlas's input: interpolated alone, or as a correction to a grid."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from duckdb import DuckDBPyConnection

from jobs.atlas.grids.grid import Grid
from tiltcore import periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.relief import mean_altitudes
from tiltcore.interpolation import MONTH_DAYS, MONTH_STARTS_S, SAME_PLACE_KM
from tiltcore.location import KM_PER_DEG, Locations, longitude_span
from tiltcore.quality.coverage import MIN_COVERAGE
from warehouse.analyses.estimates.scores import YEARLY, Scores, score_network
from warehouse.analyses.estimates.sources import STATIONS
from warehouse.analyses.estimates.stations import Stations, read_stations
from warehouse.engine.state import fingerprint
from warehouse.errors import TilthouseError
from warehouse.frames import floats
from warehouse.language.stored import coded, ncoded
from warehouse.settings import Settings
from warehouse.settings.estimates import Estimates

Box = tuple[float, float, float, float]
"""West, south, east and north."""

_MOST_CELLS = 10_000_000
_STATIONS_AT_ONCE = 64


class _Estimator:
    """Stations, and how well they estimate each other.

    `grid_ghi` is that of a grid to correct, at the stations. Those where it is NaN are left out.
    """

    def __init__(self, stations: Stations, settings: Estimates, grid_ghi: Floats | None = None) -> None:
        self._source, self._network = STATIONS, stations.network(settings.within_km)
        rows = list(score_network(self._source, stations, self._network))
        if grid_ghi is not None:
            is_covered = ~np.isnan(grid_ghi.sum(axis=1))
            stations = stations.where(is_covered)
            self._source, self._network = f"grid+{STATIONS}", stations.network(settings.within_km, grid_ghi[is_covered])
            rows += score_network(self._source, stations, self._network)
        self._scores = Scores.of(rows, settings)
        self._own_error_pct = floats(stations.rows, "error_pct")

    def at(self, places: Locations, grid_ghi: Floats | None = None) -> tuple[Floats, Floats]:
        """Monthly GHI [Wh/m²/day] and its standard uncertainty [%], as sites without data would get them."""
        found, atlas = self._network.estimate(places, grid_ghi), None if grid_ghi is None else "grid"
        error_pct = [
            self._scores.of_place(self._source, atlas, separation_km, influence).monthly_pct
            for separation_km, influence in zip(found.separation_km, found.influence, strict=True)
        ]
        near = found.neighbours
        least_pct = sum_by_group(near.place, found.weight * self._own_error_pct[near.station], len(error_pct))
        return found.ghi_wh_m2_day, np.maximum(error_pct, found.influence * least_pct)

    @property
    def accuracy(self) -> str:
        row = self._scores.rows.get((self._source, YEARLY))
        if row and row["is_enough"]:
            return coded(
                "error_measured",
                "Leaving each station out in turn, yearly GHI errs by {pct:.0f} % RMS.",
                pct=row["rmse_pct"],
            )
        return coded("error_unmeasured", "The stations are too few to measure its error.")


@dataclass(eq=False)
class _Interpolated(Grid):
    estimator: _Estimator

    def read(self, cells: Ints) -> CellBlock:
        latitude_deg, longitude_deg = self.latitude_deg[cells], self.longitude_deg[cells]
        altitude_m = mean_altitudes(
            latitude_deg, longitude_deg, self.cell_height_deg, self.cell_width_deg, of_land=True
        )
        places = Locations(latitude_deg, longitude_deg, altitude_m)
        ghi_wh_m2_day, error_pct = self.estimator.at(places)
        return CellBlock(
            **vars(places),
            resolution="monthly",
            start_s=MONTH_STARTS_S,
            duration_s=MONTH_DAYS * float(periods.DAY_S),
            is_typical_year=True,
            ghi_w_m2=(ghi_wh_m2_day / 24).astype(np.float32),
            monthly_error_pct=error_pct,
        )


@dataclass(eq=False)
class _Corrected(Grid):
    estimator: _Estimator
    base: Grid

    def read(self, cells: Ints) -> CellBlock:
        """Each step is scaled by its month's factor, and keeps its diffuse share."""
        block = self.base.read(cells)
        places, before = Locations(block.latitude_deg, block.longitude_deg, block.altitude_m), _monthly_ghi(block)
        after, error_pct = self.estimator.at(places, before)
        by_month = np.nan_to_num(safe_divide(after, before, otherwise=1), nan=1).astype(np.float32)
        factor = np.take(by_month, _months(block), axis=1)
        dhi_w_m2 = None if block.dhi_w_m2 is None else block.dhi_w_m2 * factor
        return replace(block, ghi_w_m2=block.ghi_w_m2 * factor, dhi_w_m2=dhi_w_m2, monthly_error_pct=error_pct)


def station_grid(
    connection: DuckDBPyConnection,
    settings: Settings,
    bbox: Box | None,
    cell_deg: float,
    open_base: Callable[[Box | None], Grid] | None,
) -> Grid:
    """The stations on cells of `cell_deg` in a box, or else around them; or on the cells of a grid that they correct.

    `open_base` gives that grid within a box. Cells that no station is near keep its values, or are NaN.
    """
    stations, within_km = read_stations(connection), settings.estimates.within_km
    if not len(stations):
        raise TilthouseError(
            "No site has a whole year of irradiation or sunshine hours, which --stations needs. Load some with "
            "`tilthouse ingest FILE`; if they are loaded, run `tilthouse refresh`."
        )
    if open_base is not None:
        base = open_base(bbox)
        wider_box = _box_with_near_stations(base, stations, within_km) if bbox else None
        return _corrected(base, open_base(wider_box) if wider_box else base, stations, settings.estimates)
    estimator = _Estimator(stations, settings.estimates)
    latitude_deg, longitude_deg = _centres(bbox or _around(stations.places, within_km), cell_deg)
    notes = [
        ncoded(
            "from_stations",
            "GHI is estimated from {count:,} station; cells over {km:g} km from all have none.",
            "GHI is estimated from {count:,} stations; cells over {km:g} km from all have none.",
            len(stations),
            km=within_km,
        ),
        estimator.accuracy,
    ]
    return _Interpolated(latitude_deg, longitude_deg, cell_deg, cell_deg, STATIONS, "monthly", 12, notes, estimator)


def stations_fingerprint(connection: DuckDBPyConnection) -> str:
    """Changes when a station comes, goes or moves, or when one of its months changes by 10 Wh/m² a day."""
    stations = read_stations(connection)
    ghi = stations.ghi_wh_m2_day.round(-1)
    return fingerprint([one.tolist() for one in vars(stations.places).values()], ghi.tolist())


def _box_with_near_stations(grid: Grid, stations: Stations, within_km: float) -> Box | None:
    """A station beyond the edge of a clipped grid corrects it too. None if there is no such station."""
    centres = Locations(grid.latitude_deg, grid.longitude_deg, np.zeros(len(grid.latitude_deg)))
    west, south, east, north = _around(centres, within_km + SAME_PLACE_KM)
    beyond = stations.where(_cells_of(grid, stations) < 0).places
    is_near = (beyond.latitude_deg >= south) & (beyond.latitude_deg <= north)
    if not (is_near & ((beyond.longitude_deg - west) % 360 <= east - west)).any():
        return None
    if east - west > 359:
        return -180, south, 180, north
    return (west + 180) % 360 - 180, south, (east + 180) % 360 - 180, north


def _corrected(base: Grid, at_stations: Grid, stations: Stations, settings: Estimates) -> Grid:
    """`at_stations` is the same grid as `base`, and may be larger."""
    cells = _cells_of(at_stations, stations)
    ghi, distinct = np.full((len(stations), 12), np.nan), np.unique(cells[cells >= 0])
    for first in range(0, len(distinct), _STATIONS_AT_ONCE):
        some = distinct[first : first + _STATIONS_AT_ONCE]
        is_among = np.isin(cells, some)
        ghi[is_among] = _monthly_ghi(at_stations.read(some))[np.searchsorted(some, cells[is_among])]
    covered_count = int((~np.isnan(ghi).any(axis=1)).sum())
    if not covered_count:
        raise TilthouseError(
            "No station in or near the area lies in a cell that has all twelve months, so none can correct the grid. "
            "Leave out --stations, or give a whole year of a grid that covers some of them."
        )
    estimator = _Estimator(stations, settings, ghi)
    notes = [
        *base.notes,
        ncoded(
            "corrected_by_stations",
            "GHI is corrected by {count:,} station, in cells within {km:g} km of one.",
            "GHI is corrected by {count:,} stations, in cells within {km:g} km of one.",
            covered_count,
            km=settings.within_km,
        ),
        estimator.accuracy,
    ]
    like_base = {name: getattr(base, name) for name in Grid.__dataclass_fields__ if name != "notes"}
    return _Corrected(**like_base, notes=notes, estimator=estimator, base=base)


def _cells_of(grid: Grid, stations: Stations) -> Ints:
    return np.array([_cell_of(grid, *place) for place in stations.rows.select("latitude_deg", "longitude_deg").rows()])


def _cell_of(grid: Grid, latitude_deg: float, longitude_deg: float) -> int:
    """−1 for a place outside the grid."""
    half_deg = grid.cell_height_deg / 2
    first, last = np.searchsorted(grid.latitude_deg, [latitude_deg - 1.001 * half_deg, latitude_deg + 1.001 * half_deg])
    apart_deg = np.abs((grid.longitude_deg[first:last] - longitude_deg + 180) % 360 - 180)
    is_inside = apart_deg <= 1.001 * grid.cell_width_deg / 2
    return int(first + is_inside.argmax()) if is_inside.any() else -1


def _months(block: CellBlock) -> Ints:
    return periods.month_of(((block.start_s + block.duration_s / 2) // periods.DAY_S).astype(np.int64)) % 12


def _monthly_ghi(block: CellBlock) -> Floats:
    """Shape (cells, 12) [Wh/m²/day]; NaN in a month that is under half covered."""
    in_month_s = np.eye(12)[_months(block)] * block.duration_s[:, None]
    covered_s = ~np.isnan(block.ghi_w_m2) @ in_month_s
    is_enough = covered_s >= MIN_COVERAGE * MONTH_DAYS * periods.DAY_S
    return 24 * safe_divide(np.nan_to_num(block.ghi_w_m2) @ in_month_s, covered_s * is_enough, otherwise=np.nan)


def _around(places: Locations, within_km: float) -> Box:
    margin_deg = within_km / KM_PER_DEG
    south, north = max(places.latitude_deg.min() - margin_deg, -90), min(places.latitude_deg.max() + margin_deg, 90)
    west, east = longitude_span(places.longitude_deg)
    across_deg = min(margin_deg / math.cos(math.radians(max(-south, north))), (360 - (east - west)) / 2)
    return west - across_deg, south, east + across_deg, north


def _centres(box: Box, side_deg: float) -> tuple[Floats, Floats]:
    """Of the cells that meet a box. Their edges are whole multiples of their side."""
    west, south, east, north = box

    def along(low_deg: float, high_deg: float) -> Floats:
        first, last = math.floor(round(low_deg / side_deg, 6)), math.ceil(round(high_deg / side_deg, 6))
        return (np.arange(first, max(last, first + 1)) + 0.5) * side_deg

    east += 360 * (east < west)
    if (count := (north - south) * (east - west) / side_deg**2) > _MOST_CELLS:
        raise TilthouseError(
            f"The stations would fill {count:,.0f} cells of {side_deg:g}°, and the limit is {_MOST_CELLS:,}. Give a "
            "smaller area with --bbox or --regions."
        )
    rows, columns = along(south, north), along(west, east)[: math.floor(round(360 / side_deg, 6))]
    rows, columns = rows[np.abs(rows) < 90].round(6), ((columns + 180) % 360 - 180).round(6)
    return np.repeat(rows, len(columns)), np.tile(columns, len(rows))
