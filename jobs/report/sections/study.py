"""The sections of a site's page that make a study of a plant's design: how sure it is, and what it assumes."""

from collections.abc import Iterator
from typing import Any

from jobs.report.blocks import LOAD_IRRADIANCE, Blocks, Cell, Text, number, section, table
from jobs.report.sections.cost import NEEDS_A_SIZE
from jobs.report.site_data import SiteData
from jobs.report.svg import tag
from jobs.summary.costs import cost_unit, ranged_cost
from jobs.summary.orientation import UV_SOURCES
from jobs.summary.phrases import number_list
from jobs.summary.ranges import main_cause, range_of, ranged
from jobs.summary.results import Row, grouped, where
from jobs.summary.water import leading_design
from warehouse.catalog.stand_ins import stand_in
from warehouse.language import N_, _, local_digits, pgettext
from warehouse.language.stored import translated
from warehouse.settings.plants import Plant
from warehouse.settings.prices import Prices

_INPUTS = {
    "demand_m3_day": N_("Water to treat, m³ a day"),
    "process": N_("Model of treatment"),
    "parameters": N_("Set of kinetic constants"),
    "uv_energy_kj_l": N_("UV energy needed, kJ/L"),
    "toc_mg_l": N_("Organic carbon of the inflow, mg/L"),
    "mineralisation_pct": N_("Carbon to remove, %"),
    "removal_pct": N_("Pollutant to remove, %"),
    "peroxide_mmol_l": N_("Dose of H₂O₂, mmol/L"),
    "iron_mmol_l": N_("Dose of iron, mmol/L"),
    "reactor": N_("Kind of reactor"),
    "lit_area_m2_m3": N_("Collector for each m³ of water, m²"),
    "tube_diameter_m": N_("Tubes' diameter, m"),
    "concentration_ratio": N_("Concentration ratio"),
    "depth_m": N_("Water's depth, m"),
    "dark_volume_pct": N_("Water in tanks and pipes, %"),
    "reactor_m3": N_("Given volume of the reactor, m³"),
    "flow": N_("Batches or continuous flow"),
    "turnaround_h": N_("Time to drain and refill, hours"),
    "operating_hours": N_("Operating hours, in solar time"),
}
_RATES = {"discount_rate_pct": N_("Discount rate, % a year"), "lifetime_years": N_("Lifetime, years")}
_CHOICES = {
    "photo_fenton": N_("photo-Fenton kinetics"),
    "uv_energy": N_("accumulated UV energy"),
    "first_order": N_("first-order kinetics"),
    "cpc": N_("compound parabolic collector (CPC)"),
    "flat": N_("flat reactor"),
    "raceway": N_("raceway pond"),
    "batch": N_("in batches"),
    "continuous": N_("continuous flow"),
}
_OF_PROCESS = {
    "photo_fenton": ("toc_mg_l", "mineralisation_pct", "peroxide_mmol_l", "iron_mmol_l"),
    "uv_energy": ("uv_energy_kj_l", "toc_mg_l", "mineralisation_pct"),
    "first_order": ("removal_pct", "peroxide_mmol_l", "iron_mmol_l"),
}
_OF_REACTOR = {
    None: ("lit_area_m2_m3",),
    "cpc": ("tube_diameter_m", "concentration_ratio", "dark_volume_pct"),
    "flat": ("depth_m", "dark_volume_pct"),
    "raceway": ("depth_m", "dark_volume_pct"),
}


def _leading(site: SiteData) -> list[Row]:
    return [leading_design(designs) for designs in grouped(site["designs"], "plant").values()]


@section(N_("How sure the design is"), NEEDS_A_SIZE, LOAD_IRRADIANCE)
def ranges(site: SiteData) -> Blocks:
    for design in where(_leading(site), is_recommended=True):
        yield table(
            _("Plant {plant}: the recommended design, with 90 % ranges", **design),
            list(_ranged_results(site, design)),
            (_("Result"), "result"),
            (_("Value and range"), "figure"),
            (_("Main cause of the range"), "cause"),
            (_("The range leaves out"), "leaves_out", translated),
        )
        yield Text(_between_years(site, design), "note")


