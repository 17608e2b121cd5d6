"""The systems of the settings, as they stand at a site."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.clearsky.spectrl2 import AtmosphericState
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.transposition import PoaComponents
from tiltcore.location import Location
from tiltcore.pv import mounts, power
from tiltcore.pv.mounts import Angle, Layout, Surroundings
from tiltcore.pv.rows import Height
from tiltcore.series import IrradianceSeries
from tiltcore.solarposition import Sun
from warehouse.analyses.orientation.collectors import yearly_plane
from warehouse.analyses.resource.atmosphere import VARIABLES
from warehouse.analyses.resource.weather import Matched, weather_at
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, rows_where, sorted_by
from warehouse.settings.collectors import Collector, Tracker
from warehouse.settings.pv import System

SETTINGS = ("systems", "collectors", "tracker", "weather")
PLAIN_READS = ("internal.default_tilts", "internal.row_tilts", "internal.atmosphere", "collector_optimum")
READS = (*PLAIN_READS, "pv_optimum")

# What flat roofs usually get. By irradiation alone, back-to-back rows would lie flat, and never drain.
_EAST_WEST_TILT_DEG, _EAST_WEST_COVERAGE = 10, 0.9
_LONE_ROW_HEIGHT_M = 1.0


@dataclass(frozen=True)
class Planes:
    """The irradiance of some steps, and the ground and the horizon that planes have in them."""

    irradiance: Irradiance
    albedo: Floats
    horizon: Horizon | None = None
    _last_faces: dict[object, list[power.Face]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def under(self, sky_model: str, own_albedo: float | None = None) -> Surroundings:
        return Surroundings(self.irradiance, sky_model, self.albedo if own_albedo is None else own_albedo, self.horizon)

    def faces(
        self, sky_model: str, own_albedo: float | None, layout: Layout, tilt_deg: Angle, azimuth_deg: Angle
    ) -> list[power.Face]:
        """The last are kept, as systems often differ only in their modules."""
        key = sky_model, own_albedo, layout, np.asarray(tilt_deg).tobytes(), np.asarray(azimuth_deg).tobytes()
        if key not in self._last_faces:
            self._last_faces.clear()
            self._last_faces[key] = mounts.faces(self.under(sky_model, own_albedo), layout, tilt_deg, azimuth_deg)
        return self._last_faces[key]

    @property
    def dni(self) -> Floats:
        return self.irradiance.dni * self.horizon.shows(self.irradiance.sun) if self.horizon else self.irradiance.dni


@dataclass(frozen=True)
class Array:
    """A system at a site. Its tilt and azimuth count only where `system.has_one_tilt`."""

    name: str
    system: System
    collector: Collector | None
    tilt_deg: float
    azimuth_deg: float
    orientation_source: str
    sky_model: str
    tracker: Tracker

    @property
    def ground_coverage_ratio(self) -> float:
        if self.collector:
            return self.collector.ground_coverage_ratio
        if self.system.ground_coverage_ratio is not None:
            return self.system.ground_coverage_ratio
        usual = {"east_west": _EAST_WEST_COVERAGE, "single_axis": self.tracker.ground_coverage_ratio}
        return usual.get(self.system.mount, 0)

    @property
    def layout(self) -> Layout:
        system, coverage = self.system, self.ground_coverage_ratio
        max_angle_deg = system.max_angle_deg or self.tracker.max_angle_deg
        # Evenly bright ground would leave a single row without its own shadow.
        height_m = _LONE_ROW_HEIGHT_M if system.height_m is None and not coverage else system.height_m
        lowest_at_deg = {"single_axis": max_angle_deg, "two_axis": 90}.get(system.mount)
        return Layout(
            system.mount,
            coverage,
            max_angle_deg,
            system.backtracking,
            is_bifacial=bool(system.bifaciality),
            height=None if height_m is None else Height(height_m / system.row_width_m, lowest_at_deg),
            partitions=system.shading_partitions,
            cell_share=system.cell_width_m / system.row_width_m,
        )

    @property
    def rated_kwp(self) -> float:
        """As given; or that of its planes together; or that of the modules that fit in its area."""
        system = self.system
        if system.area_m2:
            return system.area_m2 * (self.ground_coverage_ratio or 1) * system.module_efficiency_pct / 100
        return system.rated_kwp or sum(plane.rated_kwp for plane in system.planes or ())

    @cached_property
    def module(self) -> power.Module | power.Concentrator:
        module, cover = self.system.module, self.collector.angular_loss if self.collector else 0
        # A panel has one cover, whose loss is a step of the PV chain.
        if isinstance(module, power.Module) and cover and "angular_loss" not in self.system.model_fields_set:
            return module._replace(angular_loss=cover)
        return module

    def faces(self, planes: Planes, sky_model: str | None = None) -> list[power.Face]:
        """The irradiance on its flat modules, for each way that they face."""
        faces_at = partial(planes.faces, sky_model or self.sky_model, self.system.albedo, self.layout)
        if not self.system.planes:
            return faces_at(self.tilt_deg, self.azimuth_deg)
        return [
            face._replace(share=plane.rated_kwp / self.rated_kwp)
            for plane in self.system.planes
            for face in faces_at(plane.tilt_deg, plane.azimuth_deg)
        ]

    def plane(self, planes: Planes, sky_model: str | None = None) -> PoaComponents:
        """The irradiance on the front of a system that `system.has_one_plane`."""
        (face,) = self.faces(planes, sky_model)
        return face.front

    def unshaded(self, planes: Planes, on_front: Floats) -> Floats:
        """What it would get without the horizon and the other rows, in place of the irradiance `on_front` [W/m²]."""
        if self.system.is_cpv:
            return planes.irradiance.dni
        if not (planes.horizon or self.ground_coverage_ratio or self.system.bifaciality):
            return on_front
        return mounts.in_the_open(planes.under(self.sky_model, self.system.albedo), self.faces(planes))

    def on_rear(self, planes: Planes) -> Floats:
        """The irradiance on the rear of a bifacial system [W/m²]."""
        return np.asarray(sum(face.share * face.rear.total for face in self.faces(planes) if face.rear))

    def output(self, planes: Planes, weather: power.Conditions) -> Floats:
        """Power over rated power: for the irradiance on the front (first row), and after each of `power.STEPS`."""
        if isinstance(module := self.module, power.Concentrator):
            return power.concentrator(planes.dni, weather, module, self.system.electrics)
        return power.flat_plate(self.faces(planes), weather, module, self.system.electrics)

    def output_from(self, plane: PoaComponents, weather: power.Conditions) -> Floats:
        """The same from a measured plane, for a system that `system.follows_from_its_plane`."""
        assert isinstance(self.module, power.Module)
        face = power.Face(1, self.tilt_deg, self.azimuth_deg, plane)
        return power.flat_plate([face], weather, self.module, self.system.electrics)


def default_tilt(dataset: Dataset, inputs: Inputs) -> tuple[float, str]:
    """The dataset's yearly optimum towards the equator, else the site's, else the latitude; and which."""
    tilt_deg, source = inputs.rows("internal.default_tilts", dataset).row(0)
    return tilt_deg, source


def installed(dataset: Dataset, inputs: Inputs, default_sky_model: str) -> list[Array]:
    return [_for_its_objective(one, dataset, inputs) for one in on_plain_planes(dataset, inputs, default_sky_model)]


def _for_its_objective(array: Array, dataset: Dataset, inputs: Inputs) -> Array:
    """On its plane of `pv_optimum` by the dataset, else by another of the site's, if there is one."""
    if array.system.is_searched:
        for one in (dataset, *inputs.datasets):
            for row in inputs.records("pv_optimum", one, system=array.name):
                plane = {name: row[name] for name in ("tilt_deg", "azimuth_deg")}
                return replace(array, **plane, orientation_source="objective")
    return array


