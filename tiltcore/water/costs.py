"""A treatment plant's bill of quantities, and its levelised cost.

Every cost is proportional to a quantity, so there are no economies of scale. `prices` has the keys of docs/costs.md.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Prices = Mapping[str, float]


class Month(NamedTuple):
    """A calendar month's totals: the water that arrives, and what a m² can treat in its operating hours."""

    days: float
    demand_m3: float
    capacity_m3_m2: float
    operating_h: float


def running(months: Sequence[Month], area_m2: float) -> tuple[float, float]:
    """Calculate the hours that a plant runs in a year, and the days on which water arrives or is treated.

    Water is treated as soon as there is capacity, so what a month leaves is run in the next ones, at their rate.
    """
    backlog_m3 = 0.0
    for _ in range(2):  # the first year finds the backlog that January begins with
        hours = worked_days = 0.0
        for days, demand_m3, capacity_m3_m2, operating_h in months:
            capacity_m3, waiting_m3 = capacity_m3_m2 * area_m2, backlog_m3 + demand_m3
            treated_m3 = waiting_m3 if waiting_m3 < capacity_m3 else capacity_m3
            share, backlog_m3 = treated_m3 / (capacity_m3 or 1), waiting_m3 - treated_m3
            hours += share * operating_h
            worked_days += days if demand_m3 else share * days
        if not backlog_m3:
            break
    return hours, worked_days


class Works(NamedTuple):
    """All that a plant's bill depends on, but for the sizes of its collector and buffer.

    Attributes
    ----------
    reactor : `cpc`, `flat` or `raceway`.
    tracker : `single_axis`, `two_axis` or None.
    steepest_deg, move_count : The collector's steepest tilt, and how often in a year it is re-tilted by hand.
    land_m2_m2, dark_m3_m2 : Ground, and the water of a batch that is held in a tank, per collector area.
    months : From January on.
    peak_m3_day : The highest month's daily demand.
    doses_kg_m3 : By reagent: `peroxide`, `iron`, `acid` and `alkali`.
    """

    reactor: str
    tracker: str | None
    steepest_deg: float
    move_count: int
    land_m2_m2: float
    dark_m3_m2: float
    months: Sequence[Month]
    peak_m3_day: float
    doses_kg_m3: Mapping[str, float]

    @property
    def demand_m3(self) -> float:
        """In a year."""
        return sum([month.demand_m3 for month in self.months])


class Item(NamedTuple):
    """A line of the bill. `charges` has the amount that is bought at each price, by that price's key."""

    name: str
    quantity: float
    unit: str | None
    is_capital: bool
    charges: Mapping[str, float]

    def cost(self, prices: Prices) -> float:
        """Once if it is capital, else each year."""
        return float(sum([amount * prices[key] for key, amount in self.charges.items()]))


class UnitCosts(NamedTuple):
    """A levelised cost: a constant, and a part for each m², m³ of buffer, hour that a m² runs and day of work."""

    constant: float
    per_m2: float
    per_m3: float
    per_m2_h: float
    per_day: float
    months: Sequence[Month]

    def at(self, area_m2: float, buffer_m3: float) -> float:
        hours, days = running(self.months, area_m2)
        of_sizes = self.constant + self.per_m2 * area_m2 + self.per_m3 * buffer_m3
        return of_sizes + self.per_m2_h * area_m2 * hours + self.per_day * days

    def floor(self, area_m2: float) -> float:
        """No plant of this area or more costs less: it has no buffer, and treats all at the best month's rate."""
        m2_h_m3 = min(month.operating_h / month.capacity_m3_m2 for month in self.months if month.capacity_m3_m2)
        of_running = sum(
            self.per_m2_h * m2_h_m3 * month.demand_m3 + self.per_day * month.days
            for month in self.months
            if month.demand_m3
        )
        return self.constant + self.per_m2 * area_m2 + of_running


def capital_recovery_factor(discount_rate_pct: float, lifetime_years: float) -> float:
    """Calculate the equal payment at each year's end that repays a capital of 1, with interest. [1/year]"""
    rate = discount_rate_pct / 100
    return rate / -math.expm1(-lifetime_years * math.log1p(rate)) if rate else 1 / lifetime_years


def bill(works: Works, area_m2: float, buffer_m3: float, prices: Prices) -> list[Item]:
    """List what is built, and what is used in a year. The unit of maintenance is None, as its quantity is money."""
    hours, days = running(works.months, area_m2)
    return _bill(works, area_m2, buffer_m3, area_m2 * hours, days, prices)


