"""From irradiance to AC power, per unit of rated power, with the power that remains after each loss."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.deferred import pvlib
from tiltcore.irradiance.transposition import PoaComponents

STC_W_M2 = 1000
STC_TEMP_C = 25
STEPS = ("incidence", "electrical_shading", "bifacial", "spectral", "temperature", "system", "inverter")
# Caballero's polynomials diverge in extreme atmospheres, so their inputs are clipped to these limits of ours.
MAX_AIRMASS, MAX_AOD500, _WATER_CM = 5, 0.6, (0.25, 4)


@dataclass(frozen=True, eq=False)
class Conditions:
    """Weather and atmosphere of each step. Arrays have shape (n,).

    Attributes
    ----------
    temp_air_c : Air temperature. [°C]
    wind_speed_m_s : At a height of 10 m. [m/s]
    aod500, angstrom_exponent : Aerosol optical depth at 500 nm, and its Ångström exponent.
    precipitable_water_cm : Column of water vapour. [cm]
    zenith_deg : Apparent solar zenith. [°]
    altitude_m : Of the site. [m]
    """

    temp_air_c: Floats
    wind_speed_m_s: Floats
    aod500: Floats
    angstrom_exponent: Floats
    precipitable_water_cm: Floats
    zenith_deg: Floats
    altitude_m: float

    @cached_property
    def airmass(self) -> Floats:
        """Absolute (pressure-corrected) air mass. Twilight takes the value at the horizon."""
        relative = pvlib.atmosphere.get_relative_airmass(np.minimum(self.zenith_deg, 90))
        return np.asarray(pvlib.atmosphere.get_absolute_airmass(relative, pvlib.atmosphere.alt2pres(self.altitude_m)))


class Module(NamedTuple):
    """Parameters of a flat-plate module.

    Attributes
    ----------
    spectral_type : A `module_type` of pvlib's Caballero model; None for no spectral factor.
    temp_coefficient_pct_c : Temperature coefficient of power, normally negative. [%/°C]
    sandia_a, sandia_b, sandia_delta_c : Sandia's cell temperature parameters a, b [s/m] and ΔT [°C].
    angular_loss : Martin and Ruiz's a_r; 0 for no incidence loss.
    rear_weight : What irradiance on the rear is worth beside that on the front: bifaciality, less the rear's losses.
    """

    spectral_type: str | None
    temp_coefficient_pct_c: float
    sandia_a: float
    sandia_b: float
    sandia_delta_c: float
    angular_loss: float
    rear_weight: float = 0


class Face(NamedTuple):
    """The modules of a system that face one way, and their irradiance. Arrays broadcast against (n,).

    Attributes
    ----------
    share : Their fraction of the system's rated power.
    tilt_deg, azimuth_deg : Of the front. [°]
    front, rear : Plane-of-array irradiance; None for a rear that makes no power. [W/m²]
    mismatch : The fraction of the front's beam that makes no power, because of a shadow on other cells.
    """

    share: float
    tilt_deg: Floats | float
    azimuth_deg: Floats | float
    front: PoaComponents
    rear: PoaComponents | None = None
    mismatch: Floats | None = None


class Concentrator(NamedTuple):
    """Parameters of a concentrator (CPV) module.

    Attributes
    ----------
    temp_coefficient_pct_c : Temperature coefficient of power, normally negative. [%/°C]
    cpv_heating_c_w_m2 : Rise of cell temperature with DNI. [°C per W/m²]
    cpv_cooling_c_m_s : Fall of cell temperature with wind speed. [°C per m/s]
    cpv_airmass_loss, cpv_airmass_threshold : Fraction lost per unit of air mass above the threshold.
    cpv_aod_loss, cpv_aod_threshold : Fraction lost per unit of aerosol optical depth at 550 nm above the threshold.
    """

    temp_coefficient_pct_c: float
    cpv_heating_c_w_m2: float
    cpv_cooling_c_m_s: float
    cpv_airmass_loss: float
    cpv_airmass_threshold: float
    cpv_aod_loss: float
    cpv_aod_threshold: float


class Electrics(NamedTuple):
    """Parameters of the system between the modules and the grid.

    Attributes
    ----------
    system_loss_pct : DC losses, such as wiring, mismatch and soiling. [%]
    inverter_efficiency_pct : Nominal efficiency. [%]
    dc_ac_ratio : Rated DC power over the inverter's rated AC power.
    """

    system_loss_pct: float
    inverter_efficiency_pct: float
    dc_ac_ratio: float

    @property
    def dc_limit(self) -> float:
        """The DC power at which the inverter reaches its rating, over rated power."""
        return 100 / self.inverter_efficiency_pct / self.dc_ac_ratio


def flat_plate(faces: Sequence[Face], weather: Conditions, module: Module, electrics: Electrics) -> Floats:
    """Calculate the power of a flat-plate PV system, before and after each loss.

    Parameters
    ----------
    faces : Its modules, by the way that they face. Each face works at its own maximum power point, on one inverter.
    weather, module, electrics : The conditions of each step, and the system's parameters.

    Returns
    -------
    Power over rated power, shape (8, n), or (8, k, n) for k systems: first for the irradiance on the front, then after
    each of `STEPS`. The last two rows are DC and AC power.

    Notes
    -----
    The spectral factor was made for clear skies and is used for all. Its inputs are limited to air mass 5, optical
    depth 0.6, and 0.25 to 4 cm of precipitable water.

    References
    ----------
    Incidence: Martin and Ruiz 2001, Solar Energy Materials and Solar Cells 70.
    Spectrum: Caballero et al. 2018, doi:10.1109/jphotov.2017.2787019.
    Cell temperature: King et al. 2004, Sandia Photovoltaic Array Performance Model.
    Power: Del Hoyo et al. 2020, equation 8, with 25 °C as its reference.
    Inverter: Dobos 2014 (PVWatts), doi:10.2172/1158421.
    """
    spectral = spectral_factor(module.spectral_type, weather.airmass, weather.aod500, weather.precipitable_water_cm)
    stages = sum(face.share * _to_the_cells(face, spectral, weather, module) for face in faces)
    return _to_the_grid(np.asarray(stages), electrics)


def _to_the_cells(face: Face, spectral: Floats, weather: Conditions, module: Module) -> Floats:
    """One face's stages up to that of temperature. [W/kWp]"""
    beam, diffuse = _through_glass(face.front, face.tilt_deg, module.angular_loss)
    on_front = absorbed = face.front.total
    transmitted = beam + diffuse
    of_front = of_both = transmitted if face.mismatch is None else transmitted - beam * face.mismatch
    if face.rear is not None:
        of_rear = np.add(*_through_glass(face.rear, 180 - face.tilt_deg, module.angular_loss))
        of_both, absorbed = of_front + module.rear_weight * of_rear, on_front + face.rear.total
    cell_c = pvlib.temperature.sapm_cell(
        absorbed, weather.temp_air_c, weather.wind_speed_m_s, module.sandia_a, module.sandia_b, module.sandia_delta_c
    )
    return _warmed([on_front, transmitted, of_front, of_both, of_both * spectral], cell_c, module)


