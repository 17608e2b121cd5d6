"""Ultraviolet light (280 to 400 nm): how much of it comes with GHI, and how much of it is diffuse."""

import numpy as np

from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import ClearSky
from tiltcore.solarposition import Sun

EXTRATERRESTRIAL_SHARE = 0.0753
"""UV's share of sunlight above the atmosphere, from the spectrum of ASTM G173."""
SKY_MODELS = ("isotropic", "hay_davies")
"""The others were fitted to broadband skies."""


def wald(clearness: Floats) -> tuple[Floats, Floats]:
    """UV-A and UV-B as shares of a day's GHI, from its clearness index, held between 0.1 and 0.7.

    Source: Wald's relation, as given by Ascencio-Vásquez et al. 2019, equations 5 to 8. It runs high in polluted air.
    """
    clearness = np.clip(clearness, 0.1, 0.7)
    return (7.210 - 2.365 * clearness) / 100, (1.897 - 0.860 * clearness) / 1000


def from_ghi(ghi: Floats, duration_s: Floats, day: Ints, sun: Sun, clear: ClearSky) -> tuple[Floats, Floats]:
    """UV-A and UV-B [W/m²]: each day has Wald's total, and within it UV fades towards the horizon as in a clear sky."""
    day = day - day.min()

    def of_day(values: Floats) -> Floats:
        return np.asarray(sum_by_group(day, np.where(np.isnan(ghi), 0, values * duration_s), 0)[day])

    # Twilight has no clear-sky share of its own.
    shaped = ghi * safe_divide(clear.uv, clear.ghi, otherwise=EXTRATERRESTRIAL_SHARE)
    shaped *= safe_divide(of_day(ghi), of_day(shaped))
    uva_share, uvb_share = wald(safe_divide(of_day(ghi), of_day(sun.ghi_extra)))
    return shaped * uva_share, shaped * uvb_share


def sun_share_from_beam(dni: Floats, clear: ClearSky) -> Floats:
    """The share of a step in which no cloud hides the sun: DNI over that of a clear sky."""
    return np.where(np.isnan(dni), np.nan, safe_divide(dni, clear.dni).clip(0, 1))


def sun_share_from_uv(transmittance: Floats, overcast_transmittance: float) -> Floats:
    """The same from UV over clear-sky UV, taken as a mix of clear time and overcast time."""
    return np.clip((transmittance - overcast_transmittance) / (1 - overcast_transmittance), 0, 1)


def diffuse_share(sun_share: Floats, transmittance: Floats, clear: ClearSky) -> Floats:
    """The clear sky's diffuse share while the sun is out, and 1 while it is hidden.

    Source: Grant and Gao 2003, doi:10.1117/12.452914. A step's mean mixes the two by energy, not by time: the time
    with the sun out brings `sun_share` of the clear sky's light, out of the `transmittance` that arrives in all.
    """
    sunny_light = np.minimum(safe_divide(sun_share, transmittance), 1)
    return np.asarray(1 - sunny_light * (1 - clear.uv_diffuse_share))
