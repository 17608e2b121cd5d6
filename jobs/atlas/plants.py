"""The design that a plant would be given in a cell, and why its figures are only indicative."""

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.atlas.as_series import daytime_series, is_daytime
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.hours import Hours
from tiltcore.uv import EXTRATERRESTRIAL_SHARE
from warehouse.analyses.water import pilots
from warehouse.analyses.water.bills import Pricing, with_assumed_reactor, works_of
from warehouse.analyses.water.capacities import MONTH
from warehouse.analyses.water.process import range_warning
from warehouse.analyses.water.recommended import operate, recommended
from warehouse.analyses.water.throughput import Throughput
from warehouse.language.stored import coded, joined
from warehouse.settings import Settings
from warehouse.settings.plants import LEAST_COST, Plant

COLUMNS = ("collector_area_m2", "buffer_m3", "cost_per_m3", "plant_tilt_deg", "frost_pct", "cooling_pct")

_MOST_FROZEN_SHARE = 0.5


def plant_figures(
    block: CellBlock, cell: int, uv: Hours, uv_by_tilt: Floats, temp_air_c: Floats, name: str, settings: Settings
) -> dict[str, float]:
    """Give those of `COLUMNS` that a cell has.

    A site is given a design even where it stands still or freezes for a month, with a verdict that says so. A map has
    no room for that, so there the cell has no design.

    Parameters
    ----------
    uv, temp_air_c : The cell's hours of UV, and the air temperature in each. [°C]
    uv_by_tilt : Their `irradiation_by_tilt`.
    name : The plant's, in `settings.plants`.
    """
    if not (uv.month_days.all() and uv_by_tilt.any()):
        return {}
    plant = settings.plants[name]
    series = daytime_series(block, cell, uv, settings.uv.sky_model, settings.uv.albedo, EXTRATERRESTRIAL_SHARE)
    made, designs = operate(plant, series, _best_deg(uv_by_tilt, uv.month_days), temp_air_c[is_daytime(uv)], settings)
    shares_pct = made.frost_and_cooling_pct(plant)
    figures = {column: shares_pct[column] for column in ("frost_pct", "cooling_pct")}
    has_demand = np.array(plant.monthly_demand_m3_day) > 0
    if _is_frozen(made)[has_demand].any():
        return figures
    design = recommended(plant, made, designs, settings)
    if design is None or not made.batches[design.tilt_deg, MONTH][has_demand].all():
        return figures
    return figures | {
        "collector_area_m2": design.collector_area_m2,
        "buffer_m3": design.buffer_m3,
        "cost_per_m3": design.cost_per_m3,
        "plant_tilt_deg": np.nan if plant.tracker or np.ptp(design.tilt_deg) else design.tilt_deg[0],
    }


def _best_deg(by_tilt: Floats, month_days: Floats) -> dict[str, int]:
    """By period with irradiation, seasons included."""
    by_period = zip(periods.PERIODS, periods.period_weights(month_days) @ by_tilt, strict=True)
    return {period: int(irradiation.argmax()) for period, irradiation in by_period if irradiation.any()}


def _is_frozen(made: Throughput) -> Bools:
    """For each month, whether the water is below 0 °C in most operating hours."""
    return made.series.mean_day(made.operating * (made.water_c < 0)) > _MOST_FROZEN_SHARE * made.operating_h


def area_indicative_reason(name: str, settings: Settings) -> str:
    """A site's reason, as far as it follows from the settings. Even without one, a cell is not a site."""
    plant = settings.plants[name]
    parameters = settings.parameters[plant.parameters]
    reason = pilots.indicative_reason(plant, parameters, np.full(12, np.nan), stand_in=None, deciding=None)
    reasons = [reason or coded("cell_not_site", "a cell's sunlight and temperature may differ much from a site's")]
    if not parameters.is_indicative and parameters.pilot.keys() & {"uv_w_m2", "temp_c"} and not plant.uv_energy_kj_l:
        reasons.append(
            coded("cells_unchecked", "cells are not checked against the UV and temperature of the pilot runs")
        )
    if range_warning(plant, parameters):
        reasons.append(
            coded(
                "outside_model_range",
                "the plant's depth or iron is outside the model's range, so the size may be far off",
            )
        )
    return joined(reasons)


def cost_indicative_reason(name: str, settings: Settings) -> str:
    """A site's reason, for all that the plant may be charged in any cell."""
    plant, ones = settings.plants[name], np.ones(12)
    works = works_of(plant, _dearest_tilts_deg(plant, settings), ones, ones, ones, settings, latitude_deg=0)
    reason = with_assumed_reactor(Pricing(settings.prices).indicative_at_any_size(works), plant)
    return reason or coded("area_indicative", "it follows from the indicative area")


def _dearest_tilts_deg(plant: Plant, settings: Settings) -> Ints:
    """By month: as steep as it may be, and re-tilted if it may be."""
    if plant.design == "horizontal":
        return np.zeros(12, int)
    lowest_deg, highest_deg = plant.tilts_deg(settings.collectors)[[0, -1]]
    may_move = plant.design in (None, LEAST_COST, "seasonal", "monthly")
    return np.resize([lowest_deg if may_move else highest_deg, highest_deg], 12)
