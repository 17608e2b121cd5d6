"""The best tilt and azimuth of each dataset, under every sky model."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import polars as pl

from tiltcore import optimum, periods, uv
from tiltcore.arrays import Floats, ratio
from tiltcore.components import Light, complete
from tiltcore.location import Location
from tiltcore.sky import SKY_MODELS
from tiltcore.skymap import SkyMap
from tiltcore.sun import sun_position
from warehouse.analyses.base import Analysis, Inputs, Result
from warehouse.analyses.weighting import COMPONENTS
from warehouse.frames import floats, nullable, seconds
from warehouse.series import INTERVAL, Dataset

_STEPS_AT_ONCE = 200_000
_CLOCK_ERROR_S = 600
_CURVE_AZIMUTHS_DEG = np.arange(0, 360, 30)
_ANGLES = ("tilt_deg", "azimuth_deg", "tilt_low_deg", "tilt_high_deg", "azimuth_low_deg", "azimuth_high_deg")


def run(sky_models: Sequence[str], inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        months = inputs.frames["internal.months", dataset.dataset].sort("month")
        if (months["year_count"] > 0).any():
            for table, rows in _orient(dataset, months, sky_models, inputs):
                yield Result(table, dataset.dataset, rows)


def _orient(
    dataset: Dataset, months: pl.DataFrame, sky_models: Sequence[str], inputs: Inputs
) -> Iterator[tuple[str, pl.DataFrame]]:
    location, days, is_usable = inputs.location, floats(months, "days"), floats(months, "year_count") > 0
    default_model = inputs.frames["result_inputs", dataset.dataset]["default_sky_model"].item()
    steps = inputs.frames["internal.steps", dataset.dataset]
    sky_map = _sky_map(steps, months, location, sky_models)
    best, gains = [], []
    for sky_model in sky_models:
        monthly = sky_map.irradiation(sky_model)
        planes = optimum.period_planes(monthly, days)
        for facing in optimum.FACINGS:
            keys = {"sky_model": sky_model, "facing": facing}
            optima = optimum.find_optima(planes, location, facing)
            moves_deg = np.full((2, len(planes)), np.nan)
            if (sky_model, facing, dataset.step) == (default_model, "free", "subdaily"):
                moves_deg = _moves_per_clock_error(steps, months, location, sky_model, optima)
            best.append(_optimum_rows(keys, optima, moves_deg, months))
            if is_usable.all():
                gains.append(_gain_rows(keys, optimum.schedule_irradiation(monthly, days, optima, location)))
        if sky_model == default_model:
            yield "internal.tilt_curves", _curves(monthly).filter(np.repeat(is_usable, len(_CURVE_AZIMUTHS_DEG)))
    yield "optimum_orientation", pl.concat(best)
    if gains:
        yield "adjustment_gain", pl.concat(gains)


def _sky_map(
    steps: pl.DataFrame, months: pl.DataFrame, location: Location, sky_models: Iterable[str], clock_error_s: float = 0
) -> SkyMap:
    sky_map = SkyMap(sky_models)
    # Sky models compare the beam with extraterrestrial light, so a band is scaled up to the whole spectrum for them.
    band_share = months["band_share"][0]
    for first in range(0, max(steps.height, 1), _STEPS_AT_ONCE):
        rows = steps.slice(first, _STEPS_AT_ONCE).filter(
            pl.col("weight_h") > 0, pl.col("ghi_w_m2") + pl.col("dni_w_m2") > 0
        )
        sun = sun_position(seconds(rows["start_utc"]) + clock_error_s, floats(rows, "duration_s"), location)
        ghi, dni, dhi = (floats(rows, name) / band_share for name in COMPONENTS)
        light = Light(ghi, dni, dhi, sun)
        if clock_error_s:
            # A wrong clock also misleads the split, which is where most of its harm comes from.
            unknown = np.where(rows["is_split_modelled"].to_numpy(), np.nan, 0)
            light = complete(ghi, dni + unknown, dhi + unknown, sun)
        month = rows["date"].dt.month().to_numpy().astype(np.int64) - 1
        hours = band_share * floats(rows, "weight_h") / floats(months, "year_count")[month]
        sky_map.add(light, month, hours, floats(months, "albedo")[month])
    return sky_map


def _moves_per_clock_error(
    steps: pl.DataFrame, months: pl.DataFrame, location: Location, sky_model: str, optima: optimum.Optima
) -> Floats:
    """The most that a clock running early or late moves each period's best tilt, and its best azimuth."""
    moves_deg = []
    for error_s in (-_CLOCK_ERROR_S, _CLOCK_ERROR_S):
        monthly = _sky_map(steps, months, location, [sky_model], error_s).irradiation(sky_model)
        moved = optimum.find_optima(optimum.period_planes(monthly, floats(months, "days")), location, "free")
        turn_deg = (moved.azimuth_deg - optima.azimuth_deg + 180) % 360 - 180
        # A flat plane has no azimuth to turn.
        moves_deg.append([moved.tilt_deg - optima.tilt_deg, turn_deg * (moved.tilt_deg > 0) * (optima.tilt_deg > 0)])
    return np.where(optima.irradiation > 0, np.abs(moves_deg).max(axis=0), np.nan)


def _optimum_rows(
    keys: dict[str, str], optima: optimum.Optima, moves_deg: Floats, months: pl.DataFrame
) -> pl.DataFrame:
    has_light = optima.irradiation > 0
    coverage_pct = periods.period_weights(floats(months, "days")) @ floats(months, "coverage_pct")
    return pl.DataFrame(
        {
            **keys,
            "period": periods.PERIODS,
            **{name: nullable(np.where(has_light, getattr(optima, name), np.nan)) for name in _ANGLES},
            "irradiation_wh_m2_day": optima.irradiation,
            "horizontal_wh_m2_day": optima.horizontal,
            "gain_pct": _gain_pct(optima.irradiation, optima.horizontal),
            "coverage_pct": coverage_pct.round(6),
            "tilt_per_10_min_deg": nullable(moves_deg[0]),
            "azimuth_per_10_min_deg": nullable(moves_deg[1]),
        }
    ).filter(periods.complete_periods(floats(months, "year_count") > 0))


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
        version=1,
        fills=("optimum_orientation", "adjustment_gain", "internal.tilt_curves"),
        band=band,
        run=partial(run, sky_models),
        reads={
            "internal.steps": (*INTERVAL, "date", *COMPONENTS, "is_split_modelled", "weight_h"),
            "internal.months": (),
            "result_inputs": (),
        },
        reads_band=band,
        needs=(needs,),
    )


BROADBAND = _analysis("broadband", tuple(SKY_MODELS), needs="light")
UV = _analysis("uv", uv.SKY_MODELS, needs="uv")
