"""The design that `treatment_design` would recommend, without the work of its other rows and tables."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.series import IrradianceSeries
from tiltcore.water import costs
from warehouse.analyses.orientation.collectors import best_plane
from warehouse.analyses.water import verdicts
from warehouse.analyses.water.apertures import uv_on
from warehouse.analyses.water.bills import Pricing
from warehouse.analyses.water.capacities import MONTH, Batches
from warehouse.analyses.water.plans import Planner
from warehouse.analyses.water.throughput import Throughput, throughput
from warehouse.analyses.water.tilts import design_tilts
from warehouse.analyses.water.verdicts import Alternative
from warehouse.settings import Settings
from warehouse.settings.plants import Plant


class Recommended(NamedTuple):
    """`tilt_deg` is by month; the others are the columns of `treatment_design`."""

    tilt_deg: Ints
    collector_area_m2: float
    buffer_m3: float
    cost_per_m3: float


def operate(
    plant: Plant, series: IrradianceSeries, best_deg: dict[str, int], temp_air_c: Floats, settings: Settings
) -> tuple[Throughput, dict[str, Ints]]:
    """Run a plant at each of its tilts, and give the tilts of its designs.

    Parameters
    ----------
    series : The `daytime` steps of UV, with every month usable.
    best_deg : The best tilt for UV, facing the equator, in each period with any.
    temp_air_c : At those steps. [°C]
    """
    plane = best_plane(settings.collectors[plant.collector], series) if plant.collector else None
    uv = uv_on(plant, series, best_deg, plane, settings)
    made = throughput(series, uv.uv_w_m2, temp_air_c, plant, settings.parameters[plant.parameters])
    return made, design_tilts(plant, uv, series, made)


def recommended(plant: Plant, made: Throughput, designs: dict[str, Ints], settings: Settings) -> Recommended | None:
    """Choose among the results of `operate`; None where no size meets the year's demand."""
    batches = Batches(designs, made.series.months.days, made.operating_h, made.batches, *made.daily_batches())
    planner = Planner(plant, batches, settings, made.series.location.latitude_deg)
    if (chosen := _chosen(planner)) is None:
        return None
    tilt_deg, reactor_m3 = chosen
    area_m2, buffer_m3 = reactor_m3 * plant.aperture_m2_m3, planner.backlog(tilt_deg).buffer_m3(reactor_m3)
    cost = costs.cost_per_m3(planner.works(tilt_deg), area_m2, buffer_m3, settings.prices.in_force)
    return Recommended(tilt_deg, area_m2, buffer_m3, cost)


def _chosen(planner: Planner) -> tuple[Ints, float] | None:
    """The tilts and the reactor's volume."""
    plant, designs = planner.plant, planner.made.designs
    has_own_prices = Pricing(planner.settings.prices).are_own(planner.works(next(iter(designs.values()))))
    if verdicts.is_least_cost(plant, has_own_prices):
        found = planner.least_cost()
        return found and (np.array(found[0]), found[1].reactor_m3)
    row = verdicts.recommend(list(_alternatives(planner)), plant, has_own_prices)
    return (designs[row["design"]], row["reactor_m3"]) if row else None


def _alternatives(planner: Planner) -> Iterator[Alternative]:
    """Those that meet the year's demand, in the order of `treatment_design`, with the columns that decide."""
    given_m3 = planner.plant.reactor_m3
    for design, tilt_deg in planner.made.designs.items():
        yearly_m3, worst_month_m3 = planner.volumes_m3(tilt_deg)
        for sizing, reactor_m3 in {"annual_mean": yearly_m3, "worst_month": worst_month_m3}.items():
            if math.isfinite(reactor_m3):
                yield {"design": design, "sizing": sizing, "reactor_m3": reactor_m3}
        if given_m3 and given_m3 >= yearly_m3:
            yield {
                "design": design,
                "sizing": "fixed",
                "reactor_m3": given_m3,
                "buffer_m3": planner.backlog(tilt_deg).buffer_m3(given_m3),
                "swing_m3_day": given_m3 * np.ptp(planner.made.batches_day[tilt_deg, MONTH]),
            }
