"""The best tilt and azimuth of each dataset, under every sky model."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from tiltcore import periods, uv
from tiltcore.arrays import Floats, safe_divide
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.tracking import Trackers
from warehouse.analyses.resource import record as light_record
from warehouse.analyses.resource.record import Record, angles
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.engine.results import Columns, where
from warehouse.frames import floats
from warehouse.settings.collectors import Tracker

_CLOCK_ERROR_S = 600
_CURVE_AZIMUTHS_DEG = np.arange(0, 360, 30)


def run(band: str, sky_models: Sequence[str], inputs: Inputs) -> Iterator[Result]:
    for record in Record.each(inputs, (band,)):
        for table, rows in _orient(record, sky_models, inputs.settings.tracker):
            yield Result(table, record.dataset.dataset, rows)


def _orient(record: Record, sky_models: Sequence[str], tracker: Tracker) -> Iterator[tuple[str, Columns]]:
    location, days = record.location, record.month_days
    sky_map, trackers = SkyMap(sky_models, record.horizon), Trackers(sky_models, record.horizon, **vars(tracker))
    record.accumulate(sky_map, trackers)
    coverage_pct = (periods.period_weights(days) @ floats(record.months, "coverage_pct")).round(6)
    for sky_model in sky_models:
        monthly = sky_map.irradiation(sky_model)
        planes = optimum.period_planes(monthly, days)
        tracked = {kind: float(months @ days / days.sum()) for kind, months in trackers.irradiation[sky_model].items()}
        for facing in optimum.FACINGS:
            keys, optima = {"sky_model": sky_model, "facing": facing}, optimum.find_optima(planes, location, facing)
            columns = {
                **angles(optima),
                "irradiation_wh_m2_day": optima.irradiation,
                "horizontal_wh_m2_day": optima.horizontal,
                "gain_pct": _gain_pct(optima.irradiation, optima.horizontal),
                "coverage_pct": coverage_pct,
            }
            if (sky_model, facing, record.dataset.step) == (record.sky_model, "free", "subdaily"):
                columns["tilt_per_10_min_deg"], columns["azimuth_per_10_min_deg"] = _clock_moves_deg(record, optima)
            yield "optimum_orientation", record.by_period({**keys, **columns})
            if record.is_usable.all():
                schedules = optimum.schedule_irradiation(monthly, days, optima, location) | tracked
                yield "adjustment_gain", {**keys, **_gains(schedules)}
        if sky_model == record.sky_model:
            yield "internal.tilt_curves", where(np.repeat(record.is_usable, len(_CURVE_AZIMUTHS_DEG)), _curves(monthly))


def _clock_moves_deg(record: Record, optima: optimum.Optima) -> Floats:
    """The most that a clock running early or late moves each period's best tilt, and its best azimuth."""
    moves_deg = []
    for error_s in (-_CLOCK_ERROR_S, _CLOCK_ERROR_S):
        record.accumulate(sky_map := SkyMap([record.sky_model], record.horizon), clock_error_s=error_s)
        planes = optimum.period_planes(sky_map.irradiation(record.sky_model), record.month_days)
        moved = optimum.find_optima(planes, record.location, "free")
        turn_deg = (moved.azimuth_deg - optima.azimuth_deg + 180) % 360 - 180
        # A flat plane has no azimuth to turn.
        moves_deg.append([moved.tilt_deg - optima.tilt_deg, turn_deg * (moved.tilt_deg > 0) * (optima.tilt_deg > 0)])
    return np.where(optima.irradiation > 0, np.abs(moves_deg).max(axis=0), np.nan)


def _gains(schedules: dict[str, float]) -> Columns:
    irradiation = np.array(list(schedules.values()))
    gain_pct = _gain_pct(irradiation, np.array(schedules["horizontal"]))
    return {"schedule": list(schedules), "irradiation_wh_m2_day": irradiation, "gain_pct": gain_pct}


def _gain_pct(irradiation: Floats, horizontal: Floats) -> Floats:
    return 100 * (safe_divide(irradiation, horizontal, otherwise=np.nan) - 1)


def _curves(monthly: Floats) -> Columns:
    return {
        "month": np.repeat(np.arange(1, 13), len(_CURVE_AZIMUTHS_DEG)),
        "azimuth_deg": np.tile(_CURVE_AZIMUTHS_DEG, 12),
        "irradiation_wh_m2_day": monthly[:, :, _CURVE_AZIMUTHS_DEG].transpose(0, 2, 1).reshape(-1, 91),
    }


def tilt_curves(record: Record, inputs: Inputs) -> Floats:
    """Irradiation towards the equator, by usable month and tilt. The analysis must read `internal.tilt_curves`."""
    curves = inputs.frames["internal.tilt_curves", record.dataset.dataset, record.band]
    places = np.flatnonzero(curves["azimuth_deg"].to_numpy() == record.location.equator_azimuth_deg)
    by_plane = curves["irradiation_wh_m2_day"].explode().to_numpy().reshape(-1, 91).astype(float)
    return np.asarray(by_plane[places[curves["month"].to_numpy()[places].argsort()]])


def _analysis(band: str, sky_models: Sequence[str], depends_on: str) -> Analysis:
    return Analysis(
        f"{band} orientation",
        version=2,
        outputs=("optimum_orientation", "adjustment_gain", "internal.tilt_curves"),
        band=band,
        run=partial(run, band, sky_models),
        reads=light_record.READS,
        depends_on=(depends_on,),
        settings=("tracker",),
    )


BROADBAND = _analysis("broadband", tuple(SKY_MODELS), depends_on="light")
UV = _analysis("uv", uv.SKY_MODELS, depends_on="uv")
