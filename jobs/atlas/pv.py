"""The yield of an atlas's PV system in a cell, by the chain that gives a site's `pv_yield`."""

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.atlas import pv
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.clear_sky import monthly_aod500
from tiltcore.atlas.hours import Hours
from tiltcore.atlas.sun import in_angles
from tiltcore.irradiance.components import Irradiance
from tiltcore.location import Location
from tiltcore.pv.power import Conditions, Module
from warehouse.analyses.pv.arrays import Array, Planes, own_plane
from warehouse.analyses.resource.weather import LIMITS
from warehouse.errors import TilthouseError
from warehouse.settings import Settings
from warehouse.settings.pv import System


def check_system(name: str, settings: Settings) -> None:
    """Refuse a system whose plane would have to be searched for, for its objective, its rows or its collector."""
    system = settings.systems[name]
    if system.needs_tilt_of_rows or (system.is_searched and not (system.collector or _has_all_angles(system))):
        raise TilthouseError(
            f"An atlas cannot search each cell for the best plane of the system {name}. "
            "Give it a tilt_deg and an azimuth_deg, or choose another system."
        )
    if system.collector is None:
        return
    collector = settings.collectors[system.collector]
    if len(collector.tilts_deg) > 1 or len(collector.azimuths_deg(Location(0, 0))) > 1:
        raise TilthouseError(
            f"An atlas cannot search the tilts and azimuths of [collectors.{system.collector}] for the system {name}. "
            "Give that collector one tilt_deg and one azimuth_deg, or choose a system without a collector."
        )


def _has_all_angles(system: System) -> bool:
    return system.tilt_deg is not None and (system.azimuth_deg is not None or system.mount == "east_west")


def monthly_yield(
    block: CellBlock, cell: int, hours: Hours, temp_air_c: Floats, best_tilt_deg: float, name: str, settings: Settings
) -> Floats:
    """Calculate the AC energy of each month's mean day [kWh/kWp]. `best_tilt_deg` is the year's, or NaN."""
    location, albedo = block.location(cell), settings.radiation.albedo
    array = _placed(name, location, best_tilt_deg, settings)
    wind_m_s, aod500 = _wind_m_s(block, cell, hours, settings), monthly_aod500(block, cell, settings.aerosol.aod500)
    water_cm = settings.aerosol.precipitable_water_cm
    system = array.system
    is_one_open_plane = system.mount == "fixed" and not (system.planes or array.ground_coverage_ratio)
    if isinstance(array.module, Module) and is_one_open_plane and not system.bifaciality:
        albedo = albedo if system.albedo is None else system.albedo
        plane = pv.on_plane(hours, location, array.tilt_deg, array.azimuth_deg, array.sky_model, albedo)
        weather = pv.Weather(temp_air_c, wind_m_s, aod500, water_cm)
        return pv.flat_plate(plane, array.tilt_deg, hours, weather, location.altitude_m, array.module, system.electrics)

    # Other kinds of system are seldom mapped, and take the slower models of sites as they are.
    sun = in_angles(hours.sun, location)
    planes = Planes(Irradiance(hours.ghi, hours.dni, hours.dhi, sun), np.array(albedo))
    atmosphere = aod500[hours.month], np.array(settings.aerosol.angstrom_exponent), np.array(water_cm)
    conditions = Conditions(temp_air_c, wind_m_s, *atmosphere, sun.zenith_deg, location.altitude_m)
    return hours.mean_day(array.output(planes, conditions)[-1])


def _placed(name: str, location: Location, best_tilt_deg: float, settings: Settings) -> Array:
    system = settings.systems[name]
    collector = settings.collectors.get(system.collector or "")
    best_tilt_deg = round(abs(location.latitude_deg)) if np.isnan(best_tilt_deg) else best_tilt_deg
    tilt_deg, azimuth_deg, _ = own_plane(system, location, best_tilt_deg, "atlas")
    if collector:
        tilt_deg, azimuth_deg = collector.nearest_plane(best_tilt_deg, location)
    sky_model = system.sky_model or settings.radiation.sky_model
    return Array(name, system, collector, tilt_deg, azimuth_deg, "atlas", sky_model, settings.tracker)


def _wind_m_s(block: CellBlock, cell: int, hours: Hours, settings: Settings) -> Floats:
    """The grid's where it has a possible one, else the setting."""
    step, assumed = hours.sun.step, settings.weather.wind_speed_m_s
    if block.wind_m_s is None:
        return np.full(len(step), assumed)
    given, (lowest, highest) = block.wind_m_s[cell].take(step).astype(float), LIMITS["wind_speed_m_s"]
    return np.where((step >= 0) & (given >= lowest) & (given <= highest), given, assumed)
