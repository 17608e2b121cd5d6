"""The section of a site's page on PV yield and soiling."""

from collections.abc import Iterator

from jobs.compare.ranking import PER_KWP, PV_MEASURES, are_alike
from jobs.report import charts, pv_charts
from jobs.report.blocks import CHANGE, PERCENT, Blocks, Cell, ReportColumn, Text, number, section, size, table
from jobs.report.sections import spread
from jobs.report.site_data import SiteData
from jobs.report.table_columns import label_from, tilt_column
from jobs.summary import pv
from jobs.summary.results import Row, grouped, where
from warehouse.language import N_, _
from warehouse.language.stored import translated

_MOST_LINES = 4
_MEASURES = {
    "value": (N_("Value"), number()),
    "value_per_kwp": (N_("Value per kWp"), size),
    "self_consumed_kwh": (N_("Self-consumed, kWh"), number()),
    "self_consumed_kwh_kwp": (N_("Self-consumed, kWh per kWp"), number()),
    "worst_month_kwh_day": (N_("Worst month, kWh a day"), size),
    "worst_month_kwh_kwp_day": (N_("Worst month, kWh per kWp a day"), size),
    "energy_kwh": ("kWh", number()),
    "specific_yield_kwh_kwp": (N_("kWh per kWp"), number()),
    "energy_kwh_m2": (N_("kWh per m²"), size),
    "performance_ratio_pct": (N_("Performance ratio"), PERCENT),
}
_EACH_STEP = N_("The change at each step, from irradiation to AC energy")
_SOILED_PLANES = {"optimum": N_("optimum"), "clean_optimum": N_("clean optimum"), "roof": N_("roof"), "gomes": "gomes"}
_ALWAYS_SHOWN = ("energy_kwh", "specific_yield_kwh_kwp", "energy_kwh_m2", "value", "self_consumed_kwh")


@section(N_("PV and soiling"), N_("Load a year of GHI or sunshine hours; UV alone is not enough."))
def yields(site: SiteData) -> Blocks:
    ranked, headline = pv.ranking(site), pv.headline_system(site)
    if not (ranked and headline):
        yield from _without_a_year(site)
        return
    name = headline["system"]
    yield from _ranked_table(ranked, name)
    yield from _objectives(site)
    yield pv_charts.losses(_("Losses of {system}", system=name), headline)
    are_hours_modelled = any(row["step"] != "subdaily" for row in where(site["datasets"], dataset=headline["dataset"]))
    hours = where(site["pv_hours"], system=name)
    yield pv_charts.month_by_hour(_("Power of {system} by month and hour", system=name), hours, are_hours_modelled)
    yield from _by_month(site, [headline, *ranked.years])
    yield from _soiling(site)
    yield table(_(_EACH_STEP), list(map(_changes, ranked.years)), (_("System"), "system"), *_change_columns())
    yield from spread.of_systems(site)


def _without_a_year(site: SiteData) -> Blocks:
    yield from _by_month(site, site["yields"])
    yield from _soiling(site)
    yield table(
        _(_EACH_STEP),
        [_changes(row) | {"period": site.period_name(row)} for row in site["yields"]],
        *(
            (_("System"), "system"),
            (_("Period"), "period"),
            ("kWh", "energy_kwh"),
            (_("kWh per kWp"), "specific_yield_kwh_kwp"),
        ),
        *_change_columns(),
        (_("Indicative, as"), "indicative_reason", translated),
    )


def _change_columns() -> list[ReportColumn]:
    return [ReportColumn(_(name), column, CHANGE) for name, column, _sign in pv_charts.STEPS]


def _changes(row: Row) -> Row:
    """A step that a system does not have is left blank."""
    return row | {column: sign * row[column] if row[column] else None for _name, column, sign in pv_charts.STEPS}


def _ranked_table(ranked: pv.Ranking, headline: str) -> Blocks:
    rows = [row | _named(row) | {"is_marked": row["system"] == headline} for row in ranked.years]
    measures = dict.fromkeys((ranked.measure, *_ALWAYS_SHOWN, "performance_ratio_pct"))
    yield table(
        _("The systems, ranked by {measure}", measure=_(PV_MEASURES[ranked.measure])),
        rows,
        (_("System"), "name"),
        *((_(_MEASURES[key][0]), key, _MEASURES[key][1]) for key in measures),
        (_("Irradiation, kWh/m²"), "unshaded_poa_kwh_m2"),
        ("kWp", "rated_kwp", size),
        (_("Ground covered"), "ground_coverage_ratio", lambda ratio: f"{100 * ratio:.0f} %"),
        (_("Plane"), "plane"),
        marked="is_marked",
        is_sortable=True,
    )
    yield Text(" ".join(_notes(ranked)), "note")
    by_reason = grouped((row for row in rows if row["is_indicative"]), "indicative_reason")
    if caveats := [
        _("* Indicative, as {reason}: {systems}.", reason=translated(reason), systems=_names(alike))
        for reason, alike in by_reason.items()
    ]:
        yield Text(" ".join(caveats), "caveat")


