"""The station years that ship inside pvlib, read by pvlib, and skies made up with it."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import pvlib

from jobs.demo import station_file
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.location import Location
from tiltcore.solarposition import sun_position

HOUR_S = 3600
YEAR_START_S = pd.Timestamp("2001-01-01", tz="UTC").timestamp()
PVLIB_MODELS = {
    "isotropic": "isotropic",
    "klucher": "klucher",
    "hay_davies": "haydavies",
    "reindl": "reindl",
    "perez": "perez",
}


@dataclass(frozen=True)
class Year:
    location: Location
    start_s: np.ndarray
    ghi: np.ndarray
    dni: np.ndarray
    dhi: np.ndarray
    step_s: float = HOUR_S

    @property
    def duration_s(self):
        return np.full(len(self.start_s), float(self.step_s))

    @property
    def sun(self):
        return sun_position(self.start_s, self.duration_s, self.location)

    @property
    def light(self):
        return complete_irradiance(self.ghi, self.dni, self.dhi, self.sun)

    @property
    def solar_time(self):
        return pd.to_datetime(self.start_s + self.step_s / 2 + self.location.longitude_deg * 240, unit="s")

    @property
    def month(self):
        return self.solar_time.month.to_numpy() - 1

    def where(self, keep):
        return replace(self, start_s=self.start_s[keep], ghi=self.ghi[keep], dni=self.dni[keep], dhi=self.dhi[keep])

    def frame(self):
        """The year as a user's table, in UTC and labelled at the start."""
        times = pd.to_datetime(self.start_s, unit="s").strftime("%Y-%m-%d %H:%M")
        columns = {"GHI (W/m2)": self.ghi, "DNI (W/m2)": self.dni, "DHI (W/m2)": self.dhi}
        return pd.DataFrame({"start (UTC)": times, **columns}).round(1)

    @property
    def place(self):
        return self.location.latitude_deg, self.location.longitude_deg

    @property
    def flags(self):
        return "--lat", self.location.latitude_deg, "--lon", self.location.longitude_deg


@cache
def station(site):
    if site == "miami":
        data, meta = pvlib.iotools.read_tmy2(station_file(site))
        data = data.rename(columns=str.lower)
    else:
        data, meta = pvlib.iotools.read_tmy3(station_file(site))
    start_s = YEAR_START_S + (np.arange(8760) - meta["TZ"]) * HOUR_S
    location = Location(meta["latitude"], meta["longitude"], meta["altitude"])
    return Year(location, start_s, *(data[name].to_numpy(float) for name in ("ghi", "dni", "dhi")))


def made_up(latitude_deg, longitude_deg, *, seed=0, first="2001-01-01", days=365, step_s=HOUR_S, cloudiness=0.6):
    """Clear sky dimmed by a seeded cloud that changes by the hour, with components that add up."""
    location = Location(latitude_deg, longitude_deg)
    first_s = pd.Timestamp(first, tz="UTC").timestamp() - round(longitude_deg / 15) * HOUR_S
    start_s = first_s + np.arange(days * 86_400 // step_s) * step_s
    sun = sun_position(start_s, np.full(len(start_s), float(step_s)), location)
    random = np.random.default_rng(seed)
    hourly = np.repeat(random.uniform(size=days), 24) * random.uniform(0.6, 1, days * 24)
    cloud = cloudiness * hourly[((start_s - first_s) // HOUR_S).astype(int)]
    cos_zenith = np.maximum(sun.cos_zenith, 0)
    dni = 1100 * 0.8 ** (np.maximum(cos_zenith, 0.02) ** -0.7) * sun.lit_fraction * np.maximum(1 - 1.6 * cloud, 0)
    dhi = (90 + 300 * cloud) * cos_zenith**0.9 * sun.lit_fraction
    return Year(location, start_s, dhi + dni * cos_zenith, dni, dhi, step_s)


def pvlib_poa(year, sun, tilt_deg, azimuth_deg, sky_model, albedo=0.2):
    """pvlib's irradiance on a plane, for the given sun and with DHI capped at GHI."""
    poa = pvlib.irradiance.get_total_irradiance(
        tilt_deg,
        azimuth_deg,
        sun.zenith_deg,
        sun.azimuth_deg,
        year.dni,
        year.ghi,
        np.minimum(year.dhi, year.ghi),
        dni_extra=sun.dni_extra,
        albedo=albedo,
        model=PVLIB_MODELS[sky_model],
    )
    # With no diffuse light pvlib's Perez is NaN; the sky then adds nothing.
    return poa["poa_direct"] + poa["poa_ground_diffuse"] + np.nan_to_num(poa["poa_sky_diffuse"])
