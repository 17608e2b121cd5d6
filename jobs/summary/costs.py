"""What a treatment plant costs, in words. Before its first refresh, an upgraded warehouse has no costs."""

import math

from jobs.summary.phrases import number
from jobs.summary.ranges import range_of, ranged
from jobs.summary.results import Row, SiteResults, where
from warehouse.language import N_, _
from warehouse.language.stored import translated

_WORTH_SAYING_PCT = 0.05
_ITEMS = {
    "collectors": N_("collectors"),
    "mounting": N_("mounting"),
    "land": N_("land"),
    "tanks": N_("tanks"),
    "pumps": N_("pumps"),
    "electricity": N_("electricity"),
    "peroxide": N_("peroxide"),
    "iron": N_("iron"),
    "acid": N_("acid"),
    "alkali": N_("alkali"),
    "sludge": N_("sludge"),
    "labour": N_("labour"),
    "retilting": N_("retilting"),
    "maintenance": N_("maintenance"),
}


def item_name(item: str) -> str:
    """For a row of `treatment_costs`."""
    return _(_ITEMS[item])


def money(amount: float) -> str:
    """To three digits, which is more than the prices support; but with the cents of a small amount."""
    if amount < 100:
        return number(amount, 2)
    return number(round(amount, 2 - math.floor(math.log10(amount))))


def priced(design: Row | None) -> str:
    """Its cost per m³, for a cell."""
    return f"{money(design['cost_per_m3'])} {design['currency']}" if design and design["cost_per_m3"] else ""


def per_m3(results: SiteResults, design: Row) -> str:
    """The cost of a recommended design, with its range."""
    found = range_of(results, "cost_per_m3", name=design["plant"])
    return f"{ranged_cost(design['cost_per_m3'], found)} {cost_unit(design)}"


def ranged_cost(amount: float, found: Row | None) -> str:
    return ranged(amount, found) if found and found["low"] != found["high"] else money(amount)


def cost_unit(row: Row) -> str:
    return _("{currency} a m³", currency=row["currency"])


def outlay(design: Row) -> str:
    return _(
        "{to_build} {currency} to build, {to_run} a year to run, and {land} of land",
        to_build=money(design["capital_cost"]),
        currency=design["currency"],
        to_run=money(design["yearly_cost"]),
        land=_area(design["land_m2"]),
    )


def _area(area_m2: float) -> str:
    return number(area_m2, int(area_m2 < 100), " m²")


def cost_caveat(design: Row) -> str:
    """Placeholder prices come first. A cost is also as indicative as the size that it is for."""
    if design["cost_indicative_reason"]:
        return _("indicative: {reason}", reason=translated(design["cost_indicative_reason"]))
    return _("indicative, as the size is") if design["is_indicative"] or design["is_uv_indicative"] else ""


def least_cost_design(designs: list[Row], plant: str) -> Row | None:
    costed = [row for row in where(designs, plant=plant, design="least_cost") if row["cost_per_m3"] is not None]
    return min(costed, key=lambda row: row["cost_per_m3"], default=None)


def cheaper_design(designs: list[Row], recommended: Row) -> Row | None:
    """The plant's design `least_cost`, where another is recommended."""
    if recommended["design"] == "least_cost" or not recommended["is_recommended"] or not recommended["cost_per_m3"]:
        return None
    return least_cost_design(designs, recommended["plant"])


def beside(least: Row, recommended: Row) -> str:
    saving_pct = 100 * (1 - least["cost_per_m3"] / recommended["cost_per_m3"])
    text = _(
        "{cost} a m³, {saving}: {tilt}, collector {area}, buffer {buffer}",
        cost=priced(least),
        saving=_("{saving_pct:.1f} % less", saving_pct=saving_pct) if saving_pct >= _WORTH_SAYING_PCT else _("no less"),
        tilt=_("a changing tilt") if least["tilt_deg"] is None else _("tilt {tilt_deg}°", tilt_deg=least["tilt_deg"]),
        area=_area(least["collector_area_m2"]),
        buffer=number(round(least["buffer_m3"], 1), int(least["buffer_m3"] < 100), " m³"),
    )
    return text if recommended["has_own_prices"] else text + "; " + _("give your [prices] to have it recommended")
