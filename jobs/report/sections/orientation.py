"""The sections of a site's page on its optima."""

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    LOAD_IRRADIANCE,
    PERCENT,
    Blocks,
    ReportColumn,
    Text,
    section,
    sentences,
    table,
)
from jobs.report.charts import by_month
from jobs.report.plane_map import plane_map
from jobs.report.site_data import SiteData
from jobs.report.stored_names import model_name
from jobs.report.table_columns import irradiation_column, label_from, tilt_column
from jobs.summary.orientation import unknown_azimuth
from jobs.summary.results import BANDS, Row, grouped, where
from warehouse.language import N_, _

_SCHEDULES = {
    "horizontal": N_("horizontal"),
    "latitude": N_("latitude"),
    "annual": N_("annual"),
    "seasonal": N_("seasonal"),
    "monthly": N_("monthly"),
    "single_axis": N_("single axis"),
    "two_axis": N_("two axis"),
}


def _collected() -> tuple[ReportColumn, ...]:
    return irradiation_column(), ReportColumn(_("Over flat"), "gain_pct", CHANGE)


def _answers(site: SiteData) -> list[Row]:
    return list(filter(None, map(site.answer, BANDS)))


def _of_band(caption: str, site: SiteData, band: str) -> str:
    """Each band has its own table, as a column for the band would push the numbers off a phone."""
    return f"{site.band_name(band)} · {caption}"


@section(N_("Tilt and azimuth"), LOAD_IRRADIANCE)
def orientation(site: SiteData) -> Blocks:
    answers = _answers(site)
    for row in answers:
        (best,) = where(site["models"], band=row["band"], facing="free", sky_model=row["sky_model"])
        for planes in where(site["planes"], band=row["band"]):
            yield plane_map(_("{band} on every plane", band=site.band_name(row["band"])), planes, best)
    if answers and not site["planes"]:
        yield Text(_("These results are from an earlier release. Run `tilthouse refresh` to see the map."), "missing")
    if (answer := site.main_answer) and (unknown := unknown_azimuth(answer)):
        yield Text(sentences([unknown]), "caveat")


@section(N_("Through the year"), LOAD_IRRADIANCE)
def through_the_year(site: SiteData) -> Blocks:
    optima = grouped(site["optima"], "band")
    for title, unit, key, show in (
        (_("Best tilt by month"), _("° towards the equator"), "tilt_deg", DEGREES),
        (_("What that tilt gains"), _("% over a flat plane"), "gain_pct", CHANGE),
    ):
        monthly = {site.band_name(band): by_month(rows, key) for band, rows in optima.items()}
        yield charts.lines(title, unit, monthly, show)
    for band, rows in optima.items():
        seasons = [row | {"name": site.period_name(row)} for row in rows if row["kind"] != "month"]
        caption = _of_band(_("Best tilt by season"), site, band)
        yield table(caption, seasons, (_("Period"), "name"), tilt_column(), *_collected())
    for answer in _answers(site):
        rows = where(site["schedules"], band=answer["band"], sky_model=answer["sky_model"])
        yield table(
            _of_band(_("Ways of setting the plane"), site, answer["band"]),
            sorted(rows, key=lambda row: row["gain_pct"]),
            (_("Schedule"), "schedule", label_from(_SCHEDULES)),
            *_collected(),
        )


@section(N_("Models and rules of thumb"), LOAD_IRRADIANCE)
def models(site: SiteData) -> Blocks:
    used = {(row["band"], row["sky_model"]) for row in site["answers"]}
    rows = [
        row | {"is_used": (row["band"], row["sky_model"]) in used} for row in where(site["models"], facing="equator")
    ]
    columns = ((_("Model"), "sky_model", model_name), tilt_column(), *_collected())
    for band, of_band in grouped(rows, "band").items():
        yield table(
            _of_band(_("Sky models; the one in use is marked"), site, band), of_band, *columns, marked="is_used"
        )
    if answer := site.main_answer:
        rules = where(site["rules"], band=answer["band"], dataset=answer["dataset"], is_in_range=True)
        rules.sort(key=lambda rule: rule["loss_pct"] or 0)
        caption = _("Rules of thumb that hold here, for sunlight")
        if answer["band"] == "uv":
            caption = _("Rules of thumb that hold here, for UV")
        yield table(caption, rules, (_("Rule"), "rule", model_name), tilt_column(), (_("Loses"), "loss_pct", PERCENT))
