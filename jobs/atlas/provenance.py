"""An atlas's row in `atlases`: what it was made from, and which of its figures are only indicative."""

from typing import Any

from jobs.atlas.definition import Definition
from jobs.atlas.grids.grid import Grid
from jobs.atlas.plants import area_indicative_reason, cost_indicative_reason
from warehouse.language.stored import coded
from warehouse.settings import Settings


def atlas_facts(definition: Definition, grid: Grid, settings: Settings, notes: list[str]) -> dict[str, Any]:
    """All its columns but for the counts and the time."""
    topics = settings.compute.topics
    has_disinfection = "water" in topics or "disinfection" in topics
    rule, plant = settings.sodis[definition.rule], definition.plant
    of_the_uv = of_the_rule = coded("atmosphere_assumed", "aerosol or ozone is assumed")
    if rule.has_unverified_constants:
        of_the_rule = coded("rule_unverified", "the rule {rule} has unverified constants", rule=definition.rule)
    return {
        "source": grid.source,
        "uses_stations": definition.uses_stations,
        "resolution": grid.resolution,
        "cell_height_deg": grid.cell_height_deg,
        "cell_width_deg": grid.cell_width_deg,
        "rule": definition.rule if has_disinfection else None,
        "required_days_pct": rule.required_days_pct if has_disinfection else None,
        "turbidity_ntu": rule.turbidity_ntu if has_disinfection else None,
        "system": definition.system if "pv" in topics else None,
        "plant": plant,
        "currency": settings.prices.currency if plant else None,
        "uv_indicative_reason": of_the_uv,
        "disinfection_indicative_reason": of_the_rule if has_disinfection else None,
        "plant_indicative_reason": area_indicative_reason(plant, settings) if plant else None,
        "cost_indicative_reason": cost_indicative_reason(plant, settings) if plant else None,
        "notes": notes,
    }
