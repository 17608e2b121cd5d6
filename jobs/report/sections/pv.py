"""The section of a site's page on PV yield and soiling."""

from jobs.report import charts
from jobs.report.blocks import PERCENT, TILT, Blocks, number, section, table, words
from jobs.report.site_data import SiteData
from jobs.summary.pv import soiling_basis
from jobs.summary.results import grouped, where
from tiltcore.pv.power import STEPS


@section("PV and soiling", "Load a year of GHI or sunshine hours; UV alone is not enough.")
def yields(site: SiteData) -> Blocks:
    by_system = grouped(site["yields"], "system")
    monthly = {system: charts.by_month(rows, "specific_yield_kwh_kwp") for system, rows in by_system.items()}
    note = "The table below says which are indicative."
    yield charts.lines("Yield by month", "kWh per kWp", monthly, number(), note=note)
    if planes := [row for row in site["soiling"] if row["plane"] != "gomes" or "no meaning" not in (row["note"] or "")]:
        yield table(
            f"With soiling. Indicative: {soiling_basis(planes[0])}",
            sorted(planes, key=lambda row: row["shortfall_pct"]),
            ("Plane", "plane", words),
            TILT,
            ("Soiling loss", "soiling_loss_pct", PERCENT),
            ("Below the best", "shortfall_pct", PERCENT),
        )
    yield table(
        "The year, and the loss at each step",
        where(site["yields"], period="year") or site["yields"],
        ("System", "system"),
        ("Period", "name_north"),
        ("kWh", "energy_kwh"),
        ("kWh per kWp", "specific_yield_kwh_kwp"),
        *((step.capitalize(), f"{step}_loss_pct", PERCENT) for step in ("shading", *STEPS)),
        ("Indicative, as", "indicative_reason"),
    )