def _bill(works: Works, area_m2: float, buffer_m3: float, run_m2_h: float, days: float, prices: Prices) -> list[Item]:
    """It is linear in each of the four amounts."""

    def item(name: str, quantity: float, unit: str, key: str, is_capital: bool = False) -> Item:
        return Item(name, quantity, unit, is_capital, {key: quantity})

    demand_m3, pump_kw_m2 = works.demand_m3, _pump_kw_m2(works, prices)
    night_m3 = works.peak_m3_day * prices["night_inflow_h"] / 24  # the buffer is the backlog at dusk
    built = [
        item("collectors", area_m2, "m2", f"{works.reactor}_per_m2", is_capital=True),
        _mounting(works, area_m2),
        item("land", area_m2 * works.land_m2_m2, "m2", "land_per_m2", is_capital=True),
        item("tanks", buffer_m3 + night_m3 + area_m2 * works.dark_m3_m2, "m3", "tank_per_m3", is_capital=True),
        item("pumps", area_m2 * pump_kw_m2, "kW", "pump_per_kw", is_capital=True),
    ]
    maintained = {key: amount for one in built if one.name != "land" for key, amount in one.charges.items()}
    upkeep = {key: amount * prices["maintenance_pct"] / 100 for key, amount in maintained.items()}
    sludge_kg = demand_m3 * works.doses_kg_m3["iron"] * prices["sludge_kg_kg"]
    labour_h = days * prices["labour_h_day"] + area_m2 * prices["cleaning_h_m2"]
    return [
        *built,
        item("electricity", run_m2_h * pump_kw_m2, "kWh", "electricity_per_kwh"),
        *(item(name, demand_m3 * dose, "kg", f"{name}_per_kg") for name, dose in works.doses_kg_m3.items()),
        item("sludge", sludge_kg, "kg", "sludge_per_kg"),
        item("labour", labour_h, "h", "labour_per_h"),
        item("retilting", works.move_count * area_m2 * prices["retilting_h_m2"], "h", "labour_per_h"),
        Item("maintenance", sum(amount * prices[key] for key, amount in maintained.items()), None, False, upkeep),
    ]


def _pump_kw_m2(works: Works, prices: Prices) -> float:
    return prices["paddle_w_m2" if works.reactor == "raceway" else "pump_w_m2"] / 1000


def _mounting(works: Works, area_m2: float) -> Item:
    if works.reactor == "raceway":
        return Item("mounting", 0, "m2", True, {})
    if works.tracker:
        return Item("mounting", area_m2, "m2", True, {f"{works.tracker}_per_m2": area_m2})
    charges = {
        "mounting_per_m2": area_m2,
        "tilting_per_m2": area_m2 * math.sin(math.radians(works.steepest_deg)),
        "adjustable_per_m2": area_m2 if works.move_count else 0,
    }
    return Item("mounting", area_m2, "m2", True, charges)


def weights(items: list[Item], demand_m3: float, prices: Prices) -> list[float]:
    """Calculate what each item's cost is multiplied by to give its part of the levelised cost. [1/m³]"""
    annuity = capital_recovery_factor(prices["discount_rate_pct"], prices["lifetime_years"])
    return [(annuity if item.is_capital else 1) / demand_m3 for item in items]


def parts_by_price(items: list[Item], demand_m3: float, prices: Prices) -> dict[str, float]:
    """Calculate the part of the levelised cost that is paid at each price, by that price's key."""
    parts: dict[str, float] = {}
    for item, weight in zip(items, weights(items, demand_m3, prices), strict=True):
        for key, amount in item.charges.items():
            parts[key] = parts.get(key, 0) + weight * amount * prices[key]
    return parts


def cost_per_m3(works: Works, area_m2: float, buffer_m3: float, prices: Prices) -> float:
    """Calculate the levelised cost: the capital's annuity plus the yearly costs, over a year's demand."""
    items = bill(works, float(area_m2), float(buffer_m3), prices)
    return sum(parts_by_price(items, works.demand_m3, prices).values())


def unit_costs(works: Works, prices: Prices) -> UnitCosts:
    """Calculate the coefficients of `cost_per_m3`, for trying many sizes."""
    size = works.demand_m3  # any would do; this one loses no digits beside the constant

    def idle_cost(area_m2: float, buffer_m3: float) -> float:
        return sum(parts_by_price(_bill(works, area_m2, buffer_m3, 0, 0, prices), size, prices).values())

    constant = idle_cost(0, 0)
    return UnitCosts(
        constant,
        per_m2=(idle_cost(size, 0) - constant) / size,
        per_m3=(idle_cost(0, size) - constant) / size,
        per_m2_h=_pump_kw_m2(works, prices) * prices["electricity_per_kwh"] / size,
        per_day=prices["labour_h_day"] * prices["labour_per_h"] / size,
        months=works.months,
    )
