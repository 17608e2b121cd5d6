"""Horizontal irradiance from that on a fixed plane."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Bools, Floats, safe_divide
from tiltcore.deferred import pvlib
from tiltcore.irradiance.planes import cos_incidence
from tiltcore.solarposition import Sun

ALBEDO = 0.2
"""The ground's reflectance that is assumed. The parts in PVGIS's files bear it out."""
GRAZING_COSINE = 0.2
"""Below this cosine of incidence, a plane sees too little of the beam to tell its strength."""

_MAX_CLEARNESS = 1.25  # pvlib's bound
_CREDIBLE_CLEARNESS = 0.9
_HALVINGS = 17  # to within 0.01 W/m²
# On flatter planes the reflected part, given to 0.01 W/m², is too small to tell GHI.
_MIN_TILT_FOR_REFLECTED_DEG = 10


class Horizontal(NamedTuple):
    """Horizontal irradiance, and how far the plane could tell it.

    Attributes
    ----------
    ghi, dhi : Shape (n,). DHI is NaN where the plane's beam is not known. [W/m²]
    blind_share : The share, 0 to 1, of extraterrestrial irradiation in steps whose GHI the plane cannot show.
    misfit_share : The share of the plane's irradiation in steps that no sky explains.
    """

    ghi: Floats
    dhi: Floats
    blind_share: float
    misfit_share: float


def horizontal_from_plane(
    poa: Floats,
    beam: Floats,
    sky: Floats,
    ground: Floats,
    middle_s: Floats,
    tilt_deg: float,
    azimuth_deg: float,
    sun: Sun,
) -> Horizontal:
    """Estimate horizontal irradiance from the global irradiance on a fixed plane, or better from its parts.

    With the sun behind the plane or grazing it, clear and overcast skies look alike. Such steps, and those without a
    credible solution, take the clearness of the steps before and after them.

    Parameters
    ----------
    poa, beam, sky, ground : Means over steps of up to an hour, NaN where not given, shape (n,). [W/m²]
    middle_s : The middle of each step, shape (n,). [s]
    tilt_deg, azimuth_deg : From horizontal; clockwise from north.
    sun : Solar position of each step.
    """
    poa = np.where(np.isnan(poa), beam + sky + np.nan_to_num(ground), poa)
    poa_lit, beam, sky, ground = (safe_divide(part, sun.lit_fraction) for part in (poa, beam, sky, ground))
    cosine = cos_incidence(tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg)
    is_day, sees_sun = sun.is_up & ~np.isnan(poa), cosine > GRAZING_COSINE
    has_parts = is_day & sees_sun & ~np.isnan(beam + sky)
    ghi = ghi_from_poa(np.where(is_day & ~has_parts, poa_lit, np.nan), tilt_deg, azimuth_deg, sun)
    horizontal_beam = np.where(has_parts, safe_divide(beam, cosine) * sun.cos_zenith, np.nan)
    dhi = _dhi_from_sky(sky[has_parts], beam[has_parts] / cosine[has_parts], tilt_deg, azimuth_deg, sun[has_parts])
    ghi[has_parts] = horizontal_beam[has_parts] + dhi
    isotropic = horizontal_beam + sky / ((1 + np.cos(np.radians(tilt_deg))) / 2)
    by_ground = _ghi_from_ground(ground, (ghi, isotropic), tilt_deg)
    ghi = np.where(np.isnan(by_ground), ghi, by_ground) * sun.lit_fraction

    is_blind = is_day & ~sees_sun & np.isnan(by_ground)
    # Ten watts allow for twilight, and for a sensor's offset.
    is_misfit = ~(ghi <= _CREDIBLE_CLEARNESS * sun.ghi_extra + 10) & is_day | (poa > 50) & ~sun.is_up
    ghi = _bridged(ghi, is_day & (is_blind | is_misfit), is_day & ~is_blind & ~is_misfit & (poa > 0), middle_s, sun)
    return Horizontal(
        np.where(sun.is_up & (poa > 0), ghi, np.where(np.isnan(poa), np.nan, 0)),
        np.where(is_misfit, np.nan, np.maximum(ghi - horizontal_beam * sun.lit_fraction, 0)),
        float(safe_divide(sun.ghi_extra[is_blind].sum(), sun.ghi_extra[is_day].sum())),
        float(safe_divide(poa[is_misfit].sum(), poa[poa > 0].sum())),
    )


def ghi_from_poa(poa: Floats, tilt_deg: float, azimuth_deg: float, sun: Sun) -> Floats:
    """Find the GHI that Erbs-Driesse and Perez-Driesse would transpose to a plane's irradiance.

    This is pvlib's `ghi_from_poa_driesse_2024`, with its models and bounds, but bisects all steps at once.

    Parameters
    ----------
    poa : Global irradiance on the plane, shape (n,). [W/m²]
    tilt_deg, azimuth_deg : From horizontal; clockwise from north.
    sun : Solar position of each step.

    Returns
    -------
    GHI, shape (n,); NaN where `poa` is missing or no GHI gives it. [W/m²]

    References
    ----------
    Driesse et al. 2024, doi:10.1016/j.solener.2023.112093.
    """
    ghi, is_lit = np.where(poa <= 0, 0, np.nan), poa > 0
    lit = sun[is_lit]

    def transposed(guess: Floats) -> Floats:
        split = pvlib.irradiance.erbs_driesse(guess, lit.zenith_deg, dni_extra=lit.dni_extra)
        return _on_plane(guess, split["dni"], split["dhi"], tilt_deg, azimuth_deg, lit)["poa_global"]

    ghi[is_lit] = _bisect(transposed, poa[is_lit], lit)
    return ghi


def _dhi_from_sky(sky: Floats, dni: Floats, tilt_deg: float, azimuth_deg: float, sun: Sun) -> Floats:
    def transposed(dhi: Floats) -> Floats:
        return _on_plane(dhi, dni, dhi, tilt_deg, azimuth_deg, sun)["poa_sky_diffuse"]

    return _bisect(transposed, sky, sun)


def _ghi_from_ground(ground: Floats, estimates: tuple[Floats, Floats], tilt_deg: float) -> Floats:
    """The reflected part is proportional to GHI. NaN unless the record's GHI by two sky models bears out `ALBEDO`."""
    if tilt_deg >= _MIN_TILT_FOR_REFLECTED_DEG:
        ghi = ground / (ALBEDO * (1 - np.cos(np.radians(tilt_deg))) / 2)
        known = ~np.isnan(ghi + estimates[0] + estimates[1])
        low, high = sorted(estimate[known].sum() for estimate in estimates)
        if 0.9 * low < ghi[known].sum() < 1.1 * high:
            return np.asarray(ghi)
    return np.full(len(ground), np.nan)


