"""The AC energy of an unshaded flat-plate system in a cell, by the chain of `pv.power.flat_plate`, compiled."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.atlas.curves import POINTS, Curve, decay, fit, value_at
from tiltcore.atlas.hours import Hours, month_runs
from tiltcore.atlas.perez import relative_airmass
from tiltcore.atlas.sun import pressure_ratio
from tiltcore.atlas.tilts import sky_terms
from tiltcore.compiling import compiled, inlined
from tiltcore.irradiance.sky import sky_view
from tiltcore.irradiance.transposition import PoaComponents
from tiltcore.location import Location
from tiltcore.pv import power
from tiltcore.pv.power import MAX_AIRMASS, MAX_AOD500, STC_TEMP_C, STC_W_M2, Electrics, Module

_LEAST_AIRMASS = 0.3  # the sun overhead on the highest summit
_PVWATTS_REFERENCE_EFFICIENCY = 0.9637


class Weather(NamedTuple):
    """A cell's weather and atmosphere, as in `power.Conditions`.

    Attributes
    ----------
    temp_air_c, wind_speed_m_s : At the steps of its hours, shape (n,).
    aod500 : By calendar month, shape (12,).
    precipitable_water_cm : For the whole year.
    """

    temp_air_c: Floats
    wind_speed_m_s: Floats
    aod500: Floats
    precipitable_water_cm: float


class _Optics(NamedTuple):
    """What a module's cover passes, and its spectral factor: that without aerosol, and its change per optical depth."""

    sky_iam: float
    ground_iam: float
    without_aerosol: Curve
    per_aod500: Curve


def on_plane(
    hours: Hours, location: Location, tilt_deg: float, azimuth_deg: float, sky_model: str, albedo: float
) -> PoaComponents:
    """Calculate each step's irradiance on an unshaded plane, as `transposition.poa_components` does. [W/m²]"""
    sun, tilt = hours.sun, np.radians(tilt_deg)
    to_equator = math.sin(tilt) * math.cos(math.radians(azimuth_deg - location.equator_azimuth_deg))
    to_west = -math.sin(tilt) * math.sin(math.radians(azimuth_deg))
    facing = np.maximum(math.cos(tilt) * sun.cos_zenith + to_equator * sun.equatorward + to_west * sun.westward, 0)
    taken = 1, facing, facing * facing
    from_sky = sum(term.irradiance * (term.view(tilt) * taken[term.power]) for term in sky_terms(sky_model, hours))
    from_ground = hours.ghi * (albedo * (1 - sky_view(tilt)))
    return PoaComponents(hours.dni * facing, np.maximum(from_sky, 0), from_ground, facing)


def flat_plate(
    plane: PoaComponents,
    tilt_deg: float,
    hours: Hours,
    weather: Weather,
    altitude_m: float,
    module: Module,
    electrics: Electrics,
) -> Floats:
    """Calculate the AC energy of each calendar month's mean day, shape (12,). [kWh/kWp]

    `power.flat_plate` gives the models, their limits and their sources.
    """
    iam = power.diffuse_modifiers(tilt_deg, module.angular_loss) if module.angular_loss else (1.0, 1.0)
    optics = _Optics(*iam, *_spectral_curves(module.spectral_type, weather.precipitable_water_cm))
    steps = hours.sun.cos_zenith, hours.weight_h, hours.month, month_runs(hours.month)
    # The spectral type is in the curves. Compiled code would be made anew for a name and for None.
    module, electrics = Module(None, *map(float, module[1:])), Electrics(*map(float, electrics))
    return _mean_days(plane, weather, optics, module, electrics, pressure_ratio(altitude_m), *steps)


@cache
def _spectral_curves(spectral_type: str | None, water_cm: float) -> tuple[Curve, Curve]:
    """By air mass, from `_LEAST_AIRMASS` to `MAX_AIRMASS`. The factor is linear in the optical depth."""
    airmass = _LEAST_AIRMASS + (MAX_AIRMASS - _LEAST_AIRMASS) * POINTS
    clean, hazy = (power.spectral_factor(spectral_type, airmass, aod500, water_cm) for aod500 in (0, MAX_AOD500))
    return fit(clean, knee=5), fit((hazy - clean) / MAX_AOD500, knee=5)


@compiled
def _mean_days(
    plane: PoaComponents,
    weather: Weather,
    optics: _Optics,
    module: Module,
    electrics: Electrics,
    pressure: float,
    cos_zenith: Floats,
    weight_h: Floats,
    month: Ints,
    runs: Ints,
) -> Floats:
    kwh_kwp = np.zeros(12)
    for run in range(len(runs) - 1):
        total, aod500 = 0.0, min(weather.aod500[month[runs[run]]], MAX_AOD500)
        for at in range(np.uint64(runs[run]), np.uint64(runs[run + 1])):
            beam, sky, ground = plane.beam[at], plane.sky[at], plane.ground[at]
            transmitted = beam * _martin_ruiz(plane.cos_incidence[at], module.angular_loss)
            transmitted += sky * optics.sky_iam + ground * optics.ground_iam
            effective = transmitted * _spectral_factor(optics, pressure * relative_airmass(cos_zenith[at]), aod500)
            cell_c = _sapm_cell(beam + sky + ground, weather.temp_air_c[at], weather.wind_speed_m_s[at], module)
            from_cells = effective * max(1 + module.temp_coefficient_pct_c / 100 * (cell_c - STC_TEMP_C), 0.0)
            total += weight_h[at] * _pvwatts(from_cells * (1 - electrics.system_loss_pct / 100), electrics)
        kwh_kwp[month[runs[run]]] += total / STC_W_M2
    return kwh_kwp


@inlined
def _martin_ruiz(cos_incidence: float, angular_loss: float) -> float:
    return (1 - decay(cos_incidence / angular_loss)) / (1 - decay(1 / angular_loss)) if angular_loss > 0 else 1.0


@inlined
def _spectral_factor(optics: _Optics, airmass: float, aod500: float) -> float:
    place = (min(airmass, MAX_AIRMASS) - _LEAST_AIRMASS) / (MAX_AIRMASS - _LEAST_AIRMASS)
    return value_at(optics.without_aerosol, place) + aod500 * value_at(optics.per_aod500, place)


@inlined
def _sapm_cell(poa: float, temp_air_c: float, wind_speed_m_s: float, module: Module) -> float:
    warming = decay(-module.sandia_a - module.sandia_b * wind_speed_m_s) + module.sandia_delta_c / STC_W_M2
    return temp_air_c + poa * warming


@inlined
def _pvwatts(dc: float, electrics: Electrics) -> float:
    rated_ac = STC_W_M2 / electrics.dc_ac_ratio
    load = dc * electrics.inverter_efficiency_pct / 100 / rated_ac
    ac = rated_ac / _PVWATTS_REFERENCE_EFFICIENCY * (-0.0162 * load * load + 0.9858 * load - 0.0059)
    return min(max(ac, 0.0), rated_ac, dc)