def on_plain_planes(dataset: Dataset, inputs: Inputs, default_sky_model: str) -> list[Array]:
    """The systems as they would stand if every objective were irradiation. The analysis must read `PLAIN_READS`."""
    collectors = inputs.settings.collectors
    return [
        Array(
            name,
            system,
            collectors.get(system.collector or ""),
            *_placed(system, dataset, inputs),
            system.sky_model or default_sky_model,
            inputs.settings.tracker,
        )
        for name, system in inputs.settings.systems.items()
    ]


def _placed(system: System, dataset: Dataset, inputs: Inputs) -> tuple[float, float, str]:
    """Its tilt, its azimuth, and where they are from."""
    location = inputs.location
    if system.collector:
        collector = inputs.settings.collectors[system.collector]
        nearest = collector.nearest_plane(round(abs(location.latitude_deg)), location)
        if len(collector.tilts_deg) == len(collector.azimuths_deg(location)) == 1:
            return *nearest, "given"
        best = yearly_plane(system.collector, "broadband", dataset, inputs)
        return *(best or nearest), "collector" if best else "latitude"
    return own_plane(system, location, *_best_tilt(system, dataset, inputs))


def _best_tilt(system: System, dataset: Dataset, inputs: Inputs) -> tuple[float, str]:
    """For the spacing of its rows by the dataset, else by another of the site's; else that of a single plane."""
    if system.needs_tilt_of_rows:
        for one in (dataset, *inputs.datasets):
            tilts = inputs.rows("internal.row_tilts", one)
            for row in rows_where(tilts, ground_coverage_ratio=system.ground_coverage_ratio):
                return row["tilt_deg"], "optimum"
    return default_tilt(dataset, inputs)


