"""The sections of a site's page on water treatment and disinfection."""

from jobs.report import charts
from jobs.report.blocks import DEGREES, LOAD_IRRADIANCE, Blocks, Text, number, section, size, table, words
from jobs.report.charts import by_month
from jobs.report.site_data import SiteData
from jobs.summary.costs import cost_unit, money
from jobs.summary.disinfection import as_they_lie, disinfection_warning, lying, month_of, share_of_days
from jobs.summary.results import grouped, where
from jobs.summary.water import design_name, leading_design, sizing_name
from warehouse.language import N_, _
from warehouse.language.stored import translated

_DRAWN_DESIGNS = ("horizontal", "annual", "worst_month", "monthly")
_SURPLUS_TITLES = {
    "annual_mean": N_("Surplus, sized for the annual mean"),
    "worst_month": N_("Surplus, sized for the worst month"),
    "fixed": N_("Surplus, sized for the given volume"),
    "least_cost": N_("Surplus, sized for the least cost"),
}
NEEDS_A_RULE = N_("It needs a month of irradiation, and a rule that is switched on.")


@section(
    N_("Water treatment"), N_("It needs a year of irradiation, and a [plants.NAME] in tilthouse.toml."), LOAD_IRRADIANCE
)
def treatment(site: SiteData) -> Blocks:
    for plant, designs in grouped(site["designs"], "plant").items():
        best = leading_design(designs)
        heading = (
            _("Plant {plant}, on collector {collector}", **best) if best["collector"] else _("Plant {plant}", **best)
        )
        yield Text(heading, "heading")
        if best["is_indicative"]:
            yield Text(_("Indicative: {reason}.", reason=translated(best["indicative_reason"])), "caveat")
        if not best["batches"]:
            yield Text(translated(best["verdict"]))
            continue
        yield table(
            _("Alternatives; the recommended one is marked"),
            sorted(designs, key=lambda row: (row["sizing"] != best["sizing"], row["sizing"], row["reactor_m3"] or 0)),
            (_("Sized for"), "sizing", lambda sizing: words(sizing_name(sizing))),
            (_("Design"), "design", lambda design: words(design_name(design))),
            (_("Tilt"), "tilt_deg", DEGREES),
            (_("Reactor, m³"), "reactor_m3", size),
            (_("Area, m²"), "collector_area_m2", size),
            (_("Buffer, m³"), "buffer_m3", size),
            (_("Batches a year"), "batches"),
            (_("Surplus, m³ a year"), "surplus_m3"),
            (_("Swing, m³ a day"), "swing_m3_day", size),
            (_("H₂O₂, kg a year"), "peroxide_dosed_kg"),
            (_("Cost, {unit}", unit=cost_unit(best)), "cost_per_m3", money),
            marked="is_recommended",
        )
        months = where(site["capacity"], plant=plant, sizing=best["sizing"])
        for title, unit, key, show in (
            (_("Treatment time"), _("hours a batch"), "treatment_time_h", number(2)),
            (_("Batches"), _("batches a month"), "batches", size),
            (_(_SURPLUS_TITLES[best["sizing"]]), _("m³ a month"), "surplus_m3", size),
        ):
            drawn = {
                words(design_name(name)): by_month(where(months, design=name), key)
                for name in (best["design"], *_DRAWN_DESIGNS)
            }
            yield charts.lines(title, unit, drawn, show)


@section(N_("Solar disinfection"), NEEDS_A_RULE, LOAD_IRRADIANCE)
def disinfection(site: SiteData) -> Blocks:
    for rows in grouped(site["sodis"], "parameters").values():
        months, tilted = list(as_they_lie(rows).values()), where(rows, plane="optimum")
        place = lying(months[0])
        # A fitted rule may be in doubt in its dull months alone.
        rule = max(months, key=lambda row: bool(row["warning"]))
        yield Text(_("Rule {parameters}: {required_dose_wh_m2:g} Wh/m² in {waveband}", **rule), "heading")
        if rule["warning"]:
            yield Text(disinfection_warning(rule), "caveat")
        caveat = _("This says whether an exposure rule is met, never that water is safe.")
        if rule["is_indicative"]:
            caveat += " " + _("Indicative: the rule's constants are unverified.")
        yield Text(caveat, "caveat")
        shares = {_("In one day"): by_month(months, "one_day_pct"), _("In two days"): by_month(months, "two_day_pct")}
        yield charts.lines(_("Days with enough, {place}", place=place), _("% of days"), shares, number())
        doses = {
            _("Roof") if months[0]["plane"] == "roof" else _("Flat"): by_month(months, "dose_wh_m2_day"),
            _("Best tilt"): by_month(tilted, "dose_wh_m2_day"),
            _("Required"): by_month(months, "required_dose_wh_m2"),
        }
        if any(row["water_dose_wh_m2_day"] not in (None, row["dose_wh_m2_day"]) for row in months):
            doses[_("In the water")] = by_month(months, "water_dose_wh_m2_day")
        yield charts.lines(_("Dose on the mean day"), _("Wh/m² in {waveband}", **rule), doses, number())
        yield table(
            _("By month, {place}", place=place),
            months,
            (_("Month"), "period", lambda period: month_of(period, is_short=False).capitalize()),
            (_("Days with enough"), "one_day_pct", share_of_days),
            (_("In two days"), "two_day_pct", share_of_days),
            (_("Water, °C"), "temp_water_c"),
            (_("Hours to the dose"), "hours_to_dose_h", number(1)),
            (_("Longest failing run, days"), "failing_run_days"),
            (_("Verdict"), "verdict", translated),
        )
