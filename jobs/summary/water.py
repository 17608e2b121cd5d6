"""Water treatment: the designs that lead, their caveats, and their printed lines and tables."""

import math
from collections.abc import Iterator

from jobs.summary import costs, disinfection
from jobs.summary.phrases import Line, TextTable, marked_indicative, number
from jobs.summary.ranges import range_of, ranged
from jobs.summary.results import Row, SiteResults, grouped, where
from warehouse.catalog.stand_ins import stand_in
from warehouse.errors import TilthouseError
from warehouse.language import _, local_digits, ngettext, pgettext
from warehouse.language.stored import translated
from warehouse.settings.plants import EXAMPLE_PLANT

_MOST_IN_FULL = 3


def design_name(design: str) -> str:
    """In English it is the id, as the settings have it."""
    return {
        "horizontal": pgettext("design", "horizontal"),
        "latitude": pgettext("design", "latitude"),
        "annual": pgettext("design", "annual"),
        "winter": pgettext("design", "winter"),
        "worst_month": pgettext("design", "worst_month"),
        "seasonal": pgettext("design", "seasonal"),
        "monthly": pgettext("design", "monthly"),
        "smallest_reactor": pgettext("design", "smallest_reactor"),
        "given": pgettext("design", "given"),
        "tracker": pgettext("design", "tracker"),
        "least_cost": pgettext("design", "least_cost"),
    }[design]


def sizing_name(sizing: str) -> str:
    return {
        "annual_mean": pgettext("sizing", "annual_mean"),
        "worst_month": pgettext("sizing", "worst_month"),
        "fixed": pgettext("sizing", "fixed"),
        "least_cost": pgettext("sizing", "least_cost"),
    }[sizing]


def leading_design(designs: list[Row]) -> Row:
    """A plant's recommended design, or else the one whose verdict `site_summary` gives."""
    return max(designs, key=lambda row: row["is_recommended"])


def headline_plants(results: SiteResults, only: str | None = None) -> Iterator[tuple[str, Row]]:
    """A label and the leading design for each of the user's plants, or else for the example; or for one by name."""
    plants = grouped(where(results["designs"], plant=only) if only else results["designs"], "plant")
    for name in [name for name in plants if name != EXAMPLE_PLANT] or plants:
        yield _("Example plant") if name == EXAMPLE_PLANT else _("Plant"), leading_design(plants[name])


def demand(design: Row) -> str:
    """As in "100 m³ a day", or "50 to 100 m³ a day in 4 months". The year's mean would hide a harvest."""
    count = sum(map(bool, design["monthly_demands_m3_day"] or ()))
    volume = _daily_demand(design)
    if 0 < count < 12:
        return ngettext(
            "{volume} m³ a day in {count} month", "{volume} m³ a day in {count} months", count, volume=volume
        )
    return _("{volume} m³ a day", volume=volume)


def _daily_demand(design: Row) -> str:
    demands = list(filter(None, design["monthly_demands_m3_day"] or [design["demand_m3_day"]]))
    low, high = (local_digits(f"{end:,.10g}") for end in (min(demands), max(demands)))
    return low if low == high else _("{low} to {high}", low=low, high=high)


def plant_caveats(design: Row) -> Iterator[str]:
    if design["is_indicative"]:
        yield _("indicative: {reason}", reason=translated(design["indicative_reason"]))
    if words := stand_in([design["temperature_source"]]):
        yield _("air temperature {source}", source=translated(words))
    if not design["turnaround_h"] and design["flow"] != "continuous":
        yield _("no time to drain and refill")


def lines(results: SiteResults, plant: str | None = None) -> Iterator[Line]:
    plants = list(headline_plants(results, plant))
    if len(plants) > _MOST_IN_FULL:
        command = f"`tilthouse site show {results.site_id}`"
        yield _("Plants"), _("{count}; {command} ends with a table of them", count=len(plants), command=command)
    else:
        for label, design in plants:
            yield from _plant_lines(results, label, design)
    yield from disinfection.lines(results)


def _plant_lines(results: SiteResults, label: str, design: Row) -> Iterator[Line]:
    yield label, f"{design['plant']}, {demand(design)}: {_size(results, design)}"
    yield "", translated(design["verdict"])
    if advice := buffer_advice(results, design):
        yield "", advice
    if caveats := "; ".join(plant_caveats(design)):
        yield "", caveats
    if design["is_recommended"] and design["cost_per_m3"] is not None:
        yield _("It costs"), f"{costs.per_m3(results, design)}: {costs.outlay(design)}"
        if caveat := costs.cost_caveat(design):
            yield "", caveat
    if cheaper := costs.cheaper_design(results["designs"], design):
        yield _("Least cost"), costs.beside(cheaper, design)


