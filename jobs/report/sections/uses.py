"""The sections of a site's page on what its light is used for: treatment, disinfection and PV."""

from jobs.report import charts
from jobs.report.blocks import (
    DEGREES,
    LOAD_LIGHT,
    PERCENT,
    Blocks,
    PageSection,
    Text,
    grouped,
    number,
    section,
    size,
    table,
    where,
    words,
)
from jobs.report.charts import by_month
from jobs.report.facts import Facts
from tiltcore.pv.power import STEPS

_DRAWN_DESIGNS = ("horizontal", "annual", "worst_month", "monthly")


def treatment(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        for plant, designs in grouped(facts["designs"], "plant").items():
            best = max(designs, key=lambda row: row["is_recommended"])
            yield Text(f"Plant {plant}" + f", on collector {best['collector']}" * bool(best["collector"]), "heading")
            yield Text(f"Indicative: {best['indicative_reason']}.", "caveat") if best["is_indicative"] else None
            if not best["batches"]:
                yield Text(best["verdict"])
                continue
            months = where(facts["capacity"], plant=plant, sizing=best["sizing"])
            drawn = dict.fromkeys((best["design"], *_DRAWN_DESIGNS))
            for title, unit, key, show in (
                ("Treatment time", "hours a batch", "treatment_time_h", number(2)),
                ("Batches", "batches a month", "batches", size),
                (
                    f"Surplus, sized for the {words(best['sizing']).replace('fixed', 'given volume')}",
                    "m³ a month",
                    "surplus_m3",
                    size,
                ),
            ):
                yield charts.lines(
                    title, unit, {words(name): by_month(where(months, design=name), key) for name in drawn}, show
                )
            yield table(
                "Alternatives; the recommended one is marked",
                sorted(
                    designs, key=lambda row: (row["sizing"] != best["sizing"], row["sizing"], row["reactor_m3"] or 0)
                ),
                *(("Sized for", "sizing", words), ("Design", "design", words), ("Tilt", "tilt_deg", DEGREES)),
                *(
                    ("Reactor, m³", "reactor_m3", size),
                    ("Area, m²", "collector_area_m2", size),
                    ("Buffer, m³" if best["observed_days"] else "Buffer without cloudy spells, m³", "buffer_m3", size),
                ),
                *(
                    ("Batches a year", "batches"),
                    ("Surplus, m³ a year", "surplus_m3"),
                    ("Swing, m³ a day", "swing_m3_day", size),
                ),
                ("H₂O₂, kg a year", "peroxide_dosed_kg"),
                marked="is_recommended",
            )

    return section(
        "Water treatment", blocks(), f"It needs a year of light, and a [plants.NAME] in tilthouse.toml. {LOAD_LIGHT}"
    )


def disinfection(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        for name, rows in grouped(facts["sodis"], "parameters").items():
            rule, flat, tilted = rows[0], where(rows, plane="horizontal"), where(rows, plane="optimum")
            yield Text(f"Rule {name}: {rule['required_dose_wh_m2']:g} Wh/m² in {rule['waveband']}", "heading")
            unverified = " Indicative: the rule's constants are unverified." * rule["is_indicative"]
            yield Text(f"This says whether an exposure rule is met, never that water is safe.{unverified}", "caveat")
            doses = {
                "Best tilt": by_month(tilted, "dose_wh_m2_day"),
                "Flat": by_month(flat, "dose_wh_m2_day"),
                "Required": by_month(flat, "required_dose_wh_m2"),
            }
            yield charts.lines("Dose on the mean day", f"Wh/m² in {rule['waveband']}", doses, number())
            shares = {"In one day": by_month(tilted, "one_day_pct"), "In two days": by_month(tilted, "two_day_pct")}
            yield charts.lines("Days with enough, at the best tilt", "% of days", shares, number())
            yield table(
                "By month, at the best tilt",
                tilted,
                *(("Month", "name_north"), ("Tilt", "tilt_deg", DEGREES), ("Water, °C", "temp_water_c")),
                *(
                    ("Hours to the dose", "hours_to_dose_h", number(1)),
                    ("Longest failing run, days", "failing_run_days"),
                    ("Verdict", "verdict"),
                ),
            )

    return section(
        "Solar disinfection", blocks(), f"It needs a month of light, and a rule that is switched on. {LOAD_LIGHT}"
    )


def pv(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        monthly = {
            system: by_month(rows, "specific_yield_kwh_kwp")
            for system, rows in grouped(facts["yields"], "system").items()
        }
        yield charts.lines(
            "Yield by month", "kWh per kWp", monthly, number(), note="The table below says which are indicative."
        )
        if soiling := facts["soiling"]:
            first = soiling[0]
            rate = "an assumed daily rate" if first["method"] == "daily_rate" else "particulates"
            cleaned = f"washed every {first['cleaning_interval_days']} days" + " and by rain" * bool(
                first["rain_source"]
            )
            rows = [row for row in soiling if row["plane"] != "gomes" or "no meaning" not in (row["note"] or "")]
            yield table(
                f"With dirt. Indicative: from {rate}, {cleaned}",
                sorted(rows, key=lambda row: row["shortfall_pct"]),
                *(
                    ("Plane", "plane", words),
                    ("Tilt", "tilt_deg", DEGREES),
                    ("Dirt takes", "soiling_loss_pct", PERCENT),
                    ("Below the best", "shortfall_pct", PERCENT),
                ),
            )
        yield table(
            "The year, and the loss at each step",
            where(facts["yields"], period="year") or facts["yields"],
            *(
                ("System", "system"),
                ("Period", "name_north"),
                ("kWh", "energy_kwh"),
                ("kWh per kWp", "specific_yield_kwh_kwp"),
            ),
            *((step.capitalize(), f"{step}_loss_pct", PERCENT) for step in ("shading", *STEPS)),
            ("Indicative, as", "indicative_reason"),
        )

    return section("PV and soiling", blocks(), "Load a year of GHI or sunshine hours; UV alone is not enough.")
