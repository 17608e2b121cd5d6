"""Ultraviolet irradiance (280 to 400 nm): its estimation from GHI, and its diffuse fraction."""

import numpy as np

from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import ClearSky
from tiltcore.solarposition import Sun

EXTRATERRESTRIAL_SHARE = 0.0753
"""UV's fraction of extraterrestrial irradiance, from the spectrum of ASTM G173."""
SKY_MODELS = ("isotropic", "hay_davies")
"""The others were fitted to broadband skies."""


def wald(clearness: Floats) -> tuple[Floats, Floats]:
    """Calculate UV-A and UV-B as fractions of daily global irradiation, by Wald's relation.

    Parameters
    ----------
    clearness : Daily clearness index. It is clipped to the range 0.1 to 0.7.

    Returns
    -------
    The UV-A and UV-B fractions, each shaped like `clearness`. Their sum is 5.7 to 7.2 %.

    Notes
    -----
    It may overestimate UV under a clear or polluted atmosphere. Aculinin et al. 2016 found an RMSE of 10 to 30 % for
    daily UV-A in Europe.

    References
    ----------
    Ascencio-Vásquez et al. 2019, equations 5 to 8. The coefficients come from secondary sources.
    """
    clearness = np.clip(clearness, 0.1, 0.7)
    return (7.210 - 2.365 * clearness) / 100, (1.897 - 0.860 * clearness) / 1000


def from_ghi(ghi: Floats, duration_s: Floats, day: Ints, sun: Sun, clear: ClearSky) -> tuple[Floats, Floats]:
    """Estimate horizontal UV-A and UV-B irradiance from GHI.

    Each day has the total of `wald`. Within the day, the UV fraction falls at low sun as it does under a clear sky.

    Parameters
    ----------
    ghi : NaN where missing, shape (n,). [W/m²]
    duration_s : Length of each step, shape (n,). [s]
    day : Solar day of each step, shape (n,).
    sun, clear : Solar position and clear-sky irradiance of each step.

    Returns
    -------
    UV-A and UV-B, NaN where GHI is missing, each of shape (n,). [W/m²]
    """
    day = day - day.min()

    def of_day(values: Floats) -> Floats:
        return np.asarray(sum_by_group(day, np.where(np.isnan(ghi), 0, values * duration_s), 0)[day])

    # Twilight has no clear-sky UV fraction of its own.
    shaped = ghi * safe_divide(clear.uv, clear.ghi, otherwise=EXTRATERRESTRIAL_SHARE)
    shaped *= safe_divide(of_day(ghi), of_day(shaped))
    uva_share, uvb_share = wald(safe_divide(of_day(ghi), of_day(sun.ghi_extra)))
    return shaped * uva_share, shaped * uvb_share


def sun_share_from_beam(dni: Floats, clear: ClearSky) -> Floats:
    """Estimate the fraction of each step in which no cloud hides the sun, as DNI over clear-sky DNI.

    Parameters
    ----------
    dni : Shape (n,). [W/m²]
    clear : Clear-sky irradiance of each step.

    Returns
    -------
    From 0 to 1, NaN where DNI is missing, shape (n,).
    """
    return np.where(np.isnan(dni), np.nan, safe_divide(dni, clear.dni).clip(0, 1))


def sun_share_from_uv(transmittance: Floats, overcast_transmittance: float) -> Floats:
    """Estimate the fraction of each step in which no cloud hides the sun, from UV alone.

    The step is taken as a mix of clear and overcast time, so haze cannot be told from cloud.

    Parameters
    ----------
    transmittance : UV over clear-sky UV, shape (n,).
    overcast_transmittance : The same ratio under an overcast sky; below 1.

    Returns
    -------
    From 0 to 1, shape (n,).
    """
    return np.clip((transmittance - overcast_transmittance) / (1 - overcast_transmittance), 0, 1)


def diffuse_share(sun_share: Floats, transmittance: Floats, clear: ClearSky) -> Floats:
    """Calculate the diffuse fraction of UV: the clear sky's while the sun is visible, and 1 while cloud hides it.

    A step's mean mixes the two by energy, not by time. The time with a visible sun brings `sun_share` of the clear-sky
    irradiation, out of the `transmittance` that arrives in all.

    Parameters
    ----------
    sun_share : Fraction of the step in which no cloud hides the sun, shape (n,).
    transmittance : Irradiance over clear-sky irradiance, shape (n,).
    clear : Clear-sky irradiance of each step.

    Returns
    -------
    Between the clear sky's diffuse fraction and 1, shape (n,).

    References
    ----------
    Grant and Gao 2003, doi:10.1117/12.452914, for the mix of a clear and an overcast sky.
    """
    sunny_fraction = np.minimum(safe_divide(sun_share, transmittance), 1)
    return np.asarray(1 - sunny_fraction * (1 - clear.uv_diffuse_share))
