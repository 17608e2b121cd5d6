"""The systems of the settings, as they stand at a site."""

from dataclasses import dataclass, field

from tiltcore.arrays import Floats, Ints
from tiltcore.clearsky.spectrl2 import AtmosphericState
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import Mounting
from tiltcore.irradiance.transposition import PoaComponents, poa_components
from tiltcore.pv import power
from tiltcore.solarposition import Sun
from warehouse.analyses.orientation.collectors import yearly_plane
from warehouse.analyses.resource.atmosphere import VARIABLES
from warehouse.analyses.resource.weather import Matched, weather_at
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats
from warehouse.settings.collectors import Collector
from warehouse.settings.pv import System

SETTINGS = ("systems", "collectors", "weather")
READS = ("internal.default_tilts", "internal.atmosphere", "collector_optimum")


@dataclass(frozen=True)
class Planes:
    """Irradiance on planes, each transposed once: several systems often share one."""

    irradiance: Irradiance
    albedo: Floats
    horizon: Horizon | None = None
    _known: dict[tuple[float, float, str, float], PoaComponents] = field(default_factory=dict)

    def at(
        self, tilt_deg: float, azimuth_deg: float, sky_model: str, ground_coverage_ratio: float = 0
    ) -> PoaComponents:
        if (key := (tilt_deg, azimuth_deg, sky_model, ground_coverage_ratio)) not in self._known:
            rows = Mounting(ground_coverage_ratio)
            self._known[key] = poa_components(
                self.irradiance, tilt_deg, azimuth_deg, sky_model, self.albedo, self.horizon, rows
            )
        return self._known[key]

    @property
    def dni(self) -> Floats:
        return self.irradiance.dni * self.horizon.shows(self.irradiance.sun) if self.horizon else self.irradiance.dni


@dataclass(frozen=True)
class Array:
    name: str
    system: System
    collector: Collector | None
    tilt_deg: float
    azimuth_deg: float
    orientation_source: str
    sky_model: str

    @property
    def ground_coverage_ratio(self) -> float:
        return self.collector.ground_coverage_ratio if self.collector else 0

    def plane(self, planes: Planes, sky_model: str | None = None) -> PoaComponents:
        return planes.at(self.tilt_deg, self.azimuth_deg, sky_model or self.sky_model, self.ground_coverage_ratio)

    def unshaded(self, planes: Planes) -> Floats:
        """The irradiance that it would get without the horizon and the other rows [W/m²]."""
        if self.system.is_cpv:
            return planes.irradiance.dni
        in_the_open = Planes(planes.irradiance, planes.albedo) if planes.horizon else planes
        return in_the_open.at(self.tilt_deg, self.azimuth_deg, self.sky_model).total

    def output(self, planes: Planes, weather: power.Conditions) -> Floats:
        """Power over rated power: for the irradiance on the plane (first row), and after each of `pv.STEPS`."""
        if isinstance(module := self.system.module, power.Concentrator):
            return power.concentrator(planes.dni, weather, module, self.system.electrics)
        return self.output_from(self.plane(planes), weather)

    def output_from(self, plane: PoaComponents, weather: power.Conditions) -> Floats:
        module = self.system.module
        assert isinstance(module, power.Module)
        # A panel has one cover, whose loss is a step of the PV chain.
        if self.collector and self.collector.angular_loss and "angular_loss" not in self.system.model_fields_set:
            module = module._replace(angular_loss=self.collector.angular_loss)
        return power.flat_plate(plane, self.tilt_deg, weather, module, self.system.electrics)


def default_tilt(dataset: Dataset, inputs: Inputs) -> tuple[float, str]:
    """The dataset's yearly optimum towards the equator, else the site's, else the latitude; and which."""
    tilt_deg, source = inputs.rows("internal.default_tilts", dataset).row(0)
    return tilt_deg, source


def installed(dataset: Dataset, inputs: Inputs, default_sky_model: str) -> list[Array]:
    collectors = inputs.settings.collectors
    return [
        Array(
            name,
            system,
            collectors.get(system.collector or ""),
            *_placed(system, dataset, inputs),
            system.sky_model or default_sky_model,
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
    tilt_deg, source = default_tilt(dataset, inputs) if system.tilt_deg is None else (system.tilt_deg, "given")
    azimuth_deg = location.equator_azimuth_deg if system.azimuth_deg is None else system.azimuth_deg
    return tilt_deg, azimuth_deg, "tracking" if system.is_cpv else source


def conditions(
    time_s: Floats, sun: Sun, atmosphere: AtmosphericState, dataset: Dataset, inputs: Inputs
) -> tuple[power.Conditions, Matched, Matched]:
    """With the temperature and the wind as they were found."""
    temperature, wind = (weather_at(name, time_s, dataset, inputs) for name in ("temp_air_c", "wind_speed_m_s"))
    spectral = (atmosphere.aod500, atmosphere.angstrom_exponent, atmosphere.precipitable_water_cm)
    weather = power.Conditions(temperature.values, wind.values, *spectral, sun.zenith_deg, inputs.location.altitude_m)
    return weather, temperature, wind


def usual_atmosphere(month: Ints, dataset: Dataset, inputs: Inputs) -> AtmosphericState:
    """The mean atmosphere of each step's calendar month."""
    usual = inputs.rows("internal.atmosphere", dataset).sort("month")
    return AtmosphericState(**{name: floats(usual, name)[month] for name in VARIABLES})