def sizes(results: SiteResults, design: Row) -> tuple[str, str, str]:
    """A recommended design's reactor, collector area and buffer, with their ranges."""
    area, buffer = (range_of(results, name, name=design["plant"]) for name in ("collector_area_m2", "buffer_m3"))
    return (
        ranged(design["reactor_m3"], area),
        ranged(design["collector_area_m2"], area),
        ranged(design["buffer_m3"], buffer),
    )


def buffer_advice(results: SiteResults, design: Row) -> str:
    """Which end to build to, where no day behind the buffer was observed. Its central value is then often too small."""
    found = range_of(results, "buffer_m3", name=design["plant"])
    if design["observed_days"] or not found or found["high"] is None:
        return ""
    return _("Build the buffer tank to the high end of its range, or measure the radiation first.")


def _size(results: SiteResults, design: Row) -> str:
    if not design["is_recommended"]:
        return _("no size")
    moving = _("by a tracker") if design["azimuth_deg"] is None else pgettext("tilt", "adjusted")
    tilt = moving if design["tilt_deg"] is None else f"{design['tilt_deg']}°"
    if design["collector"]:
        mount = {"azimuth_deg": design["azimuth_deg"], "collector": design["collector"]}
        tilt = _("{tilt} towards {azimuth_deg}° on {collector}", tilt=tilt, **mount)
    reactor, area, buffer = sizes(results, design)
    return _(
        "tilt {tilt}, reactor {reactor} m³, collector {area} m², buffer {buffer} m³",
        tilt=tilt,
        reactor=reactor,
        area=area,
        buffer=buffer,
    )


def tables(results: SiteResults, plant: str | None = None) -> Iterator[tuple[str, TextTable]]:
    """Under a title each: every disinfection rule's months, one plant's alternatives, and a row for each of several.

    The one plant is `plant`, or else the only one in the headline.
    """
    yield from disinfection.tables(results)
    plants, headline = grouped(results["designs"], "plant"), [row["plant"] for _label, row in headline_plants(results)]
    if plant is not None and plant not in plants:
        known = f"it has {', '.join(plants)}" if plants else "it has none"
        raise TilthouseError(f"Site {results.site_id} has no results for a plant {plant!r}; {known}.")
    if (plant or len(headline) == 1) and (designs := plants[plant or headline[0]])[0]["batches"]:
        in_order = sorted(designs, key=lambda row: (row["sizing"], row["reactor_m3"] or math.inf))
        title = marked_indicative(_("Plant {plant}", plant=designs[0]["plant"]), designs[0])
        yield title, [_alternative(row) for row in in_order]
    if plant is None and len(plants) > 1:
        leading = [leading_design(plants[name]) for name in sorted(plants, key=lambda name: name == EXAMPLE_PLANT)]
        title = _("Plants, each as recommended; * is indicative. --plant NAME gives one's caveats and alternatives")
        yield title, [_plant_row(results, row) for row in leading]


def _plant_row(results: SiteResults, row: Row) -> dict[str, str]:
    is_indicative = row["is_indicative"] or row["is_uv_indicative"] or row["cost_indicative_reason"]
    cells = {
        _("design"): design_name(row["design"]),
        **_size_cells(row),
        _("land m²"): number(row["land_m2"]),
        _("per m³"): costs.priced(row),
        _("least cost"): costs.priced(costs.cheaper_design(results["designs"], row)),
    }
    return {
        _("plant"): row["plant"] + ("*" if is_indicative else ""),
        _("m³/day"): _daily_demand(row),
        **(cells if row["is_recommended"] else dict.fromkeys(cells, "")),
        _("verdict"): translated(row["verdict"]),
    }


def _size_cells(row: Row) -> dict[str, str]:
    return {
        _("tilt"): number(row["tilt_deg"], unit="°"),
        _("reactor m³"): number(row["reactor_m3"], 2),
        _("area m²"): number(row["collector_area_m2"], 1),
        _("buffer m³"): number(row["buffer_m3"], 1),
    }


def _alternative(row: Row) -> dict[str, str]:
    shortfall = _("too small") if (row["surplus_m3"] or 0) < 0 else ""
    return {
        _("sizing"): sizing_name(row["sizing"]),
        _("design"): design_name(row["design"]),
        **_size_cells(row),
        _("batch h"): number(row["treatment_time_h"], 2),
        _("surplus m³/year"): number(row["surplus_m3"]),
        _("swing m³/day"): number(row["swing_m3_day"], 1),
        _("H₂O₂ kg/year"): number(row["peroxide_dosed_kg"]),
        _("per m³"): costs.priced(row),
        _("note"): _("recommended") if row["is_recommended"] else shortfall,
    }