def _bridged(ghi: Floats, is_wanted: Bools, is_known: Bools, middle_s: Floats, sun: Sun) -> Floats:
    """Interpolate Perez's zenith-independent clearness index."""
    airmass = pvlib.atmosphere.get_relative_airmass(np.minimum(sun.zenith_deg, 90))
    scale = sun.ghi_extra / pvlib.irradiance.clearness_index_zenith_independent(0.1, airmass) * 0.1
    known = np.flatnonzero(is_known & (sun.zenith_deg < 85))
    if not len(known):
        return np.where(is_wanted, np.nan, ghi)
    known = known[np.argsort(middle_s[known])]
    return np.where(is_wanted, scale * np.interp(middle_s, middle_s[known], ghi[known] / scale[known]), ghi)


def _on_plane(
    ghi: Floats, dni: Floats, dhi: Floats, tilt_deg: float, azimuth_deg: float, sun: Sun
) -> dict[str, Floats]:
    angles = tilt_deg, azimuth_deg, sun.zenith_deg, sun.azimuth_deg
    return dict(
        pvlib.irradiance.get_total_irradiance(
            *angles, dni, ghi, dhi, sun.dni_extra, albedo=ALBEDO, model="perez-driesse"
        )
    )


def _bisect(transposed: Callable[[Floats], Floats], target: Floats, sun: Sun) -> Floats:
    """The horizontal irradiance that transposes to `target`; NaN where even the brightest falls short."""
    if not len(target):
        return target
    low, high = np.zeros(len(target)), np.maximum(10, _MAX_CLEARNESS * sun.dni_extra * sun.cos_zenith)
    is_solvable = transposed(high) >= target
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_short = transposed(middle) < target
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return np.where(is_solvable, (low + high) / 2 * (target > 0), np.nan)
