"""How a site's yearly results vary from one year to another."""

from collections.abc import Mapping
from statistics import fmean

from jobs.report import charts
from jobs.report.blocks import CHANGE, DEGREES, LOAD_IRRADIANCE, Blocks, Text, number, section, size, table
from jobs.report.site_data import SiteData
from jobs.report.table_columns import label_from
from jobs.summary.results import BANDS, Row, SiteResults, grouped, where
from warehouse.language import N_, _
from warehouse.language.stored import translated

_OF_PLANES = {
    "best_tilt": N_("Best tilt, °"),
    "irradiation": N_("On the best plane, Wh/m² a day"),
    "horizontal": N_("On a flat plane, Wh/m² a day"),
    "collector_irradiation": N_("On collector {name}, Wh/m² a day"),
}
_OF_SYSTEMS = {"pv_yield": N_("PV system {name}, kWh")}


@section(N_("Year to year"), LOAD_IRRADIANCE)
def of_planes(site: SiteData) -> Blocks:
    known = {row["year"] for row in site["years"]}
    if len(known) > 1:
        labels = {float(year): str(year) for year in range(min(known), max(known) + 1)}
        tilts, changes = {}, {}
        for band, rows in grouped(where(site["years"], facing="equator"), "band").items():
            name, mean = site.band_name(band), fmean(row["long_term_plane_wh_m2_day"] for row in rows)
            tilts[name] = {row["year"]: row["tilt_deg"] for row in rows}
            changes[name] = {row["year"]: 100 * (row["long_term_plane_wh_m2_day"] / mean - 1) for row in rows}
        for title, unit, series, show in (
            (_("Each complete year's irradiation"), _("% over their mean"), changes, CHANGE),
            (_("Each complete year's best tilt"), _("° towards the equator"), tilts, DEGREES),
        ):
            yield charts.lines(title, unit, series, show, labels, _("Year"))
    yield from _exceedances(site, _OF_PLANES)


def of_systems(site: SiteResults) -> Blocks:
    return _exceedances(site, _OF_SYSTEMS)


def _exceedances(site: SiteResults, quantities: Mapping[str, str]) -> Blocks:
    """P50 and P90, or why there are none. `quantities` are of the table `uncertainty`, with their labels."""
    found = [row for band in BANDS for one in quantities for row in where(site["uncertainty"], band=band, quantity=one)]
    rows = [row | {"what": _(quantities[row["quantity"]], **row)} for row in found if row["p50"] is not None]
    if rows:
        yield from _exceedance_table(rows)
    elif found:
        yield Text(_("There is no P50 or P90: {reason}.", reason=translated(found[0]["missing_reason"])), "missing")


def _exceedance_table(rows: list[Row]) -> Blocks:
    bands = [(_("Band"), "band", label_from(BANDS))] if where(rows, band="uv") else []
    yield table(
        _("Nine years in ten exceed P90; the cautious one allows for how few years it rests on"),
        rows,
        *bands,
        (_("In a year"), "what"),
        (_("Years"), "year_count", number()),
        ("P50", "p50", size),
        ("P90", "p90", size),
        (_("Cautious P90"), "p90_cautious", size),
        (_("Lowest"), "lowest", size),
        (_("Highest"), "highest", size),
        (_("Indicative, as"), "indicative_reason", translated),
    )
    yield Text(_("This is the weather alone. The errors of sensors and models come on top."), "caveat")
