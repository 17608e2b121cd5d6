"""Each plant's designs by month, year and day, with the one that costs least. SQL models size the other reactors.

It is apart from the process's model, so that a change of prices does not run that again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.rounding import keeping_totals
from tiltcore.water import costs, least_cost, sizing
from tiltcore.water.backlog import Backlog
from tiltcore.water.costs import Works
from tiltcore.water.least_cost import Sized, Tilts, TradeOff
from warehouse.analyses.water.bills import BILL_SETTINGS, works_of
from warehouse.analyses.water.capacities import MONTH, Batches, Capacities, day_columns
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, flattened
from warehouse.settings import Settings
from warehouse.settings.plants import LEAST_COST, Plant

_SCAN_STEP_DEG = 15
# A concentrator's batches rise and fall with the tilt, as the sun's path enters and leaves its acceptance angle.
_CONCENTRATOR_STEP_DEG = 2


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        for row in inputs.rows("internal.treatment_tilts", dataset).iter_slices(1):
            name = row["plant"][0]
            for table, rows in _plant(inputs.settings.plants[name], Capacities.of(row), inputs):
                yield Result(table, dataset.dataset, {**rows, "plant": name})


def _plant(plant: Plant, made: Capacities, inputs: Inputs) -> Iterator[tuple[str, Columns]]:
    designs, chosen_m3 = dict(made.designs), np.nan
    if found := Planner(plant, made, inputs.settings, inputs.location.latitude_deg).least_cost():
        designs[LEAST_COST], chosen_m3 = np.array(found[0]), found[1].reactor_m3

    names, tilt_deg = np.array(list(designs)), np.array(list(designs.values()))
    by_month = {
        "design": names[:, None],
        "design_order": np.arange(len(names))[:, None],
        "chosen_reactor_m3": np.where(names == LEAST_COST, chosen_m3, np.nan)[:, None],
        "month": MONTH + 1,
        "days": made.month_days,
        "demand_m3_day": plant.monthly_demand_m3_day,
        "tilt_deg": np.full(tilt_deg.shape, np.nan) if plant.tracker else tilt_deg,
        "uv_wh_m2_day": made.uv_wh_m2_day[tilt_deg, MONTH],
        "delivered_uv_wh_m2_day": made.delivered_uv_wh_m2_day[tilt_deg, MONTH],
        "turnaround_h_day": made.turnaround_h_day[tilt_deg, MONTH],
        "operating_h_day": made.operating_h_day,
        "batches_day": made.batches_day[tilt_deg, MONTH],
        "peroxide_used_mmol_l": made.peroxide_used_mmol_l[tilt_deg, MONTH],
    }
    yield "internal.treatment_months", flattened(by_month)
    by_year = {"design": names[:, None], "year": made.years, "batches": list(map(made.yearly, tilt_deg))}
    yield "internal.treatment_years", flattened(by_year)
    by_day = {"design": names, "batches": keeping_totals(np.array(list(map(made.daily, tilt_deg))), made.month)}
    yield "internal.treatment_days", by_day | day_columns(made.days, len(names))


@dataclass(frozen=True)
class Planner:
    """Sizes and prices one plant at one place, at any tilts."""

    plant: Plant
    made: Batches
    settings: Settings
    latitude_deg: float

    def works(self, tilt_deg: Ints) -> Works:
        made, batches = self.made, self.made.batches_day[tilt_deg, MONTH]
        return works_of(
            self.plant, tilt_deg, made.month_days, made.operating_h_day, batches, self.settings, self.latitude_deg
        )

    @cached_property
    def _demand_m3_day(self) -> Floats:
        return np.array(self.plant.monthly_demand_m3_day, float)

    def backlog(self, tilt_deg: Ints) -> Backlog:
        return Backlog(self._demand_m3_day[self.made.month], self.made.days.realizations(self.made.daily(tilt_deg)))

    @cached_property
    def _monthly_reactor_m3(self) -> Floats:
        """By tilt and month."""
        return sizing.monthly_reactor_m3(self._demand_m3_day, self.made.batches_day)

    def volumes_m3(self, tilt_deg: Ints) -> tuple[float, float]:
        """The reactors that meet the year's demand, and every month's; inf where none does."""
        days = self.made.month_days
        batches = float(self.made.batches_day[tilt_deg, MONTH] @ days)
        yearly_m3 = float((self._demand_m3_day * days).sum()) / batches if batches else math.inf
        return yearly_m3, float(self._monthly_reactor_m3[tilt_deg, MONTH].max())

    def least_cost(self) -> tuple[Tilts, Sized] | None:
        """Within the plant's limits, and at its given volume if that is enough; None where nothing meets the demand."""
        given = self._cheapest(self.plant.reactor_m3) if self.plant.reactor_m3 else None
        return given or self._cheapest(None)

    def _cheapest(self, given_m3: float | None) -> tuple[Tilts, Sized] | None:
        plant, made, prices = self.plant, self.made, self.settings.prices.in_force

        def trade_off(tilts: Tilts) -> TradeOff:
            tilt_deg = np.array(tilts)
            unit_costs, backlog = costs.unit_costs(self.works(tilt_deg), prices), partial(self.backlog, tilt_deg)
            return TradeOff(unit_costs, plant.aperture_m2_m3, backlog, *self.volumes_m3(tilt_deg), given_m3)

        if plant.design in made.designs:
            return least_cost.cheapest(trade_off, [tuple(made.designs[plant.design])], np.array([], int), 1)
        allowed_deg = plant.tilts_deg(self.settings.collectors)
        # A given reactor may be enough at this tilt alone.
        most_batches_deg = allowed_deg[np.argmax(made.batches_day[allowed_deg] @ made.month_days)]
        designs = [*map(tuple, made.designs.values()), (most_batches_deg,) * 12]
        step_deg = _CONCENTRATOR_STEP_DEG if plant.optics.is_concentrating else _SCAN_STEP_DEG
        return least_cost.cheapest(trade_off, designs, allowed_deg, step_deg)


ANALYSIS = Analysis(
    "treatment plans",
    version=4,
    outputs=tuple(f"internal.treatment_{name}" for name in ("months", "years", "days")),
    run=run,
    reads=("internal.treatment_tilts",),
    bands=("uv",),
    settings=BILL_SETTINGS,
)
