"""The sections of the fleet's page."""

import numpy as np
from duckdb import DuckDBPyConnection

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    Blocks,
    Cell,
    Figure,
    Show,
    Text,
    authors,
    number,
    section,
    size,
    table,
    words,
)
from jobs.report.svg import tag
from jobs.summary.ranges import tilts, with_range
from jobs.summary.results import Row, grouped, where
from warehouse.catalog.sites import UNGROUPED
from warehouse.db.sqlfiles import query_file, records

HEADLINES: dict[str, tuple[str, Show]] = {
    "tilt_deg": ("Tilt", DEGREES),
    "irradiation_wh_m2_day": ("Wh/m² a day", number()),
    "gain_pct": ("Over flat", CHANGE),
    "uv_tilt_deg": ("UV tilt", DEGREES),
    "uv_irradiation_wh_m2_day": ("UV, Wh/m² a day", number()),
    "reactor_m3": ("Reactor, m³", size),
    "specific_yield_kwh_kwp": ("PV, kWh/kWp", number()),
    "aerosol_dni_change_pct": ("Aerosol on clear-sky DNI", CHANGE),
}
_INDICATIVE = {
    "UV": "is_uv_indicative",
    "reactor": "is_plant_indicative",
    "PV": "is_pv_indicative",
    "aerosol": "is_aerosol_indicative",
}
_MOST_CHANGES = 200

Headlines = dict[str, dict[str, str]]
"""By site and heading, as shown."""


def headlines(summaries: list[Row]) -> Headlines:
    return {
        row["site"]: {name: show(row[key]) for key, (name, show) in HEADLINES.items() if row[key] is not None}
        for row in summaries
    }


@section("Sites", "There are none yet. Load a weather file with `tilthouse ingest FILE`.")
def sites(summaries: list[Row], links: dict[str, str]) -> Blocks:
    if not summaries:
        return
    yield table(
        "Yearly results towards the equator, with 90 % ranges; select a heading to sort",
        [_site_row(row, links) for row in summaries],
        ("Site", "name"),
        ("Latitude", "latitude_deg", number(2, "°")),
        *((name, key, show) for key, (name, show) in HEADLINES.items()),
        ("Indicative", "indicative"),
        ("State", "state"),
        is_sortable=True,
    )
    points = [(row["name"], row["longitude_deg"], row["latitude_deg"]) for row in summaries]
    for title, key in (("Best tilt for sunlight", "tilt_deg"), ("Best tilt for UV", "uv_tilt_deg")):
        yield charts.site_map(title, points, [row[key] for row in summaries], DEGREES)


def _site_row(row: Row, links: dict[str, str]) -> Row:
    indicative = [name for name, key in _INDICATIVE.items() if row[key]]
    if row["light_source"] == "sunshine":
        indicative.insert(0, "irradiation")
    name = tag("a", row["name"], href=links[row["site"]]) if row["site"] in links else row["name"]
    state = "stale" if row["is_stale"] else None
    return row | {"name": name, "indicative": ", ".join(indicative) or None, "state": state} | _ranged_cells(row)


def _ranged_cells(row: Row) -> dict[str, Cell]:
    """Those of the headlines that have a range, with it on a line of its own."""
    texts = {}
    if row["tilt_range_low_deg"] is not None:
        texts["tilt_deg"] = f"{row['tilt_deg']}° ({tilts(row['tilt_range_low_deg'], row['tilt_range_high_deg'])})"
    for name, unit in (("irradiation", "wh_m2_day"), ("uv_irradiation", "wh_m2_day"), ("specific_yield", "kwh_kwp")):
        low, high = (row[f"{name}_range_{end}_{unit}"] for end in ("low", "high"))
        if low is not None:
            texts[f"{name}_{unit}"] = with_range(row[f"{name}_{unit}"], low, high)
    if row["collector_area_range_low_m2"] is not None:
        m3_per_m2 = row["reactor_m3"] / row["collector_area_m2"]
        low, high = (m3_per_m2 * row[f"collector_area_range_{end}_m2"] for end in ("low", "high"))
        texts["reactor_m3"] = with_range(row["reactor_m3"], low, high)
    parts = {key: text.partition(" ") for key, text in texts.items()}
    return {key: Cell(f"{value} " + tag("small", ends), row[key]) for key, (value, _, ends) in parts.items()}


