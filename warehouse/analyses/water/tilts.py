"""The designs that a plant is offered, and the tilt of each in each month."""

from typing import Any

import numpy as np

from tiltcore.arrays import Ints
from tiltcore.irradiance.planes import TILTS_DEG
from tiltcore.periods import MONTHS, SEASON_OF_MONTH, SEASONS
from tiltcore.series import IrradianceSeries
from warehouse.analyses.water.apertures import CollectorUv
from warehouse.analyses.water.throughput import Throughput
from warehouse.settings.plants import Plant


def design_tilts(plant: Plant, uv: CollectorUv, series: IrradianceSeries, made: Throughput) -> dict[str, Ints]:
    """By design, without those that the plant's limits make identical or impossible.

    The design that the plant names keeps its name, whichever others are folded into it.
    """
    designs, allowed_deg = _every_design(plant, uv, series, made), uv.allowed_deg
    if only := _only_design(plant):
        return {plant.design if plant.design in designs else only: designs["annual"]}
    if 0 not in allowed_deg:
        del designs["horizontal"]
    if round(abs(series.location.latitude_deg)) not in allowed_deg and plant.design != "latitude":
        del designs["latitude"]
    # Designs that agree by chance, away from the limits, all stay: their names are then the same at every site.
    limits_deg = set() if len(allowed_deg) == len(TILTS_DEG) else {allowed_deg[0], allowed_deg[-1]}
    if len(allowed_deg) > 1:
        limits_deg -= {0, 90}
    kept: dict[object, str] = {}
    for name in sorted(designs, key=lambda name: (name != plant.design, name != "smallest_reactor")):
        tilts_deg = tuple(designs[name])
        kept.setdefault(tilts_deg if limits_deg.intersection(tilts_deg) else name, name)
    return {name: tilts_deg for name, tilts_deg in designs.items() if name in kept.values()}


def _only_design(plant: Plant) -> str | None:
    if plant.tracker:
        return "tracker"
    if plant.reactor == "raceway":
        return "horizontal"
    return None if plant.tilt_deg is None else "given"


def _every_design(plant: Plant, uv: CollectorUv, series: IrradianceSeries, made: Throughput) -> dict[str, Ints]:
    """Where a period has no irradiation, the darkest month with any stands in."""
    best_deg, allowed_deg, latitude_deg = uv.best_deg, uv.allowed_deg, series.location.latitude_deg
    demand = np.divide(plant.monthly_demand_m3_day, max(plant.monthly_demand_m3_day))
    horizontal = series.months.horizontal_wh_m2_day
    lit = [at for at, month in enumerate(MONTHS) if month in best_deg]
    darkest_deg = best_deg[MONTHS[min(lit, key=horizontal.__getitem__)]]
    # The month with the least UV for its demand.
    hardest = min((at for at in lit if demand[at]), key=lambda at: horizontal[at] / demand[at], default=None)
    batches = made.batches[allowed_deg]
    least = (batches[:, demand > 0] / demand[demand > 0]).min(axis=1)
    tilts: dict[str, Any] = {
        "horizontal": 0,
        "latitude": np.clip(round(abs(latitude_deg)), allowed_deg[0], allowed_deg[-1]),
        "annual": best_deg["year"],
        "winter": best_deg.get("djf" if latitude_deg >= 0 else "jja", darkest_deg),
        "worst_month": darkest_deg if hardest is None else best_deg[MONTHS[hardest]],
        "seasonal": [best_deg.get(SEASONS[season], darkest_deg) for season in SEASON_OF_MONTH],
        "monthly": [best_deg.get(month, darkest_deg) for month in MONTHS],
        # Where a month with demand has no batches at any tilt, the least volume is that for the year's demand.
        "smallest_reactor": allowed_deg[np.argmax(least if least.any() else batches @ series.months.days)],
    }
    return {name: np.broadcast_to(tilt_deg, 12) for name, tilt_deg in tilts.items()}
