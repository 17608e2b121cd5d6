"""What an alternative costs: its bill, how far its prices are the user's, and the inputs that move it most."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.water import costs, land
from tiltcore.water.costs import Item, Month, Works
from tiltcore.water.photo_fenton import IRON_G_MOL, PEROXIDE_G_MOL
from warehouse.engine.inputs import Inputs
from warehouse.language.stored import coded, joined
from warehouse.settings import Settings
from warehouse.settings.plants import Plant
from warehouse.settings.prices import PRICE_KEYS, Prices

BILL_SETTINGS = ("plants", "prices", "collectors", "tracker")
"""Those that an analysis declares to use this module."""

Row = dict[str, Any]

_TWO_AXIS_TILT_DEG = 60
_SENSITIVITY_STEP = 0.2
_NAMED_COUNT = 3
_ALL_PLACEHOLDERS = coded("placeholder_prices", "the prices are placeholders; give yours under [prices]")


def works_of(
    plant: Plant,
    tilt_deg: Floats | Ints,
    days: Floats,
    operating_h_day: Floats,
    batches_day: Floats,
    settings: Settings,
    latitude_deg: float,
) -> Works:
    """The arrays are by month. A plant that names no reactor is taken to be a CPC, as its defaults are."""
    by_day = np.array([np.ones(12), plant.monthly_demand_m3_day, batches_day / plant.aperture_m2_m3, operating_h_day])
    tilts = [0] * 12 if plant.tracker else list(map(int, tilt_deg.tolist()))
    return Works(
        reactor=plant.reactor or "cpc",
        tracker=plant.tracker,
        steepest_deg=max(tilts),
        move_count=sum(tilts[month] != tilts[month - 1] for month in range(12)),
        land_m2_m2=_land_m2_m2(plant, max(tilts), settings, latitude_deg),
        dark_m3_m2=plant.dark_volume_pct / 100 / plant.aperture_m2_m3 if plant.reactor else 0,
        months=list(map(Month._make, (by_day * days).T.tolist())),
        peak_m3_day=float(max(plant.monthly_demand_m3_day)),
        doses_kg_m3={
            "peroxide": plant.peroxide_mmol_l * PEROXIDE_G_MOL / 1000,
            "iron": plant.iron_mmol_l * IRON_G_MOL / 1000,
            "acid": plant.acid_kg_m3,
            "alkali": plant.alkali_kg_m3,
        },
    )


def works_of_months(plant: Plant, months: list[Row], inputs: Inputs) -> Works:
    """From a design's rows of `internal.treatment_months`, in order."""
    names = ("tilt_deg", "days", "operating_h_day", "batches_day")
    tilt_deg, days, operating_h_day, batches_day = (np.array([row[name] for row in months], float) for name in names)
    return works_of(plant, tilt_deg, days, operating_h_day, batches_day, inputs.settings, inputs.location.latitude_deg)


def with_assumed_reactor(reason: str | None, plant: Plant) -> str | None:
    """Why a cost is indicative. With an area of its own and no `reactor`, a plant may be a far cheaper pond."""
    if plant.reactor or plant.lit_area_m2_m3 == Plant.model_fields["lit_area_m2_m3"].default:
        return reason
    return joined([reason, coded("priced_as_cpc", "it names no reactor, and is priced as a CPC")])


def _land_m2_m2(plant: Plant, steepest_deg: float, settings: Settings, latitude_deg: float) -> float:
    """The spacing that the plant's shade was computed with; where it was given none, one that casts next to none."""
    if plant.tracker == "single_axis":
        return 1 / settings.tracker.ground_coverage_ratio
    if plant.collector and (coverage := settings.collectors[plant.collector].ground_coverage_ratio):
        return 1 / coverage
    return land.unshaded_pitch(_TWO_AXIS_TILT_DEG if plant.tracker else steepest_deg, latitude_deg)


