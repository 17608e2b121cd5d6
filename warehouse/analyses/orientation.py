"""The best tilt and azimuth of each dataset, under every sky model."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import polars as pl

from tiltcore import optimum, periods, uv
from tiltcore.arrays import Floats, ratio
from tiltcore.sky import SKY_MODELS
from tiltcore.skymap import SkyMap
from tiltcore.tracking import Trackers
from warehouse.analyses import bands
from warehouse.analyses.bands import Band, angles
from warehouse.analyses.base import Analysis, Inputs, Result
from warehouse.frames import floats, nullable

_CLOCK_ERROR_S = 600
_CURVE_AZIMUTHS_DEG = np.arange(0, 360, 30)


def run(name: str, sky_models: Sequence[str], inputs: Inputs) -> Iterator[Result]:
    for band in Band.each(inputs, (name,)):
        for table, rows in _orient(band, sky_models):
            yield Result(table, band.dataset.dataset, rows)


def _orient(band: Band, sky_models: Sequence[str]) -> Iterator[tuple[str, pl.DataFrame]]:
    location, days, horizon = band.inputs.location, band.month_days, band.inputs.horizon_over(band.dataset)
    sky_map = SkyMap(sky_models, horizon)
    trackers = Trackers(sky_models, horizon, **vars(band.inputs.settings.tracker))
    band.shine_on(sky_map, trackers)
    best, gains = [], []
    for sky_model in sky_models:
        monthly = sky_map.irradiation(sky_model)
        planes = optimum.period_planes(monthly, days)
        tracked = {kind: float(months @ days / days.sum()) for kind, months in trackers.irradiation[sky_model].items()}
        for facing in optimum.FACINGS:
            keys = {"sky_model": sky_model, "facing": facing}
            optima = optimum.find_optima(planes, location, facing)
            moves_deg = np.full((2, len(planes)), np.nan)
            if (sky_model, facing, band.dataset.step) == (band.sky_model, "free", "subdaily"):
                moves_deg = _moves_per_clock_error(band, optima)
            best.append(band.by_period(keys | _optimum_columns(optima, moves_deg, band)))
            if band.is_usable.all():
                gains.append(_gain_rows(keys, optimum.schedule_irradiation(monthly, days, optima, location) | tracked))
        if sky_model == band.sky_model:
            yield "internal.tilt_curves", _curves(monthly).filter(np.repeat(band.is_usable, len(_CURVE_AZIMUTHS_DEG)))
    yield "optimum_orientation", pl.concat(best)
    if gains:
        yield "adjustment_gain", pl.concat(gains)


def _moves_per_clock_error(band: Band, optima: optimum.Optima) -> Floats:
    """The most that a clock running early or late moves each period's best tilt, and its best azimuth."""
    moves_deg = []
    for error_s in (-_CLOCK_ERROR_S, _CLOCK_ERROR_S):
        sky_map = SkyMap([band.sky_model], band.inputs.horizon_over(band.dataset))
        band.shine_on(sky_map, clock_error_s=error_s)
        planes = optimum.period_planes(sky_map.irradiation(band.sky_model), band.month_days)
        moved = optimum.find_optima(planes, band.inputs.location, "free")
        turn_deg = (moved.azimuth_deg - optima.azimuth_deg + 180) % 360 - 180
        # A flat plane has no azimuth to turn.
        moves_deg.append([moved.tilt_deg - optima.tilt_deg, turn_deg * (moved.tilt_deg > 0) * (optima.tilt_deg > 0)])
    return np.where(optima.irradiation > 0, np.abs(moves_deg).max(axis=0), np.nan)


def _optimum_columns(optima: optimum.Optima, moves_deg: Floats, band: Band) -> dict[str, object]:
    coverage_pct = periods.period_weights(band.month_days) @ floats(band.months, "coverage_pct")
    return {
        **angles(optima),
        "irradiation_wh_m2_day": optima.irradiation,
        "horizontal_wh_m2_day": optima.horizontal,
        "gain_pct": _gain_pct(optima.irradiation, optima.horizontal),
        "coverage_pct": coverage_pct.round(6),
        "tilt_per_10_min_deg": nullable(moves_deg[0]),
        "azimuth_per_10_min_deg": nullable(moves_deg[1]),
    }


def _gain_rows(keys: dict[str, str], schedules: dict[str, float]) -> pl.DataFrame:
    irradiation = np.array(list(schedules.values()))
    gain_pct = _gain_pct(irradiation, np.array(schedules["horizontal"]))
    return pl.DataFrame(
        {**keys, "schedule": list(schedules), "irradiation_wh_m2_day": irradiation, "gain_pct": gain_pct}
    )


def _gain_pct(irradiation: Floats, horizontal: Floats) -> pl.Series:
    return nullable(100 * (ratio(irradiation, horizontal, otherwise=np.nan) - 1))


def _curves(monthly: Floats) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "month": np.repeat(np.arange(1, 13), len(_CURVE_AZIMUTHS_DEG)),
            "azimuth_deg": np.tile(_CURVE_AZIMUTHS_DEG, 12),
            "irradiation_wh_m2_day": monthly[:, :, _CURVE_AZIMUTHS_DEG].transpose(0, 2, 1).reshape(-1, 91),
        }
    )


def _analysis(band: str, sky_models: Sequence[str], needs: str) -> Analysis:
    return Analysis(
        f"{band} orientation",
        version=2,
        fills=("optimum_orientation", "adjustment_gain", "internal.tilt_curves"),
        band=band,
        run=partial(run, band, sky_models),
        reads=bands.READS,
        reads_band=band,
        needs=(needs,),
        settings=("tracker",),
    )


BROADBAND = _analysis("broadband", tuple(SKY_MODELS), needs="light")
UV = _analysis("uv", uv.SKY_MODELS, needs="uv")
