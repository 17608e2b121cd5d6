"""Solar disinfection of water in clear containers, on days cut into 24 solar hours (the last axis)."""

from functools import cache
from typing import NamedTuple

import numpy as np
from pvlib import spectrum

from tiltcore.arrays import Bools, Floats, Ints, safe_divide
from tiltcore.periods import HOUR_S

UV_NM = (280.0, 400.0)
BROADBAND_NM = (280.0, 4000.0)
_WATER_J_M3_K = 4.18e6


class Container(NamedTuple):
    """Per square metre facing the sun."""

    water_depth_m: float
    absorptance: float
    heat_loss_w_m2_k: float


@cache
def waveband_ratio(waveband_nm: tuple[float, float], other_nm: tuple[float, float]) -> float:
    """The light in one waveband over that in another, in the global spectrum of ASTM G173."""
    reference = spectrum.get_reference_spectra()["global"]
    bands = (reference.loc[low:high] for low, high in (waveband_nm, other_nm))
    part, whole = (np.trapezoid(band, band.index) for band in bands)
    return float(part / whole)


def water_temperature(poa_w_m2: Floats, temp_air_c: Floats, exposed: Floats, container: Container) -> Floats:
    """Each hour's mean [°C] for well-mixed water that gains from the sun and loses to the air.

    `exposed` is the share of each hour in the sun; until it is put out, the water is as warm as the air.
    """
    lag_h = _WATER_J_M3_K * container.water_depth_m / container.heat_loss_w_m2_k / HOUR_S
    settled_c = temp_air_c + container.absorptance * poa_w_m2 * exposed / container.heat_loss_w_m2_k
    is_out = np.cumsum(exposed * (poa_w_m2 > 0), axis=-1) > 0
    kept = np.exp(-1 / lag_h)
    mean_c, now_c = np.empty(settled_c.shape), temp_air_c[..., 0]
    for hour in range(24):
        gap = np.where(is_out[..., hour], now_c - settled_c[..., hour], 0)
        mean_c[..., hour] = settled_c[..., hour] + gap * lag_h * (1 - kept)
        now_c = settled_c[..., hour] + gap * kept
    return mean_c


def thermal_factor(temp_water_c: Floats, from_c: float, full_c: float, factor: float) -> Floats:
    """How much more a dose counts in warm water: 1 up to `from_c`, rising exponentially to `factor` at `full_c`."""
    return np.asarray(factor ** np.clip((temp_water_c - from_c) / (full_c - from_c), 0, 1))


def hours_to_dose(progress: Floats, exposed_h: Floats) -> Floats:
    """Hours of exposure until `progress`, each hour's share of the dose, adds up to 1 on two like days; else NaN."""
    progress, exposed_h = np.tile(progress, 2), np.tile(exposed_h, 2)
    needed = safe_divide(1 - (np.cumsum(progress, axis=-1) - progress), progress, otherwise=np.inf).clip(0, 1)
    is_running = np.cumsum(progress, axis=-1) - progress < 1
    return np.where(progress.sum(axis=-1) >= 1, (needed * is_running * exposed_h).sum(axis=-1), np.nan)


def run_lengths(is_failing: Bools, breaks: Bools | bool = False) -> Ints:
    """For each failing day the length of its run, and 0 for the others. A new run starts wherever `breaks`."""
    run = np.cumsum(~is_failing | breaks)
    return np.asarray(np.bincount(run, is_failing).astype(np.int64)[run] * is_failing)
