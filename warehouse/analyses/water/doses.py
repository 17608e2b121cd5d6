"""Irradiance on a plane in the waveband that a dose is stated in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tiltcore import uv
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import Atmosphere, Waveband
from tiltcore.clearsky.wavebands import BROADBAND_NM, UV_NM, UVB_NM, clear_ratios, reference_ratio
from tiltcore.series import IrradianceSeries
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats

UV_LIKE_NM = 500
"""Up to here radiation is scattered much as UV is, and a waveband is scaled from UV; beyond, from all sunlight."""


def uvb_shares(series: IrradianceSeries, atmospheres: Sequence[Atmosphere], dataset: Dataset, inputs: Inputs) -> Floats:
    """UV-B over UV at each step of a UV series. Each day keeps the share that it has in `internal.steps`."""
    stored = inputs.rows("internal.steps", dataset, "uv")
    day, first_day = stored["date"].to_physical().to_numpy(), series.days.first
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
    ratio = clear_ratios(waveband_nm, BROADBAND_NM, series.sun, series.month, atmospheres).ghi
    return _scaled(series, ratio, waveband_nm, BROADBAND_NM, atmospheres)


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
    return replace(
        series, ghi_w_m2=series.ghi_w_m2 * ratio, dni_w_m2=dni, dhi_w_m2=np.maximum(dhi, 0), band_share=band_share
    )
