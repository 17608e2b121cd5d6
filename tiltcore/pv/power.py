"""From light to electric power, per unit of rated power, with what is left after each step."""

from typing import NamedTuple

import numpy as np
from pvlib import atmosphere, iam, inverter, spectrum, temperature

from tiltcore.arrays import Floats
from tiltcore.irradiance.transposition import PoaComponents

STC_W_M2 = 1000
STC_TEMP_C = 25
STEPS = ("incidence", "spectral", "temperature", "system", "inverter")
# Caballero's polynomials run wild in extreme skies, so their inputs are held to these limits of ours.
_MOST_AIRMASS, _MOST_AOD500, _WATER_CM = 5, 0.6, (0.25, 4)


class Conditions(NamedTuple):
    temp_air_c: Floats
    wind_speed_m_s: Floats
    aod500: Floats
    angstrom_exponent: Floats
    precipitable_water_cm: Floats
    zenith_deg: Floats
    altitude_m: float

    @property
    def airmass(self) -> Floats:
        """Corrected for pressure. Twilight takes the horizon's."""
        relative = atmosphere.get_relative_airmass(np.minimum(self.zenith_deg, 90))
        return np.asarray(atmosphere.get_absolute_airmass(relative, atmosphere.alt2pres(self.altitude_m)))


class Module(NamedTuple):
    spectral_type: str | None
    """A `module_type` of pvlib's Caballero model."""
    temp_coefficient_pct_c: float
    sandia_a: float
    sandia_b: float
    sandia_delta_c: float
    angular_loss: float
    """Martin and Ruiz's a_r; 0 for none."""


class Concentrator(NamedTuple):
    temp_coefficient_pct_c: float
    cpv_heating_c_w_m2: float
    cpv_cooling_c_m_s: float
    cpv_airmass_loss: float
    cpv_airmass_threshold: float
    cpv_aod_loss: float
    cpv_aod_threshold: float


class Electrics(NamedTuple):
    system_loss_pct: float
    inverter_efficiency_pct: float
    dc_ac_ratio: float


def flat_plate(
    plane: PoaComponents, tilt_deg: float, weather: Conditions, module: Module, electrics: Electrics
) -> Floats:
    """Power over rated power: for the light on the plane (first row), and after each of `STEPS`.

    Sources: Martin and Ruiz 2001 for incidence, Caballero et al. 2018 for the spectrum, King et al. 2004 (Sandia) for
    the cell's temperature, and Del Hoyo et al. 2020, equation 8, with 25 °C as its reference.
    """
    transmitted = plane.total
    if module.angular_loss:
        of_sky, of_ground = _diffuse_modifiers(tilt_deg, module.angular_loss)
        of_beam = iam.martin_ruiz(np.degrees(np.arccos(np.minimum(plane.cos_incidence, 1))), module.angular_loss)
        transmitted = plane.beam * of_beam + plane.sky * of_sky + plane.ground * of_ground
    effective = transmitted
    if module.spectral_type:
        water_cm, aod500 = np.clip(weather.precipitable_water_cm, *_WATER_CM), np.minimum(weather.aod500, _MOST_AOD500)
        airmass = np.minimum(weather.airmass, _MOST_AIRMASS)
        effective = transmitted * spectrum.spectral_factor_caballero(water_cm, airmass, aod500, module.spectral_type)
    cell_c = temperature.sapm_cell(
        plane.total, weather.temp_air_c, weather.wind_speed_m_s, module.sandia_a, module.sandia_b, module.sandia_delta_c
    )
    return _to_the_grid([plane.total, transmitted, effective], cell_c, module.temp_coefficient_pct_c, electrics)


def _diffuse_modifiers(tilt_deg: float, angular_loss: float) -> tuple[float, float]:
    modifiers = iam.martin_ruiz_diffuse(tilt_deg, angular_loss)
    return float(modifiers["sky"]), float(modifiers["ground"])


def concentrator(dni: Floats, weather: Conditions, module: Concentrator, electrics: Electrics) -> Floats:
    """As `flat_plate`, for a concentrator that tracks the sun.

    Source: Fernández et al. 2015, as equations 13 and 15 of Del Hoyo et al. 2020. Air mass and aerosol cost nothing
    below their thresholds, the optical depth at 550 nm follows Ångström's law, and wind cannot cool below the air.
    """
    aod550 = atmosphere.angstrom_aod_at_lambda(weather.aod500, 500, weather.angstrom_exponent, 550)
    by_airmass = np.clip(1 - module.cpv_airmass_loss * (weather.airmass - module.cpv_airmass_threshold), 0, 1)
    by_aerosol = np.clip(1 - module.cpv_aod_loss * (aod550 - module.cpv_aod_threshold), 0, 1)
    warming_c = np.maximum(module.cpv_heating_c_w_m2 * dni - module.cpv_cooling_c_m_s * weather.wind_speed_m_s, 0)
    light = [dni, dni, dni * by_airmass * by_aerosol]
    return _to_the_grid(light, weather.temp_air_c + warming_c, module.temp_coefficient_pct_c, electrics)


def _to_the_grid(light: list[Floats], cell_c: Floats, temp_coefficient_pct_c: float, electrics: Electrics) -> Floats:
    """The inverter has PVWatts's curve (Dobos 2014), and clips at its rating."""
    from_cells = light[-1] * np.maximum(1 + temp_coefficient_pct_c / 100 * (cell_c - STC_TEMP_C), 0)
    direct = from_cells * (1 - electrics.system_loss_pct / 100)
    efficiency = electrics.inverter_efficiency_pct / 100
    alternating = inverter.pvwatts(direct, STC_W_M2 / electrics.dc_ac_ratio / efficiency, efficiency)
    return np.array([*light, from_cells, direct, np.minimum(alternating, direct)]) / STC_W_M2
