"""Monthly GHI between stations, by inverse distance weighting in which height counts as distance.

What is interpolated is the stations' ratio to a background: the extraterrestrial irradiation, which makes it the
clearness index, or a grid's GHI, which makes it a correction to that grid.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tiltcore import periods, sunshine
from tiltcore.arrays import Floats, Ints, Rows, safe_divide, sum_by_group
from tiltcore.location import KM_PER_DEG, Locations, distance_km

NEIGHBOUR_COUNT = 12
KM_PER_M_OF_HEIGHT = 0.05
SAME_PLACE_KM = 5
"""Stations nearer to each other than this count as one, and are left out together."""
MONTH_DAYS = np.diff(periods.month_edges(periods.TYPICAL_YEAR))
MONTH_STARTS_S = periods.month_edges(periods.TYPICAL_YEAR)[:12] * float(periods.DAY_S)

_SAME_GHI_WH_M2_DAY = 5  # in every month: a copy of a record, or two sites in one cell of a provider's grid
_LEAST_SEPARATION_KM = 1
_MOST_CLEARNESS = 0.85
_PLACES_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class Neighbours(Rows):
    """Pairs of a place and a station, as indices, with the distance between them along the ground."""

    place: Ints
    station: Ints
    distance_km: Floats


class Estimate(NamedTuple):
    """GHI at some places, and the stations behind it.

    Attributes
    ----------
    ghi_wh_m2_day : Shape (places, 12). Without a grid, it is NaN where no station is within reach.
    neighbours, weight : The stations of each place, the weightiest first. A place's weights add up to 1.
    separation_km : From each place to its nearest station, with height counted as distance; infinite without one.
    influence : How far the stations decide each place, from 0 to 1. A grid decides the rest.
    """

    ghi_wh_m2_day: Floats
    neighbours: Neighbours
    weight: Floats
    separation_km: Floats
    influence: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """Stations with twelve monthly means.

    Attributes
    ----------
    ghi_wh_m2_day : Shape (stations, 12).
    within_km : A station has no say beyond this distance along the ground.
    grid_ghi_wh_m2_day : A grid's GHI at the stations, of the same shape, where they are to correct that grid.
    """

    places: Locations
    ghi_wh_m2_day: Floats
    within_km: float
    grid_ghi_wh_m2_day: Floats | None = None

    def __len__(self) -> int:
        return len(self.ghi_wh_m2_day)

    def estimate(self, places: Locations, grid_ghi_wh_m2_day: Floats | None = None) -> Estimate:
        """Estimate monthly GHI at places, from the twelve nearest stations by inverse squared distance.

        100 m of height count as 5 km. A station's weight fades out from half of `within_km` to all of it, so that a
        map has no steps. So does a correction to a grid, by the distance to the nearest station. The method
        knows nothing of rain shadows, coasts or slopes, and never goes beyond its stations' ratios.

        Parameters
        ----------
        grid_ghi_wh_m2_day : The grid's GHI at the places, shape (places, 12), if the network has it at its stations.

        References
        ----------
        Shepard 1968, Proceedings of the 23rd ACM National Conference.
        """
        return self._from(_pairs_within(places, self.places, self.within_km), places, grid_ghi_wh_m2_day)

    def leave_each_out(self) -> Estimate:
        """Estimate each station from the others, without those that are at the same place or repeat its values."""
        pairs = _pairs_within(self.places, self.places, self.within_km)
        is_other = (pairs.distance_km > SAME_PLACE_KM) & (self._record[pairs.place] != self._record[pairs.station])
        return self._from(pairs[is_other], self.places, self.grid_ghi_wh_m2_day)

    @cached_property
    def place_share(self) -> Floats:
        """What each station counts for: 1, or a part of that where several are at one place."""
        return 1 / np.bincount(_pairs_within(self.places, self.places, SAME_PLACE_KM).place, minlength=len(self))

    @property
    def evidence_share(self) -> Floats:
        """What each station counts for in a score, where copies of one record count as one too."""
        return np.minimum(self.place_share, 1 / np.bincount(self._record)[self._record])

    @cached_property
    def _record(self) -> Ints:
        """A number for each station, which those with the same values share."""
        yearly = yearly_mean(self.ghi_wh_m2_day)
        order, record = np.argsort(yearly), np.arange(len(self))
        firsts = np.searchsorted(yearly[order], yearly[order] - _SAME_GHI_WH_M2_DAY)
        for at, station in enumerate(order):
            alike = order[firsts[at] : at + 1]
            is_same = np.abs(self.ghi_wh_m2_day[alike] - self.ghi_wh_m2_day[station]).max(axis=1) < _SAME_GHI_WH_M2_DAY
            record[station] = record[alike[is_same.argmax()]]
        return record

    @cached_property
    def _background(self) -> Floats:
        if self.grid_ghi_wh_m2_day is None:
            return monthly_extraterrestrial(self.places.latitude_deg)
        return self.grid_ghi_wh_m2_day

    def _fading(self, apart_km: Floats) -> Floats:
        return np.asarray(np.clip(2 * (1 - apart_km / self.within_km), 0, 1))

    def _from(self, pairs: Neighbours, places: Locations, grid_ghi: Floats | None) -> Estimate:
        count = len(places.latitude_deg)
        rise_m = places.altitude_m[pairs.place] - self.places.altitude_m[pairs.station]
        apart_km = np.hypot(pairs.distance_km, KM_PER_M_OF_HEIGHT * rise_m).clip(_LEAST_SEPARATION_KM)
        weight = self.place_share[pairs.station] * self._fading(pairs.distance_km) / apart_km**2
        order = np.lexsort((-weight, pairs.place))
        rank = np.arange(len(order)) - np.searchsorted(pairs.place[order], pairs.place[order])
        kept = order[rank < NEIGHBOUR_COUNT]
        near, weight = pairs[kept], weight[kept]
        weight = weight / sum_by_group(near.place, weight, count)[near.place]

        def weighted(by_month: Floats) -> Floats:
            return np.column_stack([sum_by_group(near.place, weight * one, count) for one in by_month[near.station].T])

        # A ratio of means, and not a mean of ratios, as those are wild where the sun hardly rises.
        measured, background = weighted(self.ghi_wh_m2_day), weighted(self._background)
        of_the_year = safe_divide(yearly_mean(measured), yearly_mean(background), otherwise=1)
        ratio = np.where(background > 0, safe_divide(measured, background), of_the_year[:, None])
        nearest_km = _least(near.distance_km, near, count)
        extraterrestrial = monthly_extraterrestrial(places.latitude_deg)
        if grid_ghi is None:
            influence: Floats = 1.0 * np.isfinite(nearest_km)
            ghi = np.where(influence[:, None], extraterrestrial * np.minimum(ratio, _MOST_CLEARNESS), np.nan)
        else:
            influence = self._fading(nearest_km)
            corrected = grid_ghi * (1 + influence[:, None] * (ratio - 1))
            ghi = np.minimum(corrected, np.maximum(grid_ghi, _MOST_CLEARNESS * extraterrestrial))
        return Estimate(ghi, near, weight, _least(apart_km[kept], near, count), influence)


def _least(values: Floats, pairs: Neighbours, count: int) -> Floats:
    least = np.full(count, np.inf)
    np.minimum.at(least, pairs.place, values)
    return least


def _pairs_within(places: Locations, stations: Locations, within_km: float) -> Neighbours:
    """Places are taken in bands of latitude, so that neither time nor memory follows the number of all pairs."""
    pieces = [Neighbours(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    by_latitude, reach_deg = np.argsort(places.latitude_deg, kind="stable"), within_km / KM_PER_DEG
    for first in range(0, len(by_latitude), _PLACES_AT_ONCE):
        band = by_latitude[first : first + _PLACES_AT_ONCE]
        south_deg, north_deg = places.latitude_deg[band[[0, -1]]] + [-reach_deg, reach_deg]
        near = np.flatnonzero((stations.latitude_deg >= south_deg) & (stations.latitude_deg <= north_deg))
        here, there = places[band], stations[near]
        apart_km = distance_km(
            here.latitude_deg[:, None], here.longitude_deg[:, None], there.latitude_deg, there.longitude_deg
        )
        place, station = np.nonzero(apart_km < within_km)
        pieces.append(Neighbours(band[place], near[station], apart_km[place, station]))
    return Neighbours.join(pieces)


def monthly_extraterrestrial(latitude_deg: Floats) -> Floats:
    """Calculate each month's mean daily extraterrestrial irradiation [Wh/m²], shape (places, 12), by FAO-56."""
    distinct, which = np.unique(latitude_deg, return_inverse=True)
    daily = sunshine.extraterrestrial(distinct[:, None], np.arange(1, 366)).extraterrestrial_wh_m2
    return np.asarray((np.add.reduceat(daily, np.cumsum(MONTH_DAYS) - MONTH_DAYS, axis=1) / MONTH_DAYS)[which])


def yearly_mean(by_month: Floats) -> Floats:
    """Calculate the mean day of the year from those of the twelve months, which are along the last axis."""
    return np.asarray(by_month @ MONTH_DAYS / MONTH_DAYS.sum())