@section("Regressions", "They need three sites with a year of irradiation in one group.")
def regressions(connection: DuckDBPyConnection) -> Blocks:
    own = "from regression_fits join periods using (period) where origin != 'published'"
    fits = records(connection, f"{own} order by site_group, band, sort_order, form desc")
    points = grouped(records(connection, "from regression_predictions order by fit, site"), "fit")
    terms = grouped(records(connection, "from regression_coefficients order by fit, term"), "fit")
    for (group, band), rows in grouped(fits, "site_group", "band").items():
        who = "Sites without a group" if group == UNGROUPED else f"Group {group}"
        yield Text(f"{who}: {'UV' if band == 'uv' else 'sunlight'}", "heading")
        if yearly := where(rows, period="year"):
            yield _yearly_fits(yearly, points[yearly[0]["fit"]], terms)
        for monthly in grouped([row for row in rows if row["period"] != "year"], "form").values():
            yield _monthly_fits(monthly, points)
        errors = (("RMSE", "rmse_deg", number(1, "°")), ("At a site left out", "loo_rmse_deg", number(1, "°")))
        columns = (("Form", "form", words), ("Sites", "site_count"), *errors, ("Reliable", "is_reliable"))
        yield table("The yearly fits", yearly, *columns)


def _yearly_fits(fits: list[Row], points: list[Row], terms: dict[str, list[Row]]) -> Figure:
    sites, x_title = [(row["site"], row["latitude_deg"], row["observed_tilt_deg"]) for row in points], "Latitude, °"
    if fits[0]["latitude_input"] != "signed":
        sites, x_title = [(name, abs(x), y) for name, x, y in sites], "Latitude, without its sign, °"
    x = np.linspace(min(site[1] for site in sites), max(site[1] for site in sites), 40)
    curves = {}
    for fit in fits:
        y = sum(term["coefficient"] * x ** term["latitude_power"] for term in terms[fit["fit"]])
        curves[_form_name(fit, fit["is_reliable"])] = np.c_[x, y]
    return charts.scatter("The yearly tilt", (x_title, "Best tilt, °"), sites, curves)


def _monthly_fits(fits: list[Row], points: dict[str, list[Row]]) -> Figure:
    pairs = [
        (f"{row['site']}, {fit['period']}", row["observed_tilt_deg"], row["predicted_tilt_deg"])
        for fit in fits
        for row in points[fit["fit"]]
    ]
    ends = np.array([[extreme(pair[1] for pair in pairs)] * 2 for extreme in (min, max)])
    reliable = sum(fit["is_reliable"] for fit in fits)
    note = "These are the points it was fitted to, which flatter it."
    note += f" At a site left out, {reliable} of the {len(fits)} fits are reliable."
    title = f"The monthly tilts: {_form_name(fits[0], reliable > 0)}"
    return charts.scatter(title, ("Best tilt, °", "Fitted tilt, °"), pairs, {"A perfect fit": ends}, note)


def _form_name(fit: Row, is_reliable: bool) -> str:
    return words(fit["form"]) if is_reliable else f"{words(fit['form'])} (not reliable)"


@section("Sunshine models", "Load sunshine hours, and radiation at the same site or one nearby.")
def sunshine(connection: DuckDBPyConnection) -> Blocks:
    rows = records(connection, "select *, rank = 1 as is_best from sunshine_ranking order by site_group, rank")
    errors = (("RMSE, Wh/m² a day", "rmse_wh_m2_day"), ("Bias", "mbe_wh_m2_day", number(sign="+")))
    columns = (("Group", "site_group"), ("Model", "model", authors), ("Sites", "site_count"), *errors)
    yield table("Pooled over each group; its best is marked", rows, *columns, marked="is_best")


@section("Job health", "No job has run yet.")
def health(connection: DuckDBPyConnection) -> Blocks:
    runs = records(connection, query_file("last_job_runs"))
    columns = (("Job", "job"), ("Outcome", "status"), ("Started, UTC", "started_utc"), ("Message", "message"))
    yield table("Each job's last run, as of this snapshot", runs, *columns, marked="has_failed")
    stale = records(connection, "from feed_status where stale_reason is not null order by feed, site")
    columns = (("Feed", "feed"), ("Site", "site"), ("Last success, UTC", "last_success_utc"), ("Why", "stale_reason"))
    yield table("Stale feeds", stale, *columns)


@section("What changed", "No headline result has changed since the previous report.")
def changes(before: Headlines | None, now: Headlines) -> Blocks:
    if before is None:
        yield Text("This is the first report in this folder.", "missing")
        return
    rows = [{"site": site, "what": "A new site", "was": None, "is": None} for site in now if site not in before]
    rows += [{"site": site, "what": "Removed", "was": None, "is": None} for site in before if site not in now]
    rows += [
        {"site": site, "what": name, "was": before[site].get(name, "none"), "is": shown.get(name, "none")}
        for site, shown in now.items()
        if site in before
        for name, _ in HEADLINES.values()
        if before[site].get(name) != shown.get(name)
    ]
    columns = (("Site", "site"), ("What", "what"), ("Was", "was"), ("Is", "is"))
    yield table("Since the previous report", rows[:_MOST_CHANGES], *columns)
    if len(rows) > _MOST_CHANGES:
        yield Text(f"And {len(rows) - _MOST_CHANGES:,} more; see optimum_history.")
