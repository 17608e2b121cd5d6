"""Stations without a warehouse, and their estimates from one another."""

import numpy as np
import polars as pl

from tiltcore.location import distance_km
from warehouse.analyses.estimates.scores import score
from warehouse.analyses.estimates.sites import estimate_places
from warehouse.analyses.estimates.sources import Source
from warehouse.analyses.estimates.stations import Stations
from warehouse.settings.estimates import Estimates


def stations_at(latitude_deg, longitude_deg, altitude_m, ghi_wh_m2_day, **columns):
    """Without errors of their own, unless `columns` give some."""
    places = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg, "altitude_m": altitude_m}
    plain = {"is_from_sunshine": False, "inverse_year_count": 0.25, "error_pct": 0.0, "tilt_error_deg": 0.0}
    given = {
        "site": [f"s{at}" for at in range(len(ghi_wh_m2_day))],
        "ghi_wh_m2_day": np.asarray(ghi_wh_m2_day).tolist(),
    }
    return Stations(pl.DataFrame(given | places | plain | columns))


def estimate_from(stations, places):
    settings = Estimates()
    sources = [Source(stations, stations.network(settings.within_km))]
    return list(estimate_places(places, sources, score(sources, settings)))


def each_from_the_others(stations):
    """Neither the estimate nor the scores behind its range have seen the station, or any other within 5 km."""
    places = stations.places
    for at, site_id in enumerate(stations.rows["site"]):
        here = places.latitude_deg[at], places.longitude_deg[at]
        others = stations.where(distance_km(*here, places.latitude_deg, places.longitude_deg) > 5)
        if estimate := estimate_from(others, places[at : at + 1])[0]:
            yield site_id, estimate