class Pricing:
    """The settings' prices, applied to plants."""

    def __init__(self, section: Prices) -> None:
        self._section, self._prices, self._placeholders = section, section.in_force, section.placeholders

    def are_own(self, works: Works) -> bool:
        """Whether the user has given any price that the plant is charged."""
        return any(key not in self._placeholders for item in self._bill(works, 1, 1) for key in item.charges)

    def unit_costs(self, works: Works) -> costs.UnitCosts:
        return costs.unit_costs(works, self._prices)

    def _bill(self, works: Works, area_m2: float, buffer_m3: float) -> list[Item]:
        return costs.bill(works, float(area_m2), float(buffer_m3), self._prices)

    def priced(self, works: Works, area_m2: float, buffer_m3: float) -> tuple[Row, list[Row]]:
        """An alternative's columns of `treatment_design`, and its rows of `treatment_costs`."""
        items, rows = self._bill(works, area_m2, buffer_m3), list[Row]()
        parts = costs.parts_by_price(items, works.demand_m3, self._prices)
        at_placeholders = {key: part for key, part in parts.items() if part and key in self._placeholders}
        for item, weight in zip(items, costs.weights(items, works.demand_m3, self._prices), strict=True):
            cost = item.cost(self._prices)
            rows.append(
                {
                    "item": item.name,
                    "quantity": float(item.quantity),
                    "unit": item.unit or self._section.currency,
                    "capital_cost": cost if item.is_capital else 0.0,
                    "yearly_cost": 0.0 if item.is_capital else cost,
                    "cost_per_m3": weight * cost,
                    "is_placeholder": any(item.charges[key] for key in item.charges.keys() & at_placeholders),
                }
            )
        totals = {name: sum(row[name] for row in rows) for name in ("capital_cost", "yearly_cost", "cost_per_m3")}
        share_pct = min(100 * sum(at_placeholders.values()) / (totals["cost_per_m3"] or 1), 100)
        keys = sorted(at_placeholders, key=lambda key: -at_placeholders[key])
        reason = self._indicative_reason(items, keys, f"{math.ceil(round(share_pct, 6))} %", works)
        return totals | {"placeholder_cost_pct": share_pct, "cost_indicative_reason": reason}, rows

    def indicative_at_any_size(self, works: Works) -> str | None:
        """`cost_indicative_reason`, without the share of the cost, which follows the sizes."""
        items = self._bill(works, 1, 1)
        keys = (key for item in items for key, amount in item.charges.items() if amount and self._placeholders.get(key))
        return self._indicative_reason(items, list(dict.fromkeys(keys)), coded("", "part"), works)

    def _indicative_reason(self, items: list[Item], keys: list[str], share: str, works: Works) -> str | None:
        """`keys` are the placeholders that the bill uses, the first of which are named."""
        own = [key for item in items for key in item.charges if key not in self._placeholders]
        if not own:
            return _ALL_PLACEHOLDERS
        if keys:
            named = ", ".join(keys[:_NAMED_COUNT])
            if others := keys[_NAMED_COUNT:]:
                named = coded("", "{keys} and {count} more", keys=named, count=len(others))
            reason = coded(
                "some_placeholder_prices",
                "{share} of the cost is at placeholder prices: {keys}",
                share=share,
                keys=named,
            )
            return joined([reason, *self._section.signs_of_another_currency(own)])
        unused = {"pump_w_m2" if works.reactor == "raceway" else "paddle_w_m2"}
        if not works.move_count:
            unused.add("retilting_h_m2")
        assumed = [key for key in self._placeholders if key not in unused and key not in PRICE_KEYS]
        if not assumed:
            return None
        return coded(
            "assumed_quantities", "the prices are yours, but these are assumed: {keys}", keys=", ".join(assumed)
        )

    def sensitivity(self, works: Works, area_m2: float, buffer_m3: float) -> list[Row]:
        """The rows of `treatment_sensitivity`. The design is kept, as near an optimum a new one saves little."""
        cost, rows = costs.cost_per_m3(works, area_m2, buffer_m3, self._prices), list[Row]()
        for name, (lower, higher) in self._varied(works, area_m2, buffer_m3):
            if change := max(abs(lower - cost), abs(higher - cost)):
                of_input = {"value": self._prices.get(name), "is_placeholder": name in self._placeholders}
                of_cost = {"lower_cost_per_m3": lower, "higher_cost_per_m3": higher, "change_pct": 100 * change / cost}
                rows.append({"input": name, **of_input, **of_cost})
        rows.sort(key=lambda row: -round(row["change_pct"], 9))
        return [row | {"rank": rank} for rank, row in enumerate(rows, start=1)]

    def _varied(self, works: Works, area_m2: float, buffer_m3: float) -> Iterator[tuple[str, list[float]]]:
        factors = (1 - _SENSITIVITY_STEP, 1 + _SENSITIVITY_STEP)
        parts = costs.parts_by_price(self._bill(works, area_m2, buffer_m3), works.demand_m3, self._prices)
        cost = sum(parts.values())
        for key, value in self._prices.items():
            if key in parts:
                yield key, [cost + (factor - 1) * parts[key] for factor in factors]
            elif key not in PRICE_KEYS:  # a rate, which changes the bill itself
                varied = ({**self._prices, key: factor * value} for factor in factors)
                yield key, [costs.cost_per_m3(works, area_m2, buffer_m3, prices) for prices in varied]
        yield "treatment_rate", [self.at_another_rate(works, area_m2, buffer_m3, factor) for factor in factors]

    def at_another_rate(self, works: Works, area_m2: float, buffer_m3: float, factor: float) -> float:
        """The cost per m³ if a m² treated `factor` times as much, and the collector were resized to match."""
        months = [month._replace(capacity_m3_m2=factor * month.capacity_m3_m2) for month in works.months]
        return costs.cost_per_m3(works._replace(months=months), area_m2 / factor, buffer_m3, self._prices)
