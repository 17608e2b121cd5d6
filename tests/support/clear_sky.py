"""The clear sky straight from pvlib's SPECTRL2."""

import numpy as np
import pandas as pd
import pvlib

SANTIAGO = {
    "aod500": 0.2,
    "angstrom_exponent": 1.14,
    "ssa": 0.89,
    "asymmetry": 0.65,
    "precipitable_water_cm": 1.2,
    "ozone_du": 280,
}


def spectra(zenith_deg, day_of_year, air, altitude_m, albedo=0.2):
    return pvlib.spectrum.spectrl2(
        zenith_deg,
        zenith_deg,
        0,
        albedo,
        pvlib.atmosphere.alt2pres(altitude_m),
        pvlib.atmosphere.get_relative_airmass(zenith_deg),
        air["precipitable_water_cm"],
        air["ozone_du"] / 1000,
        air["aod500"],
        day_of_year,
        air["ssa"],
        air["angstrom_exponent"],
        aerosol_asymmetry_factor=air["asymmetry"],
    )


def summed(found, zenith_deg):
    nm, ghi = found["wavelength"], found["dhi"] + found["dni"] * np.cos(np.radians(zenith_deg))
    parts = {"ghi": ghi, "dni": found["dni"], "dhi": found["dhi"]}
    sums = {name: np.trapezoid(part, nm, axis=0) for name, part in parts.items()}
    return pd.DataFrame(sums | {"uv": np.trapezoid(ghi[nm <= 400], nm[nm <= 400], axis=0)})


def at_times(times, place, air):
    """With 0 at night; `place` is latitude, longitude and altitude."""
    zenith_deg = pvlib.solarposition.get_solarposition(times, *place)["apparent_zenith"].to_numpy()
    is_up = zenith_deg < 90
    air = {name: np.broadcast_to(values, len(times))[is_up] for name, values in air.items()}
    found = spectra(zenith_deg[is_up], times.day_of_year.to_numpy()[is_up], air, place[2])
    light = summed(found, zenith_deg[is_up]).set_index(times[is_up]).reindex(times, fill_value=0)
    return light.assign(zenith_deg=zenith_deg)
