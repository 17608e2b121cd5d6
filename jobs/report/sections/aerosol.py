"""The sections of a site's page on its air."""

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    PERCENT,
    Blocks,
    PageSection,
    Text,
    grouped,
    number,
    section,
    table,
    where,
)
from jobs.report.charts import by_month
from jobs.report.facts import Facts

QUANTITIES = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "uv": "UV", "poa": "In plane", "cpv": "CPV"}


def atmosphere(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        summary = facts.summary
        months = where(facts["atmosphere"], dataset=summary["aerosol_dataset"] or summary["uv_dataset"])
        for title, unit, key, source, decimals in (
            ("Aerosol", "optical depth at 500 nm", "aod500", "aod_source", 3),
            ("Water vapour", "cm", "precipitable_water_cm", "water_source", 2),
            ("Ozone", "Dobson units", "ozone_du", "ozone_source", 0),
        ):
            if months and months[0][source] != "assumed":
                filled = ", ".join(row["name_north"][:3] for row in months if row[source] == "interpolated")
                yield charts.lines(
                    title,
                    unit,
                    {title: by_month(months, key)},
                    number(decimals),
                    note=filled and f"Interpolated in {filled}.",
                )
        clouds = by_month(where(facts["atmosphere"], dataset=summary["uv_dataset"]), "cloudiness_pct")
        yield charts.lines(
            "Cloud", "% of daylight with the sun hidden", {"Cloud": clouds}, PERCENT, note="Estimated from the light."
        )
        assumed = [name for name in ("aod", "water", "ozone") if months and months[0][f"{name}_source"] == "assumed"]
        if assumed:
            named = ", ".join(assumed).replace("aod", "aerosol")
            yield Text(
                f"Assumed here: {named}. Load an AERONET, NSRDB or NASA POWER file to see them by month.", "missing"
            )

    return section("Atmosphere", blocks(), "Load light, or an AERONET, NSRDB or NASA POWER file with aerosol.")


def aerosol(facts: Facts) -> PageSection:
    def name(quantity: str) -> str:
        return QUANTITIES.get(quantity) or f"PV {quantity.removeprefix('pv_')}"

    def blocks() -> Blocks:
        for (dataset, basis), rows in grouped(facts["aerosol"], "dataset", "basis").items():
            last = rows[-1]
            yield Text(
                f"{dataset}, {basis}" + f", AERONET level {last['quality_level']}" * bool(last["quality_level"]),
                "heading",
            )
            caveats = [
                f"For clear skies with the sun above 10°, against clean air of optical depth {last['clean_aod500']:g}.",
                "SPECTRL2 may overstate the loss of UV." * bool(where(rows, quantity="uv")),
                f"Indicative: it assumes {last['assumed_inputs']}." * bool(last["assumed_inputs"]),
                f"{last['interpolated_month_count']} of the months are interpolated."
                * bool(last["interpolated_month_count"]),
                "The concentrator's thermal constants are indicative." * bool(where(rows, quantity="cpv")),
            ]
            yield Text(" ".join(filter(None, caveats)), "caveat")
            quantities = sorted({row["quantity"] for row in rows}, key=lambda one: ([*QUANTITIES, one].index(one), one))
            by_period = [
                {
                    "name": facts.period_name(of_period[0]),
                    "aod500": of_period[0]["aod500"],
                    "forcing": where(of_period, quantity="ghi")[0]["forcing_w_m2"],
                }
                | {row["quantity"]: row["change_vs_clean_pct"] for row in of_period}
                for of_period in grouped([row for row in rows if row["kind"] != "month"] or rows, "period").values()
            ]
            columns = [(name(one), one, CHANGE) for one in quantities]
            yield table(
                "Change against clean air",
                by_period,
                ("Period", "name"),
                ("AOD", "aod500", number(2)),
                *columns,
                ("Forcing, W/m²", "forcing", number(sign="+")),
            )
            drawn = [one for one in quantities if one in ("ghi", "dni", "uv", "poa")]
            monthly = {name(one): by_month(where(rows, quantity=one), "change_vs_clean_pct") for one in drawn}
            yield charts.lines("Change by month", "% of the clean sky", monthly, CHANGE)
            if hours := where(facts["aerosol_hours"], dataset=dataset, basis=basis):
                hourly = {
                    name(one): {row["solar_hour"]: row["change_vs_clean_pct"] for row in where(hours, quantity=one)}
                    for one in drawn
                }
                labels = {float(hour): str(hour) for hour in sorted({row["solar_hour"] for row in hours})}
                yield charts.lines(
                    "Change by hour, over the year",
                    "% of the clean sky",
                    hourly,
                    CHANGE,
                    labels,
                    "Solar hour",
                    "A plane with the sun behind it gains from haze.",
                )

    advice = (
        "Load aerosol data (AERONET, NSRDB, CAMS or monthly means), "
        "or borrow a neighbour's with `tilthouse site set --aerosol-from`."
    )
    return section("Aerosol losses", blocks(), advice)
