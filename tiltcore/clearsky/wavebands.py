"""How irradiance divides among wavebands: in the reference spectrum, and under a clear sky as the sun moves."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.clearsky.tabulated import ZENITH_STEP_DEG, Atmosphere, Waveband, at_zenith, in_waveband
from tiltcore.deferred import pvlib
from tiltcore.solarposition import Sun

UVB_NM = (280.0, 315.0)
UVA_NM = (315.0, 400.0)
UV_NM = (280.0, 400.0)
RADIOMETER_NM = (295.0, 385.0)
"""That of the total-UV radiometers of pilot plants."""
BROADBAND_NM = (280.0, 4000.0)
UV_LIKE_NM = 500
"""Up to here radiation is scattered much as UV is, and a waveband is scaled from UV; beyond, from all sunlight."""

# Beyond it SPECTRL2 loses UV-B far faster than TUV-x does: it has a quarter of TUV-x's share at 85°.
_MAX_ZENITH_DEG = 80


class Ratios(NamedTuple):
    """One waveband's irradiance over another's at each step: global on the horizontal, and in the beam."""

    ghi: Floats
    dni: Floats


@cache
def reference_ratio(waveband_nm: Waveband, other_nm: Waveband, kind: str = "global") -> float:
    """Calculate the irradiance in one waveband over that in another, in a spectrum of ASTM G173.

    Parameters
    ----------
    waveband_nm, other_nm : The lower and upper limit of each, between 280 and 4000. [nm]
    kind : "global", which is a clear sky at air mass 1.5, or "extraterrestrial".
    """
    reference = pvlib.spectrum.get_reference_spectra()[kind]
    bands = (reference.loc[low:high] for low, high in (waveband_nm, other_nm))
    part, whole = (np.trapezoid(band, band.index) for band in bands)
    return float(part / whole)


def clear_ratios(
    waveband_nm: Waveband, other_nm: Waveband, sun: Sun, month: Ints, atmospheres: Sequence[Atmosphere]
) -> Ratios:
    """Calculate the irradiance in one waveband over that in another under a clear sky, by SPECTRL2.

    Parameters
    ----------
    waveband_nm, other_nm : The lower and upper limit of each. The second must reach above 300. [nm]
    sun : Solar position of each step. A sun below 10° counts as at 10°.
    month : Each step's index in `atmospheres`, shape (n,).
    atmospheres : One for each month.

    Returns
    -------
    Two arrays of shape (n,).

    Notes
    -----
    For 250 to 400 DU of ozone and zeniths up to 70°, UV-B's share of UV is 4 to 11 % below that of TUV-x, and at 80°
    30 to 45 % below. The shares of 295 to 385 nm and of 350 to 450 nm are within 5 % of TUV-x's.
    """
    tables = [ratio_table(state, waveband_nm, other_nm) for state in atmospheres]
    return Ratios(*at_zenith(tables, sun.zenith_deg, month))


@lru_cache(maxsize=4096)
def ratio_table(state: Atmosphere, waveband_nm: Waveband, other_nm: Waveband) -> Floats:
    """Tabulate the two `clear_ratios`, shape (2, tabulated zeniths)."""
    ratios = in_waveband(state, waveband_nm) / np.maximum(in_waveband(state, other_nm), np.finfo(float).tiny)
    return np.asarray(ratios[:, np.minimum(np.arange(ratios.shape[1]), _MAX_ZENITH_DEG // ZENITH_STEP_DEG)])