def _notes(ranked: pv.Ranking) -> Iterator[str]:
    rows = ranked.years
    yield _("Figures are for a year, and irradiation is before shade. The marked system is the site's headline.")
    if any(row["area_m2"] for row in rows):
        yield _("kWh per m² is the energy over the area of the roof or plot.")
    by_currency = grouped((row for row in rows if row["value"] is not None), "currency")
    for currency in filter(None, by_currency):
        if len(by_currency) == 1:
            yield _("Values are in {currency}.", currency=currency)
        else:
            yield _(
                "The value of {systems} is in {currency}.", systems=_names(by_currency[currency]), currency=currency
            )
    yield from pv.metering_notes(rows)
    if ranked.measure in PER_KWP and not are_alike(ranked.rivals, "rated_kwp"):
        yield _("More kWp cost more to build, which the rank leaves out.")
    if len(ranked.rivals) < len(rows):
        yield _("The built-in examples have no rank.")


def _names(rows: list[Row]) -> str:
    return ", ".join(row["system"] for row in rows)


def _named(row: Row) -> Row:
    name = f"{row['rank']}.\N{NO-BREAK SPACE}{row['system']}" if row["rank"] else row["system"]
    return {"name": name + ("*" if row["is_indicative"] else ""), "plane": Cell(pv.mounting(row), None, "long")}


def _objectives(site: SiteData) -> Blocks:
    rows = [
        row
        | {
            "best": pv.plane(row["tilt_deg"], row["azimuth_deg"]),
            "plain": pv.plane(row["plain_tilt_deg"], row["plain_azimuth_deg"]),
            "tilts": pv.near_best_tilts(row),
            "azimuths": pv.near_best_azimuths(row),
        }
        for row in site["pv_optima"]
    ]
    yield table(
        _("Planes chosen for an objective, against those for irradiation"),
        rows,
        *((_("System"), "system"), (_("For"), "objective", label_from(pv.OBJECTIVES)), (_("Best plane"), "best")),
        *((_("Gain"), "gain_pct", CHANGE), (_("Tilts within 1 %"), "tilts"), (_("Azimuths within 1 %"), "azimuths")),
        *((_("For irradiation"), "plain"), (_("Change in energy"), "energy_change_pct", CHANGE)),
    )
    for caveat, alike in grouped((row for row in rows if row["caveat"]), "caveat").items():
        yield Text(_("For {systems}, {caveat}.", systems=_names(alike), caveat=translated(caveat)), "caveat")


def _by_month(site: SiteData, in_order: list[Row]) -> Blocks:
    by_system = grouped(site["yields"], "system")
    shown = list(dict.fromkeys(row["system"] for row in in_order))[:_MOST_LINES]
    monthly = {system: charts.by_month(by_system[system], "specific_yield_kwh_kwp") for system in shown}
    note = ""
    if len(shown) < len(by_system):
        note = _("It shows {shown} of the {count} systems.", shown=len(shown), count=len(by_system))
    yield charts.lines(_("Yield by month"), _("kWh per kWp"), monthly, number(), note=note)


def _soiling(site: SiteData) -> Blocks:
    if planes := [row for row in site["soiling"] if row["plane"] != "gomes" or "no meaning" not in (row["note"] or "")]:
        yield table(
            _("With soiling. Indicative: {basis}", basis=pv.soiling_basis(planes[0])),
            sorted(planes, key=lambda row: row["shortfall_pct"]),
            (_("Plane"), "plane", label_from(_SOILED_PLANES)),
            tilt_column(),
            (_("Soiling loss"), "soiling_loss_pct", PERCENT),
            (_("Below the best"), "shortfall_pct", PERCENT),
        )
        notes = dict.fromkeys(translated(row["note"]) for row in planes if row["note"])
        yield from (Text(note, "caveat") for note in notes)
