"""The section of a site's page on what its treatment plants cost."""

from jobs.report import cost_charts
from jobs.report.blocks import LOAD_IRRADIANCE, PERCENT, Blocks, Text, section, size, table
from jobs.report.site_data import SiteData
from jobs.report.svg import tag
from jobs.summary.costs import item_name, least_cost_design, money, priced
from jobs.summary.results import Row, grouped, where
from jobs.summary.water import leading_design
from warehouse.language import N_, _, pgettext
from warehouse.language.stored import translated

NEEDS_A_SIZE = N_("It needs a plant that can meet its demand.")
_MOST_INPUTS = 3
_UNITS = {"m2": "m²", "m3": "m³"}


@section(N_("Cost of treatment"), NEEDS_A_SIZE, LOAD_IRRADIANCE)
def cost(site: SiteData) -> Blocks:
    for plant, designs in grouped(site["designs"], "plant").items():
        best = leading_design(designs)
        if not best["is_recommended"] or best["cost_per_m3"] is None:
            continue
        reasons = [translated(best["cost_indicative_reason"]), translated(best["indicative_reason"])]
        reasons += [_("the UV rests on assumptions")] if best["is_uv_indicative"] else []
        mark = " " + _("(indicative)") if any(reasons) else ""
        yield Text(_("Plant {plant}", plant=plant), "heading")
        if mark:
            yield Text(_("Indicative: {reason}.", reason="; ".join(filter(None, reasons))), "caveat")
        least, frontier = least_cost_design(designs, plant), where(site["frontier"], plant=plant)
        if least and len(frontier) > 1:
            yield cost_charts.frontier(_("Area against tank") + mark, frontier, least, best)
        items = where(site["costs"], plant=plant, design=best["design"], sizing=best["sizing"])
        items = sorted((row for row in items if row["cost_per_m3"]), key=lambda row: -row["cost_per_m3"])
        if items:
            yield cost_charts.parts(_("The parts of the cost") + mark, items)
        yield from _inputs(where(site["sensitivity"], plant=plant), least, mark)
        yield table(
            _("Bill of quantities of the recommended design, in {currency}", **best) + mark,
            [row | {"unit": _UNITS.get(row["unit"], row["unit"]), "price": _whose(row)} for row in items],
            (_("Item"), "item", item_name),
            (_("Quantity"), "quantity", size),
            (_("Unit"), "unit"),
            (_("To build"), "capital_cost", size),
            (_("A year"), "yearly_cost", size),
            (_("A m³"), "cost_per_m3", money),
            (_("Price"), "price"),
        )


def _inputs(inputs: list[Row], least: Row | None, mark: str) -> Blocks:
    if least:
        leading = sorted(inputs, key=lambda row: row["rank"])[:_MOST_INPUTS]
        yield table(
            _("What moves the least cost, {cost} a m³, most", cost=priced(least)) + mark,
            [row | {"price": pgettext("price", "placeholder") if row["is_placeholder"] else None} for row in leading],
            (_("Input"), "input", _input_name),
            (_("Its value"), "value", size),
            (_("Price"), "price"),
            (_("Cost if it is 20 % lower"), "lower_cost_per_m3", money),
            (_("If 20 % higher"), "higher_cost_per_m3", money),
            (_("Largest change"), "change_pct", PERCENT),
        )


def _input_name(key: str) -> str:
    """All but one are keys of [prices]."""
    return _("The water that a m² treats") if key == "treatment_rate" else tag("code", key)


def _whose(item: Row) -> str:
    return pgettext("price", "placeholder") if item["is_placeholder"] else pgettext("price", "yours")
