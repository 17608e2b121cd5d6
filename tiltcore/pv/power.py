"""From irradiance to AC power, per unit of rated power, with the power that remains after each loss."""

from typing import NamedTuple

import numpy as np
from pvlib import atmosphere, iam, inverter, spectrum, temperature

from tiltcore.arrays import Floats
from tiltcore.irradiance.transposition import PoaComponents

STC_W_M2 = 1000
STC_TEMP_C = 25
STEPS = ("incidence", "spectral", "temperature", "system", "inverter")
# Caballero's polynomials diverge in extreme atmospheres, so their inputs are clipped to these limits of ours.
_MAX_AIRMASS, _MAX_AOD500, _WATER_CM = 5, 0.6, (0.25, 4)


class Conditions(NamedTuple):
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

    @property
    def airmass(self) -> Floats:
        """Absolute (pressure-corrected) air mass. Twilight takes the value at the horizon."""
        relative = atmosphere.get_relative_airmass(np.minimum(self.zenith_deg, 90))
        return np.asarray(atmosphere.get_absolute_airmass(relative, atmosphere.alt2pres(self.altitude_m)))


class Module(NamedTuple):
    """Parameters of a flat-plate module.

    Attributes
    ----------
    spectral_type : A `module_type` of pvlib's Caballero model; None for no spectral factor.
    temp_coefficient_pct_c : Temperature coefficient of power, normally negative. [%/°C]
    sandia_a, sandia_b, sandia_delta_c : Sandia's cell temperature parameters a, b [s/m] and ΔT [°C].
    angular_loss : Martin and Ruiz's a_r; 0 for no incidence loss.
    """

    spectral_type: str | None
    temp_coefficient_pct_c: float
    sandia_a: float
    sandia_b: float
    sandia_delta_c: float
    angular_loss: float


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


def flat_plate(
    plane: PoaComponents, tilt_deg: float, weather: Conditions, module: Module, electrics: Electrics
) -> Floats:
    """Calculate the power of a flat-plate PV system, before and after each loss.

    Parameters
    ----------
    plane : Plane-of-array irradiance, shape (n,). [W/m²]
    tilt_deg : From horizontal. [°]
    weather, module, electrics : The conditions of each step, and the system's parameters.

    Returns
    -------
    Power over rated power, shape (6, n): first without losses, then after each of `STEPS`. The last row is AC power.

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
    transmitted = plane.total
    if module.angular_loss:
        sky_iam, ground_iam = _diffuse_modifiers(tilt_deg, module.angular_loss)
        beam_iam = iam.martin_ruiz(np.degrees(np.arccos(np.minimum(plane.cos_incidence, 1))), module.angular_loss)
        transmitted = plane.beam * beam_iam + plane.sky * sky_iam + plane.ground * ground_iam
    effective = transmitted
    if module.spectral_type:
        water_cm, aod500 = np.clip(weather.precipitable_water_cm, *_WATER_CM), np.minimum(weather.aod500, _MAX_AOD500)
        airmass = np.minimum(weather.airmass, _MAX_AIRMASS)
        effective = transmitted * spectrum.spectral_factor_caballero(water_cm, airmass, aod500, module.spectral_type)
    cell_c = temperature.sapm_cell(
        plane.total, weather.temp_air_c, weather.wind_speed_m_s, module.sandia_a, module.sandia_b, module.sandia_delta_c
    )
    return _to_the_grid([plane.total, transmitted, effective], cell_c, module.temp_coefficient_pct_c, electrics)


def _diffuse_modifiers(tilt_deg: float, angular_loss: float) -> tuple[float, float]:
    modifiers = iam.martin_ruiz_diffuse(tilt_deg, angular_loss)
    return float(modifiers["sky"]), float(modifiers["ground"])


def concentrator(dni: Floats, weather: Conditions, module: Concentrator, electrics: Electrics) -> Floats:
    """Calculate the power of a concentrator PV system that tracks the sun, before and after each loss.

    Parameters
    ----------
    dni : Shape (n,). [W/m²]
    weather, module, electrics : The conditions of each step, and the system's parameters.

    Returns
    -------
    Power over rated power, shape (6, n), as from `flat_plate`. There is no incidence loss.

    Notes
    -----
    Air mass and aerosol cause no loss below their thresholds. The optical depth at 550 nm follows Ångström's law. Wind
    cannot cool the cell below air temperature. The default temperature constants are unverified.

    References
    ----------
    Fernández et al. 2015, as equations 13 and 15 of Del Hoyo et al. 2020.
    """
    aod550 = atmosphere.angstrom_aod_at_lambda(weather.aod500, 500, weather.angstrom_exponent, 550)
    by_airmass = np.clip(1 - module.cpv_airmass_loss * (weather.airmass - module.cpv_airmass_threshold), 0, 1)
    by_aerosol = np.clip(1 - module.cpv_aod_loss * (aod550 - module.cpv_aod_threshold), 0, 1)
    temp_rise_c = np.maximum(module.cpv_heating_c_w_m2 * dni - module.cpv_cooling_c_m_s * weather.wind_speed_m_s, 0)
    stages = [dni, dni, dni * by_airmass * by_aerosol]
    return _to_the_grid(stages, weather.temp_air_c + temp_rise_c, module.temp_coefficient_pct_c, electrics)


def _to_the_grid(stages: list[Floats], cell_c: Floats, temp_coefficient_pct_c: float, electrics: Electrics) -> Floats:
    """Add the temperature, system and inverter stages. The inverter has PVWatts's curve, and clips at its rating."""
    from_cells = stages[-1] * np.maximum(1 + temp_coefficient_pct_c / 100 * (cell_c - STC_TEMP_C), 0)
    dc = from_cells * (1 - electrics.system_loss_pct / 100)
    efficiency = electrics.inverter_efficiency_pct / 100
    ac = inverter.pvwatts(dc, STC_W_M2 / electrics.dc_ac_ratio / efficiency, efficiency)
    return np.array([*stages, from_cells, dc, np.minimum(ac, dc)]) / STC_W_M2
