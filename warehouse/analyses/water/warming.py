"""The temperature of the water in a plant's reactor."""

import numpy as np

from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.periods import HOUR_S
from tiltcore.series import IrradianceSeries
from tiltcore.uv import TYPICAL_SHARE
from tiltcore.water import sodis
from warehouse.analyses.water.process import treatment
from warehouse.settings.plants import Plant
from warehouse.settings.treatment import Parameters

_CLOSED_LOSS_W_M2_K = 25.0
_OPEN_LOSS_W_M2_K = 40.0  # with evaporation
_PASSES = 2


def water_temperature(
    series: IrradianceSeries, uv_w_m2: Floats, operating: Floats, air_c: Floats, plant: Plant, parameters: Parameters
) -> Floats:
    """By knot and step, before any cooling. Without `reactor` it is the air's, by step alone.

    `uv_w_m2` is what reaches the water while the sun is up, and `operating` the share of each step that counts.
    """
    if plant.reactor is None:
        return air_c
    _, first, day = np.unique(series.day, return_index=True, return_inverse=True)
    cell, length_h = 24 * day + series.solar_hour.astype(np.int64) % 24, series.duration_s / HOUR_S

    def by_hour(values: Floats) -> Floats:
        return sum_by_group(cell, values * length_h, 24 * len(first)).reshape(-1, 24)

    covered_h = by_hour(np.ones(len(series)))
    hourly_air_c = np.where(covered_h > 0, safe_divide(by_hour(air_c), covered_h), air_c[first, None])
    # The share is at the high end, so that the water is not taken to be too warm.
    poa_w_m2 = np.array([by_hour(at_knot * operating / TYPICAL_SHARE) for at_knot in uv_w_m2])

    def warmed_c(poa_w_m2: Floats, volumes_per_h: float) -> Floats:
        # The inflow arrives at the air's temperature, so it takes heat away as a loss to the air does.
        depth_m = 1 / plant.aperture_m2_m3
        loss_w_m2_k = _heat_loss_w_m2_k(plant) + sodis.WATER_J_M3_K * depth_m * volumes_per_h / HOUR_S
        container = sodis.Container(depth_m, plant.absorptance, loss_w_m2_k)
        warming_c = sodis.water_temperature(poa_w_m2, hourly_air_c, np.ones(24), container) - hourly_air_c
        return np.asarray(air_c + warming_c.reshape(len(poa_w_m2), -1)[:, cell])

    # The flow depends on the temperature in turn. It is that of the sunniest plane, in the hours that treat most.
    hours = operating * series.mean_day_h
    best, water_c, volumes_per_h = int(np.argmax(uv_w_m2 @ hours)), air_c, 0.0
    for done in range(_PASSES):
        if done:
            water_c = warmed_c(poa_w_m2[[best]], volumes_per_h)[0]
        time_h = treatment(plant, parameters, uv_w_m2[best], np.minimum(water_c, parameters.max_temp_c)).time_h
        per_h = np.nan_to_num(1 / (time_h + plant.pause_h))
        volumes_per_h = float(safe_divide(per_h**2 @ hours, per_h @ hours))
    return warmed_c(poa_w_m2, volumes_per_h)


def _heat_loss_w_m2_k(plant: Plant) -> float:
    if plant.heat_loss_w_m2_k is not None:
        return plant.heat_loss_w_m2_k
    if plant.reactor == "raceway":
        return _OPEN_LOSS_W_M2_K
    return _CLOSED_LOSS_W_M2_K / (plant.concentration_ratio if plant.reactor == "cpc" else 1)
