"""Ultraviolet irradiance (280 to 400 nm): its estimation from GHI, its wavebands, and its diffuse fraction."""

from collections.abc import Sequence

import numpy as np

from tiltcore.arrays import Floats, Ints, run_starts, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import Atmosphere, ClearSky, Waveband, clear_sky
from tiltcore.clearsky.wavebands import UV_NM, UVA_NM, UVB_NM, clear_ratios
from tiltcore.solarposition import Sun

EXTRATERRESTRIAL_SHARE = 0.0753
"""UV's fraction of extraterrestrial irradiance, from the spectrum of ASTM G173."""
TYPICAL_SHARE = 0.06
"""UV's fraction of GHI. Over it, UV can be given the variability of GHI, which is a little more than its own."""
SKY_MODELS = ("isotropic", "hay_davies")
"""The others were fitted to broadband skies."""
REFERENCE_ATMOSPHERE = Atmosphere(
    altitude_m=0, aod500=0.1, angstrom_exponent=1.3, ssa=0.945, ozone_du=300, precipitable_water_cm=1.5, albedo=0.05
)
"""The one that Wald's relation is taken to hold for. It is an ordinary rural one; the relation itself names none."""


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
    clearness = np.minimum(np.maximum(clearness, 0.1), 0.7)  # numba cannot clip a single number
    return (7.210 - 2.365 * clearness) / 100, (1.897 - 0.860 * clearness) / 1000


def from_ghi(
    ghi: Floats, duration_s: Floats, day: Ints, sun: Sun, month: Ints, atmospheres: Sequence[Atmosphere]
) -> Floats:
    """Estimate horizontal UV from GHI, for the site's aerosol, ozone, water vapour and altitude.

    `wald` gives the UV-A that each day's clouds would let through in `REFERENCE_ATMOSPHERE`. That is multiplied by the
    site's clear-sky UV-A over the reference's. Within the day the UV fraction of GHI follows the sun as it does under
    a clear sky, and so does UV-B's share of UV.

    Parameters
    ----------
    ghi : NaN where missing, shape (n,). [W/m²]
    duration_s : Length of each step, shape (n,). [s]
    day : Solar day of each step, shape (n,).
    sun : Solar position of each step.
    month : Each step's index in `atmospheres`, shape (n,).
    atmospheres : One for each month. Their albedo is that near a collector, so the reference is given it too.

    Returns
    -------
    UV from 280 to 400 nm, NaN where GHI is missing, shape (n,). [W/m²]

    Notes
    -----
    From an optical depth of 0.1 to 0.8, SPECTRL2 loses 23 to 31 % of clear-sky UV, and TUV-x 18 to 29 %.
    """
    uv = np.where(np.isnan(ghi), np.nan, 0)
    if len(lit := np.flatnonzero(~np.isnan(ghi) & ((ghi != 0) | sun.is_up))):
        uv[lit] = _from_lit_ghi(ghi[lit], duration_s[lit], day[lit], sun[lit], month[lit], atmospheres)
    return uv


def _from_lit_ghi(
    ghi: Floats, duration_s: Floats, day: Ints, sun: Sun, month: Ints, atmospheres: Sequence[Atmosphere]
) -> Floats:
    day, firsts = day - day.min(), run_starts(day)

    def of_day(values: Floats) -> Floats:
        return sum_by_group(day[firsts], np.add.reduceat(values * duration_s, firsts), 0)

    def clear_irradiance(states: Sequence[Atmosphere]) -> tuple[ClearSky, Floats]:
        return clear_sky(sun, month, states), clear_ratios(UVA_NM, UV_NM, sun, month, states).ghi

    clear, uva_share = clear_irradiance(atmospheres)
    reference, reference_uva_share = clear_irradiance(
        [REFERENCE_ATMOSPHERE._replace(albedo=state.albedo) for state in atmospheres]
    )
    reference_ghi = of_day(ghi) * safe_divide(of_day(reference.ghi), of_day(clear.ghi), otherwise=1)
    reference_uva = reference_ghi * wald(safe_divide(reference_ghi, of_day(sun.ghi_extra)))[0]
    to_site = safe_divide(of_day(clear.uv * uva_share), of_day(reference.uv * reference_uva_share), otherwise=1)
    # Twilight has no clear-sky UV fraction of its own.
    shaped = ghi * safe_divide(clear.uv, clear.ghi, otherwise=EXTRATERRESTRIAL_SHARE)
    return np.asarray(shaped * safe_divide(reference_uva * to_site, of_day(shaped * uva_share))[day])


def waveband_per_uv(
    waveband_nm: Waveband, uvb_share: Floats, sun: Sun, month: Ints, atmospheres: Sequence[Atmosphere]
) -> Floats:
    """Calculate horizontal irradiance in a waveband over UV, where UV-B's share of UV is known.

    The part below 315 nm is scaled from UV-B and the rest from UV-A, each as under a clear sky.

    Parameters
    ----------
    waveband_nm : Its limits. Above about 500 nm, cloud changes the ratio too much. [nm]
    uvb_share : UV-B over UV, shape (n,).
    sun, month, atmospheres : As for `from_ghi`.

    Returns
    -------
    Shape (n,).
    """
    (low_nm, high_nm), edge_nm = waveband_nm, UVB_NM[1]
    short = clear_ratios((min(low_nm, edge_nm), min(high_nm, edge_nm)), UVB_NM, sun, month, atmospheres).ghi
    long = clear_ratios((max(low_nm, edge_nm), max(high_nm, edge_nm)), UVA_NM, sun, month, atmospheres).ghi
    return uvb_share * short + (1 - uvb_share) * long


def factor_to_keep(given: Floats, shaped: Floats, group: Ints) -> Floats:
    """Calculate the factor on each step's `shaped` energy that gives its group the total of `given`; 0 if none can."""
    return np.asarray(safe_divide(sum_by_group(group, given, 0), sum_by_group(group, shaped, 0))[group])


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
