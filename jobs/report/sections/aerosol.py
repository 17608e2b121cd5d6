"""The sections of a site's page on its atmosphere."""

from jobs.report import charts
from jobs.report.blocks import CHANGE, PERCENT, Blocks, Text, number, section, sentences, table
from jobs.report.charts import by_month
from jobs.report.site_data import SiteData
from jobs.summary.aerosol import CONDITIONS, UV_CAVEAT, caveats, loss_caveats
from jobs.summary.results import Row, grouped, where
from warehouse.language import N_, _, month_name

_QUANTITIES = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "uv": "UV", "poa": N_("In plane"), "cpv": "CPV"}
_BASES = {"modelled": N_("modelled"), "measured": N_("measured")}
_OF_A_SYSTEM = {"power": N_("power"), "dc_power": N_("DC power"), "module_temp_rise": N_("module temperature rise")}
_CONSTITUENTS = (
    (N_("Aerosol"), N_("optical depth at 500 nm"), "aod500", "aod_source", 3),
    (N_("Water vapour"), "cm", "precipitable_water_cm", "water_source", 2),
    (N_("Ozone"), N_("Dobson units"), "ozone_du", "ozone_source", 0),
)


@section(N_("Atmosphere"), N_("Load irradiance, or an AERONET, NSRDB or NASA POWER file with aerosol."))
def atmosphere(site: SiteData) -> Blocks:
    months = where(site["atmosphere"], dataset=site.summary["aerosol_dataset"] or site.summary["uv_dataset"])
    assumed = []
    for title, unit, key, source, decimals in _CONSTITUENTS:
        if months and months[0][source] == "assumed":
            assumed.append(_(title).lower())
            continue
        filled = ", ".join(month_name(row["sort_order"]) for row in months if row[source] == "interpolated")
        note = _("Interpolated in {months}.", months=filled) if filled else ""
        yield charts.lines(_(title), _(unit), {_(title): by_month(months, key)}, number(decimals), note=note)
    clouds = {_("Cloud"): by_month(where(site["atmosphere"], dataset=site.summary["uv_dataset"]), "cloudiness_pct")}
    yield charts.lines(
        _("Cloud"), _("% of daylight with the sun hidden"), clouds, PERCENT, note=_("Estimated from irradiance.")
    )
    if assumed:
        advice = _("Load an AERONET, NSRDB or NASA POWER file to see them by month.")
        yield Text(_("Assumed here: {inputs}.", inputs=", ".join(assumed)) + f" {advice}", "missing")


@section(
    N_("Aerosol losses"),
    N_(
        "Load aerosol data (AERONET, NSRDB, CAMS or monthly means), "
        "or borrow a neighbour's with `tilthouse site set --aerosol-from`."
    ),
)
def aerosol(site: SiteData) -> Blocks:
    for (dataset, basis), rows in grouped(site["aerosol"], "dataset", "basis").items():
        level = _("AERONET level {quality_level}", **rows[-1]) if rows[-1]["quality_level"] else ""
        yield Text(", ".join(filter(None, [dataset, _(_BASES[basis]), level])), "heading")
        yield Text(_caveat(rows), "caveat")
        quantities = sorted({row["quantity"] for row in rows}, key=lambda one: ([*_QUANTITIES, one].index(one), one))
        by_period = [
            where(of_period, quantity="ghi")[0]
            | {"name": site.period_name(of_period[0])}
            | {row["quantity"]: row["change_vs_clean_pct"] for row in of_period}
            for of_period in grouped([row for row in rows if row["kind"] != "month"] or rows, "period").values()
        ]
        yield table(
            _("Change against a clean atmosphere"),
            by_period,
            (_("Period"), "name"),
            ("AOD", "aod500", number(2)),
            *((quantity_name(one), one, CHANGE) for one in quantities),
            (_("Forcing, W/m²"), "forcing_w_m2", number(sign="+")),
        )
        drawn = [one for one in quantities if one in ("ghi", "dni", "uv", "poa")]
        monthly = {quantity_name(one): by_month(where(rows, quantity=one), "change_vs_clean_pct") for one in drawn}
        yield charts.lines(_("Change by month"), _("% of the clean sky"), monthly, CHANGE)
        if hours := where(site["aerosol_hours"], dataset=dataset, basis=basis):
            hourly = {
                quantity_name(one): {
                    row["solar_hour"]: row["change_vs_clean_pct"] for row in where(hours, quantity=one)
                }
                for one in drawn
            }
            labels = {float(hour): str(hour) for hour in sorted({row["solar_hour"] for row in hours})}
            title, note = _("Change by hour, over the year"), _("A plane with the sun behind it gains from haze.")
            yield charts.lines(title, _("% of the clean sky"), hourly, CHANGE, labels, _("Solar hour"), note)
    if losses := site["aerosol_losses"]:
        yield Text(_("PV under all skies"), "heading")
        reasons = dict.fromkeys(reason for row in losses for part in loss_caveats(row) for reason in part.split("; "))
        yield Text(_("Indicative: {reason}.", reason="; ".join(reasons)), "caveat")
        yield table(
            _("Yearly loss against a clean atmosphere"),
            losses,
            (_("System"), "system"),
            (_("Loss, kWh"), "loss_kwh"),
            (_("Loss"), "loss_pct", PERCENT),
            (_("In sunshine only, kWh"), "sunshine_loss_kwh"),
            (_("Value"), "loss_value"),
            (_("Currency"), "currency"),
        )


def quantity_name(quantity: str) -> str:
    if quantity.startswith("pv_"):
        return _("PV {system}", system=quantity.removeprefix("pv_"))
    return _((_QUANTITIES | _OF_A_SYSTEM)[quantity])


def _caveat(rows: list[Row]) -> str:
    clauses = [
        _(
            "{conditions}, against a clean atmosphere of optical depth {clean_aod500:g}",
            conditions=_(CONDITIONS),
            **rows[-1],
        )
    ]
    if where(rows, quantity="uv"):
        clauses.append(_(UV_CAVEAT))
    clauses += caveats(rows[-1])
    if where(rows, quantity="cpv"):
        clauses.append(_("the concentrator's thermal constants are indicative"))
    return sentences(clauses)
