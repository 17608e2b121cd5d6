"""Each empty site's estimate: its twelve means, what they rest on, and their errors."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Floats
from tiltcore.interpolation import MONTH_DAYS, MONTH_STARTS_S, Estimate
from tiltcore.location import Locations
from warehouse.analyses.estimates.scores import Scores
from warehouse.analyses.estimates.sources import Source
from warehouse.catalog.series import Dataset
from warehouse.frames import floats, timestamps
from warehouse.language.stored import coded


@dataclass(frozen=True)
class SiteEstimate:
    """`facts` are its row of `site_estimates`, and `stations` its rows of `estimate_stations`, without their keys."""

    ghi_wh_m2_day: Floats
    facts: dict[str, Any]
    stations: pl.DataFrame

    def dataset(self, name: str) -> Dataset:
        return Dataset(name, self.facts["source"], "monthly", "estimated", is_typical_year=True, includes_horizon=False)

    def radiation(self, longitude_deg: float) -> pl.DataFrame:
        """Its rows of that table: a typical year's months."""
        columns = {
            "start_utc": timestamps(MONTH_STARTS_S - periods.solar_offset_s(longitude_deg)),
            "duration_s": (MONTH_DAYS * periods.DAY_S).astype(np.int32),
            "ghi_w_m2": (self.ghi_wh_m2_day / 24).round(1),
        }
        return pl.DataFrame(columns)


def estimate_places(places: Locations, sources: list[Source], scores: Scores) -> Iterator[SiteEstimate | None]:
    """By the first source that has the nearest station; else by the first atlas that covers the place; else None.

    An atlas is corrected only by the stations in its cells, and the nearest may stand just outside them.
    """
    found = [(one, one.network.estimate(places, one.cells.ghi_wh_m2_day if one.cells else None)) for one in sources]
    for at in range(len(places.latitude_deg)):
        covering = [(one, estimate) for one, estimate in found if not np.isnan(estimate.ghi_wh_m2_day[at, 0])]
        if not covering:
            yield None
            continue
        source, estimate = min(covering, key=lambda pair: pair[1].separation_km[at])
        yield _of_place(at, source, estimate, scores)


def _of_place(at: int, source: Source, estimate: Estimate, scores: Scores) -> SiteEstimate:
    own = slice(*np.searchsorted(estimate.neighbours.place, [at, at + 1]))
    near, weight, sizes = estimate.neighbours[own], estimate.weight[own], scores.settings
    stations = source.stations.rows[near.station].with_columns(distance_km=near.distance_km.round(1))
    atlas = source.cells.source if source.cells else None
    error = scores.of_place(source.name, atlas, estimate.separation_km[at], estimate.influence[at])

    def of_stations(column: str) -> float:
        return float(estimate.influence[at] * weight @ floats(stations, column))

    # No estimate is surer than the stations that it is made from.
    yearly_pct, monthly_pct = (max(one, of_stations("error_pct")) for one in (error.yearly_pct, error.monthly_pct))
    errors = {
        "error_pct": yearly_pct,
        "monthly_error_pct": monthly_pct,
        "tilt_error_deg": max(sizes.tilt_deg_per_pct * monthly_pct, of_stations("tilt_error_deg")),
        "buffer_error_pct": sizes.buffer_pct_per_pct * monthly_pct,
        # An atlas may hold a single year.
        "year_count": 1 / (of_stations("inverse_year_count") + 1 - estimate.influence[at]),
    }
    facts = {
        **_origin(at, source, stations),
        # Rounded, so that a few more days at a station seldom change the estimate.
        **{name: round(float(size), 1) for name, size in errors.items()},
        "is_scored": error.is_scored,
    }
    shown = stations.select("distance_km", station="site", weight_pct=pl.Series(100 * weight))
    return SiteEstimate(estimate.ghi_wh_m2_day[at], facts, shown)


def _origin(at: int, source: Source, stations: pl.DataFrame) -> dict[str, Any]:
    cells, count = source.cells, stations.height
    common = {"atlas": cells.atlas if cells else None, "station_count": count}
    if cells and not count:
        apart_km = round(float(cells.distance_km[at]), 1)
        basis = coded(
            "atlas", "the atlas {atlas}, whose cell has its centre {km:,.0f} km away", atlas=cells.atlas, km=apart_km
        )
        return common | {"source": cells.source, "nearest_station": None, "distance_km": apart_km, "basis": basis}
    nearest, apart_km = stations.sort("distance_km", "site").select("site", "distance_km").row(0)
    if count == 1:
        basis = coded("stations", "the station {site}, {km:,.0f} km away", site=nearest, km=apart_km)
    else:
        basis = coded(
            "stations",
            "{count} stations, the nearest being {site}, {km:,.0f} km away",
            count=count,
            site=nearest,
            km=apart_km,
        )
    if cells:
        basis = coded("corrected_atlas", "the atlas {atlas}, corrected by {basis}", atlas=cells.atlas, basis=basis)
    return common | {"source": source.name, "nearest_station": nearest, "distance_km": apart_km, "basis": basis}
