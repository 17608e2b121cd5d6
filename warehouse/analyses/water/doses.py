"""Irradiance on a plane in the waveband that a dose is stated in."""

from collections.abc import Callable, Sequence

import numpy as np

from tiltcore import uv
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import Atmosphere, Waveband
from tiltcore.clearsky.wavebands import BROADBAND_NM, UV_NM, UVB_NM, clear_ratios, reference_ratio
from tiltcore.series import IrradianceSeries
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import days, floats


def uvb_shares(series: IrradianceSeries, atmospheres: Sequence[Atmosphere], dataset: Dataset, inputs: Inputs) -> Floats:
    """UV-B over UV at each step of a UV series. Each day keeps the share that it has in `internal.steps`."""
    stored = inputs.rows("internal.steps", dataset, "uv")
    day, first_day = days(stored["date"]), series.days.first
    total, uva = (
        np.nan_to_num(floats(stored, name) * floats(stored, "duration_s")) for name in ("ghi_w_m2", "uva_w_m2")
    )
    place, count = day - first_day, len(series.days)
    of_day = safe_divide(sum_by_group(place, total - uva, count), sum_by_group(place, total, count)).clip(0)

    clear = clear_ratios(UVB_NM, UV_NM, series.sun, series.month, atmospheres).ghi
    place, energy = series.day - first_day, series.ghi_w_m2 * series.duration_s
    return clear * uv.factor_to_keep(of_day[place] * energy, clear * energy, place)


def from_uv(
    series: IrradianceSeries, uvb_share: Floats, waveband_nm: Waveband, atmospheres: Sequence[Atmosphere]
) -> IrradianceSeries:
    """The series of a waveband that ends at `UV_LIKE_NM` or below."""
    ratio = uv.waveband_per_uv(waveband_nm, uvb_share, series.sun, series.month, atmospheres)
    return _scaled(series, ratio, waveband_nm, UV_NM, atmospheres)


def from_broadband(
    series: IrradianceSeries, waveband_nm: Waveband, atmospheres: Sequence[Atmosphere]
) -> IrradianceSeries:
    """The series of any waveband, from one that stands for all sunlight."""
    if waveband_nm == BROADBAND_NM:
        return series
    ratio = clear_ratios(waveband_nm, BROADBAND_NM, series.sun, series.month, atmospheres).ghi
    return _scaled(series, ratio, waveband_nm, BROADBAND_NM, atmospheres)


def share_above_cutoff(cutoff_nm: float, waveband_nm: Waveband, irradiance_in: Callable[[Waveband], Floats]) -> Floats:
    """The share of a dose that counts behind a container's wall: the share of the waveband's UV that passes.

    A dose in a wider waveband stands for the UV in it, so visible light cannot make up for UV that is blocked.
    """
    low_nm, high_nm = waveband_nm
    if cutoff_nm <= low_nm:
        return np.array(1.0)
    high_nm = min(high_nm, UV_NM[1])
    if cutoff_nm >= high_nm:
        return np.array(0.0)
    passed, whole = irradiance_in((cutoff_nm, high_nm)), irradiance_in((low_nm, high_nm))
    return np.where(np.isnan(whole), np.nan, safe_divide(passed, whole).clip(0, 1))


def _scaled(
    series: IrradianceSeries, ratio: Floats, waveband_nm: Waveband, own_nm: Waveband, atmospheres: Sequence[Atmosphere]
) -> IrradianceSeries:
    """GHI times a ratio. The beam's part of it changes as under a clear sky: shorter waves are more diffuse."""
    if waveband_nm == own_nm:
        return series
    clear = clear_ratios(waveband_nm, own_nm, series.sun, series.month, atmospheres)
    cos_zenith = np.maximum(series.sun.cos_zenith, 0)
    dni = series.dni_w_m2 * ratio * safe_divide(clear.dni, clear.ghi)
    dhi = series.dhi_w_m2 * ratio + (series.dni_w_m2 * ratio - dni) * cos_zenith
    # A beam that would leave less than no diffuse irradiance gives up the excess.
    dni += safe_divide(np.minimum(dhi, 0), cos_zenith)
    band_share = series.band_share * reference_ratio(waveband_nm, own_nm, "extraterrestrial")
    return series.in_another_band(series.ghi_w_m2 * ratio, dni, np.maximum(dhi, 0), band_share)
