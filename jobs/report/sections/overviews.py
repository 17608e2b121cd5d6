"""What the index opens with, in a report on disinfection or on water treatment."""

from dataclasses import dataclass
from functools import cached_property

from duckdb import DuckDBPyConnection

from jobs.report import advice
from jobs.report.blocks import LOAD_IRRADIANCE, Blocks, Cell, Text, section, size, table
from jobs.report.sections.atlas import MOST_ROWS, linked, named, rows_left_out
from jobs.report.sections.cost import NEEDS_A_SIZE
from jobs.report.sections.water import NEEDS_A_RULE
from jobs.summary.costs import cost_unit, money, ranged_cost
from jobs.summary.results import Row, grouped
from warehouse.db.sqlfiles import query_file, records
from warehouse.language import N_, _
from warehouse.language.stored import translated
from warehouse.settings import Settings


@dataclass(frozen=True)
class FleetData:
    connection: DuckDBPyConnection
    summaries: list[Row]
    """Of `site_summary`, in the order of the index."""
    links: dict[str, str]
    settings: Settings | None
    """None unless all results follow from them."""

    @cached_property
    def sites(self) -> dict[str, Row]:
        """By id, each with its name as a link to its page."""
        return {row["site"]: row | {"name": linked(row, self.links)} for row in named(self.summaries)}


@section(N_("Disinfection calendar"), NEEDS_A_RULE, LOAD_IRRADIANCE)
def calendar(fleet: FleetData) -> Blocks:
    found = records(fleet.connection, query_file("sodis_calendars"))
    if not found:
        return
    yield advice.caution()
    for name, rows in grouped(found[:MOST_ROWS], "parameters").items():
        by_site = {row["site"]: row for row in rows}
        places = [_place(site, by_site[site_id]) for site_id, site in fleet.sites.items() if site_id in by_site]
        rule = max(rows, key=lambda row: row["is_indicative"])
        columns = ((_("Data"), "data"), (_("Warning"), "warning", translated))
        yield advice.calendar(advice.caption(rule, _facing(rows)), _("Site"), places, *columns)
        yield advice.conditions(fleet.settings, name)
    yield rows_left_out(found)
    yield advice.otherwise()
    if any(fleet.sites[row["site"]]["light_source"] in ("estimated", "sunshine") for row in found):
        yield Text(_(advice.AT_THE_LOW_END), "note")
    if left_out := len(fleet.sites) - len({row["site"] for row in found}):
        yield Text(_("Sites without a calendar: {count:,}. Their pages say what they need.", count=left_out), "note")


def _facing(rows: list[Row]) -> str | None:
    """A roof that is given no azimuth faces the equator, which may be north at one site and south at another."""
    if rows[0]["tilt_deg"] and len({row["azimuth_deg"] for row in rows}) > 1:
        return _("on a roof of {tilt_deg}° towards the equator", **rows[0])
    return None


def _place(site: Row, rule: Row) -> Row:
    words = {"name": site["name"], "data": advice.basis(site), "warning": rule["warning"]}
    return words | advice.marks(advice.by_month(rule["months"]))


@section(N_("Cost of treatment"), NEEDS_A_SIZE, LOAD_IRRADIANCE)
def costs(fleet: FleetData) -> Blocks:
    found = records(fleet.connection, query_file("plant_costs"))
    # Only the sites that are stale can be in another currency, and one column must not mix two.
    for rows in grouped(found[:MOST_ROWS], "currency").values():
        yield table(
            _("Each plant's recommended design, in {currency}, with the 90 % range of its cost", **rows[0]),
            [_plant(fleet.sites[row["site"]], row) for row in rows],
            (_("Site"), "name"),
            (_("Plant"), "plant"),
            (_("Cost, {unit}", unit=cost_unit(rows[0])), "cost"),
            (_("To build"), "capital_cost", money),
            (_("A year"), "yearly_cost", money),
            (_("Land, m²"), "land_m2", size),
            (_("Indicative"), "is_indicative"),
            (_("State"), "state"),
            is_sortable=True,
        )
    yield rows_left_out(found)


def _plant(site: Row, row: Row) -> Row:
    cost = Cell(ranged_cost(row["cost_per_m3"], None if row["low"] is None else row), row["cost_per_m3"])
    return row | {"name": site["name"], "cost": cost, "state": _("stale") if site["is_stale"] else None}
