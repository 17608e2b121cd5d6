"""The UV that a dataset's sensors give, each in its own waveband: checked, and converted to 280 to 400 nm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from tiltcore import uv
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.clearsky.tabulated import Atmosphere
from tiltcore.clearsky.wavebands import RADIOMETER_NM, UV_NM, UVA_NM, clear_ratios, reference_ratio
from tiltcore.quality import checks
from tiltcore.solarposition import Sun
from warehouse.analyses.resource.clock import corrected_starts_s
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats

# A row takes the first that it has. Its `sensor` is that one's place here.
_SENSORS = {"uv_w_m2": UV_NM, "uva_w_m2": UVA_NM, "uv_295_385_w_m2": RADIOMETER_NM}
_TOTAL, _UVA, _RADIOMETER = range(3)
_SHARE = uv.EXTRATERRESTRIAL_SHARE

# No sky gives more UV-B than about 5 % of UV, or in strong sun less than 1 %. Erythemal UV is about 0.4 %.
_MAX_UVB_SHARE = 0.08
_MIN_UVB_SHARE = 0.005
_STRONG_UV_W_M2 = 30
_UVB_NOISE_W_M2 = 0.05


def has_uv(stored: pl.DataFrame) -> bool:
    """Whether rows of `radiation` have UV that needs no GHI beside it, as UV-B alone does."""
    return not _SENSORS.keys().isdisjoint(stored.columns)


def supplied_rows(dataset: Dataset, inputs: Inputs) -> pl.DataFrame | None:
    """`start_s`, `duration_s`, `uv`, `sensor`, `uvb` and `is_uvb_rejected`; None if the dataset has no UV of any kind.

    `uv` is from 280 to 400 nm by the reference spectrum, which does for checks. `supplied_uv` converts it properly.
    """
    stored = inputs.rows("radiation", dataset)
    if dataset.step == "irregular" or not (has_uv(stored) or "uvb_w_m2" in stored.columns):
        return None

    def column(name: str) -> pl.Expr:
        return pl.col(name) if name in stored.columns else pl.lit(None, pl.Float64)

    total = pl.coalesce(column(name) / reference_ratio(waveband, UV_NM) for name, waveband in _SENSORS.items())
    sensor = pl.coalesce(pl.when(column(name).is_not_null()).then(at) for at, name in enumerate(_SENSORS))
    uvb = pl.coalesce(column("uvb_w_m2"), column("uv_w_m2") - column("uva_w_m2"))
    beside = pl.coalesce(total, column("ghi_w_m2") * _SHARE).clip(0)
    is_too_high = uvb > _MAX_UVB_SHARE * beside + _UVB_NOISE_W_M2
    is_too_low = (uvb < -_UVB_NOISE_W_M2) | (beside > _STRONG_UV_W_M2) & (uvb < _MIN_UVB_SHARE * beside)
    is_rejected = (is_too_high | is_too_low).fill_null(False)
    columns = {
        "uv": total,
        "sensor": sensor.cast(pl.Int8),
        "uvb": pl.when(~is_rejected).then(uvb.clip(0)).cast(pl.Float32),
        "is_uvb_rejected": is_rejected,
    }
    # Streamed, the terms of these expressions take no memory to speak of.
    rows = stored.lazy().select("duration_s", **columns).collect(engine="streaming")
    return rows.with_columns(start_s=corrected_starts_s(stored, dataset, inputs))


def check_steps(uv_w_m2: Floats, duration_s: Floats, sun: Sun, day: Ints) -> checks.Checked:
    """The checks of GHI in steps of up to an hour, in proportion. The result's `ghi` is the UV to use."""
    nothing = np.full(len(uv_w_m2), np.nan)
    checked = checks.check_steps(uv_w_m2 / _SHARE, nothing, nothing, duration_s, sun, day)
    return replace(checked, ghi=checked.ghi * _SHARE)


def check_rows(uv_w_m2: Floats, duration_s: Floats, ghi_extra: Floats) -> checks.Checked:
    """The same for means over longer intervals."""
    nothing = np.full(len(uv_w_m2), np.nan)
    checked = checks.check_totals(uv_w_m2 / _SHARE, nothing, nothing, duration_s, ghi_extra)
    return replace(checked, ghi=checked.ghi * _SHARE)


def supplied_uv(rows: pl.DataFrame, sun: Sun, day: Ints, month: Ints, atmospheres: Sequence[Atmosphere]) -> Floats:
    """Each step's checked UV, converted from its sensor's waveband as under a clear sky; NaN without any. [W/m²]"""
    given = floats(rows, "uv")
    if "uv" not in rows.columns:
        return given
    is_spread = ~np.isnan(floats(rows, "row_start_s"))  # longer rows were checked as totals
    given = np.maximum(np.where(is_spread, given, check_steps(given, floats(rows, "duration_s"), sun, day).ghi), 0)
    for at, waveband_nm in enumerate(_SENSORS.values()):
        if at != _TOTAL and (is_own := floats(rows, "sensor") == at).any():
            share = clear_ratios(waveband_nm, UV_NM, sun, month, atmospheres).ghi
            given = np.where(is_own, given * reference_ratio(waveband_nm, UV_NM) / share, given)
    return given


def split_uv(
    rows: pl.DataFrame, given: Floats, modelled: Floats, uvb_share: Floats, uv_per_uva: float | None
) -> tuple[Floats, Floats]:
    """Each step's UV and UV-A: from `given` UV, else `modelled`, with the supplied UV-B, else its `uvb_share`."""
    is_given, sensor = ~np.isnan(given), floats(rows, "sensor")
    total = np.where(is_given, given, modelled)
    uva, uvb = total * (1 - uvb_share), total * uvb_share
    if "uv" not in rows.columns:
        return uva + uvb, uva
    if uv_per_uva is not None:
        uvb = np.where(is_given & (sensor == _UVA), uva * (uv_per_uva - 1), uvb)

    supplied = floats(rows, "uvb")
    if "row_start_s" in rows.columns:  # a day's UV-B gathers about noon more than its UV does
        duration_s = floats(rows, "duration_s")
        shaped = np.nan_to_num(total * uvb_share)
        kept = shaped * uv.factor_to_keep(np.nan_to_num(supplied) * duration_s, shaped * duration_s, row_of_steps(rows))
        supplied = np.where(np.isnan(supplied), np.nan, kept)
    # Where the UV beside it was rejected, the fault is likely to be the logger's.
    is_usable = ~np.isnan(supplied) & (is_given | np.isnan(sensor))
    uvb = np.where(is_usable, np.minimum(supplied, _MAX_UVB_SHARE * total), uvb)

    includes_uvb = is_given & (sensor != _UVA)
    return np.where(includes_uvb, total, uva + uvb), np.where(includes_uvb, total - uvb, uva)


def sources_of(rows: pl.DataFrame) -> dict[str, Bools]:
    """For each kind of supplied UV, as `uv_source` names it, the steps that have it."""
    sensor = floats(rows, "sensor")
    is_uva_alone = (sensor == _UVA) & np.isnan(floats(rows, "uvb"))
    return {
        "supplied": (sensor != _RADIOMETER) & ~is_uva_alone,
        "scaled_uva": is_uva_alone,
        "scaled_295_385": sensor == _RADIOMETER,
    }


def row_of_steps(rows: pl.DataFrame) -> Ints:
    """For each step, a number that it shares with those cut from the same stored row."""
    row_start_s = floats(rows, "row_start_s")
    return np.unique(np.where(np.isnan(row_start_s), floats(rows, "start_s"), row_start_s), return_inverse=True)[1]