def _through_glass(plane: PoaComponents, tilt_deg: Floats | float, angular_loss: float) -> tuple[Floats, Floats]:
    """The beam and the diffuse irradiance that are not reflected. [W/m²]"""
    if not angular_loss:
        return plane.beam, plane.sky + plane.ground
    diffuse_iam = pvlib.iam.martin_ruiz_diffuse(tilt_deg, angular_loss)
    beam_iam = pvlib.iam.martin_ruiz(np.degrees(np.arccos(np.minimum(plane.cos_incidence, 1))), angular_loss)
    return plane.beam * beam_iam, plane.sky * diffuse_iam["sky"] + plane.ground * diffuse_iam["ground"]


def module_temp_rise_c(poa_w_m2: Floats, wind_speed_m_s: Floats, module: Module) -> Floats:
    """Calculate how much warmer than the air a module's back is, by the model of `flat_plate`'s cells. [°C]"""
    return np.asarray(pvlib.temperature.sapm_module(poa_w_m2, 0, wind_speed_m_s, module.sandia_a, module.sandia_b))


def spectral_factor(
    spectral_type: str | None, airmass: Floats, aod500: Floats | float, water_cm: Floats | float
) -> Floats:
    """Calculate Caballero's factor at some absolute air masses, within the limits of `flat_plate`; 1 without a type."""
    if not spectral_type:
        return np.ones(np.shape(airmass))
    limited = np.clip(water_cm, *_WATER_CM), np.minimum(airmass, MAX_AIRMASS), np.minimum(aod500, MAX_AOD500)
    return np.asarray(pvlib.spectrum.spectral_factor_caballero(*limited, spectral_type))


