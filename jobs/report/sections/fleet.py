"""The sections of the fleet's page."""

import numpy as np
from duckdb import DuckDBPyConnection

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    Blocks,
    PageSection,
    Row,
    Show,
    Text,
    authors,
    grouped,
    number,
    section,
    size,
    table,
    where,
    words,
)
from jobs.report.svg import tag
from warehouse.catalog.sites import UNGROUPED
from warehouse.db.sqlfiles import records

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


def sites(summaries: list[Row], links: dict[str, str]) -> PageSection:
    def shown(row: Row) -> Row:
        indicative = ["light"] * (row["light_source"] == "sunshine") + [
            name for name, key in _INDICATIVE.items() if row[key]
        ]
        name = tag("a", row["name"], href=links[row["site"]]) if row["site"] in links else row["name"]
        return row | {
            "name": name,
            "indicative": ", ".join(indicative) or None,
            "stale": "stale" if row["is_stale"] else None,
        }

    def blocks() -> Blocks:
        columns = [(name, key, show) for key, (name, show) in HEADLINES.items()]
        caption = "Yearly results towards the equator; select a heading to sort"
        place = (("Site", "name"), ("Latitude", "latitude_deg", number(2, "°")))
        yield table(
            caption,
            list(map(shown, summaries)),
            *place,
            *columns,
            ("Indicative", "indicative"),
            ("State", "stale"),
            is_sortable=True,
        )
        points = [(row["name"], row["longitude_deg"], row["latitude_deg"]) for row in summaries]
        for title, key in (("Best tilt for sunlight", "tilt_deg"), ("Best tilt for UV", "uv_tilt_deg")):
            yield charts.site_map(title, points, [row[key] for row in summaries], DEGREES)

    return section(
        "Sites", blocks() if summaries else (), "There are none yet. Load a weather file with `tilthouse ingest FILE`."
    )


def regressions(connection: DuckDBPyConnection) -> PageSection:
    fits = records(
        connection,
        "from regression_fits join periods using (period) where origin != 'published' "
        "order by site_group, band, sort_order, form desc",
    )
    points = grouped(records(connection, "from regression_predictions order by fit, site"), "fit")
    terms = grouped(records(connection, "from regression_coefficients order by fit, term"), "fit")

    def blocks() -> Blocks:
        for (group, band), rows in grouped(fits, "site_group", "band").items():
            who = "Sites without a group" if group == UNGROUPED else f"Group {group}"
            yield Text(f"{who}: {'UV' if band == 'uv' else 'sunlight'}", "heading")
            if yearly := where(rows, period="year"):
                is_folded = yearly[0]["latitude_input"] != "signed"
                sites = [
                    (
                        row["site"],
                        abs(row["latitude_deg"]) if is_folded else row["latitude_deg"],
                        row["observed_tilt_deg"],
                    )
                    for row in points[yearly[0]["fit"]]
                ]
                x = np.linspace(min(site[1] for site in sites), max(site[1] for site in sites), 40)
                curves = {
                    _named(fit): np.c_[
                        x, sum(term["coefficient"] * x ** term["latitude_power"] for term in terms[fit["fit"]])
                    ]
                    for fit in yearly
                }
                yield charts.scatter(
                    "The yearly tilt", (f"Latitude{', without its sign' * is_folded}, °", "Best tilt, °"), sites, curves
                )
            for form, monthly in grouped([row for row in rows if row["period"] != "year"], "form").items():
                pairs = [
                    (f"{row['site']}, {fit['period']}", row["observed_tilt_deg"], row["predicted_tilt_deg"])
                    for fit in monthly
                    for row in points[fit["fit"]]
                ]
                ends = np.array([[extreme(pair[1] for pair in pairs)] * 2 for extreme in (min, max)])
                reliable = sum(fit["is_reliable"] for fit in monthly)
                note = (
                    "These are the points it was fitted to, which flatter it. "
                    f"At a site left out, {reliable} of the {len(monthly)} fits are reliable."
                )
                yield charts.scatter(
                    f"The monthly tilts: {words(form)}" + " (not reliable)" * (not reliable),
                    ("Best tilt, °", "Fitted tilt, °"),
                    pairs,
                    {"A perfect fit": ends},
                    note,
                )
            errors = (("RMSE", "rmse_deg", number(1, "°")), ("At a site left out", "loo_rmse_deg", number(1, "°")))
            yield table(
                "The yearly fits",
                yearly,
                ("Form", "form", words),
                ("Sites", "site_count"),
                *errors,
                ("Reliable", "is_reliable"),
            )

    return section("Regressions", blocks(), "They need three sites with a year of light in one group.")


def _named(fit: Row) -> str:
    return words(fit["form"]) + " (not reliable)" * (not fit["is_reliable"])


def sunshine(connection: DuckDBPyConnection) -> PageSection:
    rows = records(connection, "select *, rank = 1 as is_best from sunshine_ranking order by site_group, rank")
    errors = (("RMSE, Wh/m² a day", "rmse_wh_m2_day"), ("Bias", "mbe_wh_m2_day", number(sign="+")))
    ranking = table(
        "Pooled over each group; its best is marked",
        rows,
        ("Group", "site_group"),
        ("Model", "model", authors),
        ("Sites", "site_count"),
        *errors,
        marked="is_best",
    )
    return section("Sunshine models", [ranking], "Load sunshine hours, and radiation at the same site or one nearby.")


def health(connection: DuckDBPyConnection) -> PageSection:
    last = """
        select *, status != 'ok' as is_bad from job_runs where status != 'running'
        qualify run_id = max(run_id) over (partition by job) order by job
    """
    stale = records(connection, "from feed_status where stale_reason is not null order by feed, site")
    blocks = [
        table(
            "Each job's last run, as of this snapshot",
            records(connection, last),
            ("Job", "job"),
            ("Outcome", "status"),
            ("Started, UTC", "started_utc"),
            ("Message", "message"),
            marked="is_bad",
        ),
        table(
            "Stale feeds",
            stale,
            ("Feed", "feed"),
            ("Site", "site"),
            ("Last success, UTC", "last_success_utc"),
            ("Why", "stale_reason"),
        ),
    ]
    return section("Job health", blocks, "No job has run yet.")


def changes(before: Headlines | None, now: Headlines) -> PageSection:
    if before is None:
        return section("What changed", [], "This is the first report in this folder.")
    rows = [{"site": site, "what": "A new site", "was": None, "is": None} for site in now if site not in before]
    rows += [{"site": site, "what": "Removed", "was": None, "is": None} for site in before if site not in now]
    rows += [
        {"site": site, "what": name, "was": before[site].get(name, "none"), "is": shown.get(name, "none")}
        for site, shown in now.items()
        if site in before
        for name, _ in HEADLINES.values()
        if before[site].get(name) != shown.get(name)
    ]
    listed = table(
        "Since the previous report",
        rows[:_MOST_CHANGES],
        ("Site", "site"),
        ("What", "what"),
        ("Was", "was"),
        ("Is", "is"),
    )
    more = Text(f"And {len(rows) - _MOST_CHANGES:,} more; see optimum_history.") if len(rows) > _MOST_CHANGES else None
    return section("What changed", [listed, more], "No headline result has changed since the previous report.")
