"""What stands in for weather that a site lacks, as `temperature_source` and `wind_source` name it."""

from collections.abc import Iterable

from warehouse.language.stored import and_joined, coded

ASSUMED, FORMULA, NEARBY = "assumed", "formula", "nearby:"
"""The names of the stand-ins, among those of datasets. A site's id follows `NEARBY`."""


def stand_in(sources: Iterable[str]) -> str | None:
    """Words for the least certain stand-in among values of `temperature_source`; None if all are the site's data."""
    names = {name for source in sources for name in source.split("+")}
    if ASSUMED in names:
        return coded("temperature_assumed", "assumed")
    if FORMULA in names:
        return coded("temperature_from_formula", "estimated from latitude and altitude")
    if site_ids := sorted(name.removeprefix(NEARBY) for name in names if name.startswith(NEARBY)):
        return coded("temperature_from_nearby", "taken from {sites} nearby", sites=and_joined(site_ids))
    return None