@lru_cache(maxsize=256)
def diffuse_modifiers(tilt_deg: float, angular_loss: float) -> tuple[float, float]:
    """Calculate Martin and Ruiz's incidence angle modifiers for the sky and for the ground."""
    modifiers = pvlib.iam.martin_ruiz_diffuse(tilt_deg, angular_loss)
    return float(modifiers["sky"]), float(modifiers["ground"])


def concentrator(dni: Floats, weather: Conditions, module: Concentrator, electrics: Electrics) -> Floats:
    """Calculate the power of a concentrator PV system that tracks the sun, before and after each loss.

    Parameters
    ----------
    dni : Shape (n,). [W/m²]
    weather, module, electrics : The conditions of each step, and the system's parameters.

    Returns
    -------
    Power over rated power, shape (8, n), as from `flat_plate`. The first three steps change nothing.

    Notes
    -----
    Air mass and aerosol cause no loss below their thresholds. The optical depth at 550 nm follows Ångström's law. Wind
    cannot cool the cell below air temperature. The default temperature constants are unverified.

    References
    ----------
    Fernández et al. 2015, as equations 13 and 15 of Del Hoyo et al. 2020.
    """
    aod550 = pvlib.atmosphere.angstrom_aod_at_lambda(weather.aod500, 500, weather.angstrom_exponent, 550)
    by_airmass = np.clip(1 - module.cpv_airmass_loss * (weather.airmass - module.cpv_airmass_threshold), 0, 1)
    by_aerosol = np.clip(1 - module.cpv_aod_loss * (aod550 - module.cpv_aod_threshold), 0, 1)
    temp_rise_c = np.maximum(module.cpv_heating_c_w_m2 * dni - module.cpv_cooling_c_m_s * weather.wind_speed_m_s, 0)
    stages = [dni, dni, dni, dni, dni * by_airmass * by_aerosol]
    return _to_the_grid(_warmed(stages, weather.temp_air_c + temp_rise_c, module), electrics)


def clipped(dc: Floats, electrics: Electrics) -> Floats:
    """Calculate the DC power beyond that at which the inverter reaches its rating. Both are over rated power."""
    return np.asarray(np.maximum(dc - electrics.dc_limit, 0))


def _warmed(stages: list[Floats], cell_c: Floats, module: Module | Concentrator) -> Floats:
    """Add the temperature stage."""
    by_temperature = np.maximum(1 + module.temp_coefficient_pct_c / 100 * (cell_c - STC_TEMP_C), 0)
    return np.array([*stages, stages[-1] * by_temperature])


def _to_the_grid(stages: Floats, electrics: Electrics) -> Floats:
    """Add the system and inverter stages. The inverter has PVWatts's curve, and clips at its rating."""
    dc = stages[-1] * (1 - electrics.system_loss_pct / 100)
    ac = pvlib.inverter.pvwatts(dc, STC_W_M2 * electrics.dc_limit, electrics.inverter_efficiency_pct / 100)
    output = np.array([*stages, dc, np.minimum(ac, dc)])
    output /= STC_W_M2
    return output
