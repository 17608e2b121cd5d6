"""The UV on a plant's collector, and the part of it that reaches the water, at each tilt that the plant may take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints
from tiltcore.irradiance.mounting import Mounting
from tiltcore.irradiance.optics import NO_OPTICS, Optics
from tiltcore.irradiance.planes import TILTS_DEG, Plane
from tiltcore.orientation import tracking
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.series import IrradianceSeries
from tiltcore.solarposition import Sun
from warehouse.settings import Settings
from warehouse.settings.collectors import Collector, Tracker
from warehouse.settings.reactors import Reactor


class Installation(NamedTuple):
    """The keys that a plant's UV depends on. Plants that agree in them share it."""

    collector: str | None
    optics: Optics
    tilt_deg: int | None
    tracker: str | None

    @classmethod
    def of(cls, plant: Reactor) -> "Installation":
        return cls(plant.collector, plant.optics, plant.fixed_tilt_deg, plant.tracker)


@dataclass(frozen=True)
class Aperture:
    """A plant's collector, at the knots of `spline_weights`. With a given tilt or a tracker there is one knot."""

    mounting: Mounting
    knots_deg: Floats
    azimuth_deg: int | None
    tracker: Callable[[Sun], Plane] | None = None

    def on_plane(self, series: IrradianceSeries) -> Floats:
        """A band's irradiance before the reactor's glass and mirrors, by knot and step. [W/m²]"""
        return self._through(self.mounting._replace(optics=NO_OPTICS), series)

    def in_water(self, series: IrradianceSeries) -> Floats:
        """The same after them, per m² of aperture. [W/m²]"""
        return self._through(self.mounting, series)

    def _through(self, mounting: Mounting, series: IrradianceSeries) -> Floats:
        if self.tracker:
            return series.tracked_poa(self.tracker, mounting)[None]
        # A few tilts at a time, to bound the memory.
        pieces = np.array_split(self.knots_deg, -(-len(self.knots_deg) // len(KNOTS_DEG)))
        return np.vstack([series.poa(tilts_deg[:, None], self.azimuth_deg or 0, mounting) for tilts_deg in pieces])


@dataclass(frozen=True)
class CollectorUv:
    """The UV on a plant's collector."""

    series: IrradianceSeries
    aperture: Aperture
    allowed_deg: Ints
    best_deg: dict[str, int]
    """By period with irradiation, for the UV that reaches the water."""
    uv_w_m2: Floats
    """What reaches the water, per m² of aperture, by knot and step."""
    delivered_wh_m2_day: Floats
    """What reaches the water, by tilt and month."""

    @cached_property
    def uv_wh_m2_day(self) -> Floats:
        """On the collector's plane, by tilt and month."""
        if self.aperture.mounting.optics == NO_OPTICS:
            return self.delivered_wh_m2_day
        return _by_tilt_and_month(self.aperture.on_plane(self.series), self.series)


def uv_on(
    plant: Reactor,
    series: IrradianceSeries,
    best_deg: dict[str, int],
    plane: tuple[int, int] | None,
    settings: Settings,
) -> CollectorUv:
    """A collector keeps the azimuth of its yearly optimum. Without one, the plane is unshaded and faces the equator.

    `best_deg` has the best tilt for UV in each period with any, and `plane` the tilt and azimuth of that optimum.
    """
    name, allowed_deg = plant.collector, plant.tilts_deg(settings.collectors)
    collector = settings.collectors[name] if name else Collector(azimuth_deg="equator")
    year_deg, azimuth_deg = plane or collector.nearest_plane(best_deg["year"], series.location)
    aperture = _aperture(plant, collector, azimuth_deg, allowed_deg, series, settings.tracker)

    uv_w_m2 = aperture.in_water(series)
    delivered = _by_tilt_and_month(uv_w_m2, series)
    has_own_optimum = plant.optics.is_concentrating or len(allowed_deg) == 1
    if name or has_own_optimum:
        by_period = delivered[allowed_deg] @ periods.period_weights(series.months.days).T
        found = dict(zip(periods.PERIODS, allowed_deg[by_period.argmax(axis=0)], strict=True))
        best_deg = {period: found[period] for period in best_deg}
        if not has_own_optimum:
            best_deg["year"] = year_deg
    return CollectorUv(series, aperture, allowed_deg, best_deg, uv_w_m2, delivered)


def _aperture(
    plant: Reactor, collector: Collector, azimuth_deg: int, allowed_deg: Ints, series: IrradianceSeries, limits: Tracker
) -> Aperture:
    mounting, is_concentrating = collector.mounting._replace(optics=plant.optics), plant.optics.is_concentrating
    if plant.tracker == "two_axis":
        return Aperture(mounting, np.zeros(1), None, tracking.two_axis)
    if plant.tracker == "single_axis":
        return Aperture(mounting, np.zeros(1), None, partial(tracking.single_axis, **limits.model_dump()))
    azimuths_deg = collector.azimuths_deg(series.location)
    if len(azimuths_deg) > 1 and (is_concentrating or plant.fixed_tilt_deg):
        azimuth_deg = _best_azimuth(mounting, allowed_deg, azimuths_deg, series)
    if plant.fixed_tilt_deg is not None or (is_concentrating and len(allowed_deg) == 1):
        return Aperture(mounting, allowed_deg.astype(float), azimuth_deg)
    # Level tubes lose a whole day's beam within a degree or two of tilt, which no spline follows.
    return Aperture(mounting, TILTS_DEG if is_concentrating else KNOTS_DEG, azimuth_deg)


def _best_azimuth(mounting: Mounting, tilts_deg: Ints, azimuths_deg: Ints, series: IrradianceSeries) -> int:
    """For the year. A concentrator, or a plane at a given tilt, need not face where its collector's best plane does."""
    sky_map = SkyMap([series.sky_model], series.horizon, has_rows=bool(mounting.ground_coverage_ratio))
    series.accumulate(sky_map)
    yearly = np.tensordot(series.months.days, sky_map.irradiation(series.sky_model, mounting), 1)
    by_azimuth = yearly[tilts_deg].max(axis=0)[azimuths_deg]
    # Level, a CPC is the same when turned half round.
    equals_deg = azimuths_deg[by_azimuth >= by_azimuth.max() * (1 - 1e-5)]
    return int(equals_deg[np.cos(np.radians(equals_deg - series.location.equator_azimuth_deg)).argmax()])


def _by_tilt_and_month(uv_w_m2: Floats, series: IrradianceSeries) -> Floats:
    return at_every_degree(series.mean_day(uv_w_m2))
