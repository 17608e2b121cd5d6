"""The sections of a site's page on water treatment and disinfection."""

from jobs.report import charts
from jobs.report.blocks import LOAD_IRRADIANCE, TILT, Blocks, Text, number, section, size, table, words
from jobs.report.charts import by_month
from jobs.report.site_data import SiteData
from jobs.summary.results import grouped, where
from jobs.summary.water import leading_design, share_of_days

_DRAWN_DESIGNS = ("horizontal", "annual", "worst_month", "monthly")


@section("Water treatment", f"It needs a year of irradiation, and a [plants.NAME] in tilthouse.toml. {LOAD_IRRADIANCE}")
def treatment(site: SiteData) -> Blocks:
    for plant, designs in grouped(site["designs"], "plant").items():
        best = leading_design(designs)
        mount = f", on collector {best['collector']}" if best["collector"] else ""
        yield Text(f"Plant {plant}{mount}", "heading")
        if best["is_indicative"]:
            yield Text(f"Indicative: {best['indicative_reason']}.", "caveat")
        if not best["batches"]:
            yield Text(best["verdict"])
            continue
        months = where(site["capacity"], plant=plant, sizing=best["sizing"])
        sized_for = words(best["sizing"]).replace("fixed", "given volume")
        for title, unit, key, show in (
            ("Treatment time", "hours a batch", "treatment_time_h", number(2)),
            ("Batches", "batches a month", "batches", size),
            (f"Surplus, sized for the {sized_for}", "m³ a month", "surplus_m3", size),
        ):
            drawn = {
                words(name): by_month(where(months, design=name), key) for name in (best["design"], *_DRAWN_DESIGNS)
            }
            yield charts.lines(title, unit, drawn, show)
        yield table(
            "Alternatives; the recommended one is marked",
            sorted(designs, key=lambda row: (row["sizing"] != best["sizing"], row["sizing"], row["reactor_m3"] or 0)),
            ("Sized for", "sizing", words),
            ("Design", "design", words),
            TILT,
            ("Reactor, m³", "reactor_m3", size),
            ("Area, m²", "collector_area_m2", size),
            ("Buffer, m³", "buffer_m3", size),
            ("Batches a year", "batches"),
            ("Surplus, m³ a year", "surplus_m3"),
            ("Swing, m³ a day", "swing_m3_day", size),
            ("H₂O₂, kg a year", "peroxide_dosed_kg"),
            marked="is_recommended",
        )


@section("Solar disinfection", f"It needs a month of irradiation, and a rule that is switched on. {LOAD_IRRADIANCE}")
def disinfection(site: SiteData) -> Blocks:
    for name, rows in grouped(site["sodis"], "parameters").items():
        rule, flat, tilted = rows[0], where(rows, plane="horizontal"), where(rows, plane="optimum")
        yield Text(f"Rule {name}: {rule['required_dose_wh_m2']:g} Wh/m² in {rule['waveband']}", "heading")
        unverified = " Indicative: the rule's constants are unverified." if rule["is_indicative"] else ""
        yield Text(f"This says whether an exposure rule is met, never that water is safe.{unverified}", "caveat")
        shares = {"In one day": by_month(tilted, "one_day_pct"), "In two days": by_month(tilted, "two_day_pct")}
        yield charts.lines("Days with enough, at the best tilt", "% of days", shares, number())
        doses = {
            "Best tilt": by_month(tilted, "dose_wh_m2_day"),
            "Flat": by_month(flat, "dose_wh_m2_day"),
            "Required": by_month(flat, "required_dose_wh_m2"),
        }
        yield charts.lines("Dose on the mean day", f"Wh/m² in {rule['waveband']}", doses, number())
        yield table(
            "By month, at the best tilt",
            tilted,
            ("Month", "name_north"),
            ("Days with enough", "one_day_pct", share_of_days),
            ("In two days", "two_day_pct", share_of_days),
            TILT,
            ("Water, °C", "temp_water_c"),
            ("Hours to the dose", "hours_to_dose_h", number(1)),
            ("Longest failing run, days", "failing_run_days"),
            ("Verdict", "verdict"),
        )