def _ranged_results(site: SiteData, design: Row) -> Iterator[Row]:
    for name, key, quantity, show in (
        (_("Reactor, m³"), "reactor_m3", "collector_area_m2", ranged),
        (_("Collector, m²"), "collector_area_m2", "collector_area_m2", ranged),
        (_("Buffer, m³"), "buffer_m3", "buffer_m3", ranged),
        (_("Cost, {unit}", unit=cost_unit(design)), "cost_per_m3", "cost_per_m3", ranged_cost),
    ):
        if found := range_of(site, quantity, name=design["plant"]):
            figure = Cell(show(design[key], found), design[key])
            yield {"result": name, "figure": figure, "cause": main_cause(found), "leaves_out": found["leaves_out"]}


def _between_years(site: SiteData, design: Row) -> str:
    years = where(site["uncertainty"], quantity="treatment_capacity", name=design["plant"])
    if not years or years[0]["p90"] is None:
        return _("The ranges are of long-term values. The record has too few years to say how much one year differs.")
    text = _(
        "The ranges are of long-term values. From {year_count} complete years, it can treat {p50:,.0f} m³ in a mean "
        "year and at least {p90:,.0f} m³ in nine years of ten. The demand is {demand_m3:,.0f} m³.",
        demand_m3=design["demand_m3"],
        **years[0],
    )
    reason = translated(years[0]["indicative_reason"])
    return f"{text} {_('Indicative: {reason}.', reason=reason)}" if reason else text


@section(N_("What the design assumes"), NEEDS_A_SIZE, LOAD_IRRADIANCE)
def assumptions(site: SiteData) -> Blocks:
    for design in _leading(site):
        rows = list(_weather(design))
        if site.settings and design["plant"] in site.settings.plants:
            rows = [*_inputs(design, site.settings.plants[design["plant"]]), *_rates(site.settings.prices), *rows]
        else:
            yield Text(_("The plant's settings are not shown, as they may have changed since the results."), "caveat")
        yield table(
            _("Plant {plant}: check each default against your own water and works", **design),
            [dict(zip(("input", "value", "origin", "key"), row, strict=True)) for row in rows],
            (_("Input"), "input"),
            (_("Its value"), "value"),
            (_("Origin"), "origin"),
            (_("Setting"), "key", lambda key: tag("code", key)),
        )


_Assumption = tuple[str, str, str | None, str | None]


def _inputs(design: Row, plant: Plant) -> Iterator[_Assumption]:
    """Only those that this plant's process and reactor use."""
    used = {"demand_m3_day", "process", "reactor", "reactor_m3", "flow", "operating_hours"}
    used |= {*_OF_PROCESS[plant.process], *_OF_REACTOR[plant.reactor]}
    if design["parameters"]:
        used.add("parameters")
    if plant.flow == "batch":
        used.add("turnaround_h")
    example = Plant.built_in.get(design["plant"], {})
    for key, label in _INPUTS.items():
        value = getattr(plant, key)
        if key in used and value is not None:
            is_given = key in plant.model_fields_set and value != example.get(key)
            yield _(label), _shown(key, value), _origin(is_given), key


def _rates(prices: Prices) -> Iterator[_Assumption]:
    for key, label in _RATES.items():
        yield _(label), _shown(key, prices.in_force[key]), _origin(key not in prices.placeholders), f"prices.{key}"


def _weather(design: Row) -> Iterator[_Assumption]:
    yield _("UV"), _(UV_SOURCES[design["uv_source"]]), None, None
    if design["temperature_source"] != "unused":
        words = translated(stand_in([design["temperature_source"]])) or _("from the site's data")
        yield _("Air temperature"), words, None, None
    yield _("Observed days behind the buffer"), number()(design["observed_days"]), None, None


def _origin(is_given: bool) -> str:
    return pgettext("setting", "yours") if is_given else pgettext("setting", "default")


def _shown(key: str, value: Any) -> str:
    if key == "parameters":
        return tag("code", value)
    if isinstance(value, str):
        return _(_CHOICES[value])
    if key == "operating_hours":
        return _("{low} to {high}", low=_shown("", value[0]), high=_shown("", value[1]))
    if isinstance(value, list):
        return number_list(_shown("", one) for one in value)
    return local_digits(f"{value:,.10g}")