def own_plane(system: System, location: Location, best_tilt_deg: float, source: str) -> tuple[float, float, str]:
    """The same for a system without a collector, where the site's best tilt is from `source`."""
    usual_azimuth_deg = 90 if system.mount == "east_west" else location.equator_azimuth_deg
    azimuth_deg = usual_azimuth_deg if system.azimuth_deg is None else system.azimuth_deg
    if not system.has_one_tilt:
        return 0, azimuth_deg, "tracking" if system.is_tracker else "given"
    if system.tilt_deg is not None:
        return system.tilt_deg, azimuth_deg, "given"
    if system.mount == "east_west":
        return _EAST_WEST_TILT_DEG, azimuth_deg, "default"
    return best_tilt_deg, azimuth_deg, source


def conditions(
    time_s: Floats, sun: Sun, atmosphere: AtmosphericState, dataset: Dataset, inputs: Inputs
) -> tuple[power.Conditions, Matched, Matched]:
    """With the temperature and the wind as they were found."""
    temperature, wind = (weather_at(name, time_s, dataset, inputs) for name in ("temp_air_c", "wind_speed_m_s"))
    spectral = (atmosphere.aod500, atmosphere.angstrom_exponent, atmosphere.precipitable_water_cm)
    weather = power.Conditions(temperature.values, wind.values, *spectral, sun.zenith_deg, inputs.location.altitude_m)
    return weather, temperature, wind


def conditions_of(
    series: IrradianceSeries, dataset: Dataset, inputs: Inputs
) -> tuple[power.Conditions, Matched, Matched]:
    """The same at the steps of a series, under each month's usual atmosphere."""
    return conditions(series.middle_s, series.sun, usual_atmosphere(series.month, dataset, inputs), dataset, inputs)


def usual_atmosphere(month: Ints, dataset: Dataset, inputs: Inputs) -> AtmosphericState:
    """The mean atmosphere of each step's calendar month."""
    usual = sorted_by(inputs.rows("internal.atmosphere", dataset), "month")
    return AtmosphericState(**{name: floats(usual, name)[month] for name in VARIABLES})
