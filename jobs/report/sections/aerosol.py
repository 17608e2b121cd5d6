"""The sections of a site's page on its atmosphere."""

from jobs.report import charts
from jobs.report.blocks import CHANGE, PERCENT, Blocks, Text, number, section, sentences, table
from jobs.report.charts import by_month
from jobs.report.site_data import SiteData
from jobs.summary.aerosol import CONDITIONS, UV_CAVEAT, caveats
from jobs.summary.results import Row, grouped, where

QUANTITIES = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "uv": "UV", "poa": "In plane", "cpv": "CPV"}
_CONSTITUENTS = (
    ("Aerosol", "optical depth at 500 nm", "aod500", "aod_source", 3),
    ("Water vapour", "cm", "precipitable_water_cm", "water_source", 2),
    ("Ozone", "Dobson units", "ozone_du", "ozone_source", 0),
)


@section("Atmosphere", "Load irradiance, or an AERONET, NSRDB or NASA POWER file with aerosol.")
def atmosphere(site: SiteData) -> Blocks:
    months = where(site["atmosphere"], dataset=site.summary["aerosol_dataset"] or site.summary["uv_dataset"])
    assumed = []
    for title, unit, key, source, decimals in _CONSTITUENTS:
        if months and months[0][source] == "assumed":
            assumed.append(title.lower())
            continue
        filled = ", ".join(row["name_north"][:3] for row in months if row[source] == "interpolated")
        note = f"Interpolated in {filled}." if filled else ""
        yield charts.lines(title, unit, {title: by_month(months, key)}, number(decimals), note=note)
    clouds = {"Cloud": by_month(where(site["atmosphere"], dataset=site.summary["uv_dataset"]), "cloudiness_pct")}
    yield charts.lines("Cloud", "% of daylight with the sun hidden", clouds, PERCENT, note="Estimated from irradiance.")
    if assumed:
        advice = "Load an AERONET, NSRDB or NASA POWER file to see them by month."
        yield Text(f"Assumed here: {', '.join(assumed)}. {advice}", "missing")


@section(
    "Aerosol losses",
    "Load aerosol data (AERONET, NSRDB, CAMS or monthly means), "
    "or borrow a neighbour's with `tilthouse site set --aerosol-from`.",
)
def aerosol(site: SiteData) -> Blocks:
    for (dataset, basis), rows in grouped(site["aerosol"], "dataset", "basis").items():
        level = f", AERONET level {rows[-1]['quality_level']}" if rows[-1]["quality_level"] else ""
        yield Text(f"{dataset}, {basis}{level}", "heading")
        yield Text(_caveat(rows), "caveat")
        quantities = sorted({row["quantity"] for row in rows}, key=lambda one: ([*QUANTITIES, one].index(one), one))
        by_period = [
            where(of_period, quantity="ghi")[0]
            | {"name": site.period_name(of_period[0])}
            | {row["quantity"]: row["change_vs_clean_pct"] for row in of_period}
            for of_period in grouped([row for row in rows if row["kind"] != "month"] or rows, "period").values()
        ]
        yield table(
            "Change against a clean atmosphere",
            by_period,
            ("Period", "name"),
            ("AOD", "aod500", number(2)),
            *((_name(one), one, CHANGE) for one in quantities),
            ("Forcing, W/m²", "forcing_w_m2", number(sign="+")),
        )
        drawn = [one for one in quantities if one in ("ghi", "dni", "uv", "poa")]
        monthly = {_name(one): by_month(where(rows, quantity=one), "change_vs_clean_pct") for one in drawn}
        yield charts.lines("Change by month", "% of the clean sky", monthly, CHANGE)
        if hours := where(site["aerosol_hours"], dataset=dataset, basis=basis):
            hourly = {
                _name(one): {row["solar_hour"]: row["change_vs_clean_pct"] for row in where(hours, quantity=one)}
                for one in drawn
            }
            labels = {float(hour): str(hour) for hour in sorted({row["solar_hour"] for row in hours})}
            title, note = "Change by hour, over the year", "A plane with the sun behind it gains from haze."
            yield charts.lines(title, "% of the clean sky", hourly, CHANGE, labels, "Solar hour", note)


def _name(quantity: str) -> str:
    return QUANTITIES.get(quantity) or f"PV {quantity.removeprefix('pv_')}"


def _caveat(rows: list[Row]) -> str:
    clauses = [f"{CONDITIONS}, against a clean atmosphere of optical depth {rows[-1]['clean_aod500']:g}"]
    if where(rows, quantity="uv"):
        clauses.append(UV_CAVEAT)
    clauses += caveats(rows[-1])
    if where(rows, quantity="cpv"):
        clauses.append("the concentrator's thermal constants are indicative")
    return sentences(clauses)
