"""The sections of a site's page on its horizon and collectors, and on moving the plane."""

from collections.abc import Iterator

import numpy as np

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    LOAD_IRRADIANCE,
    PERCENT,
    Blocks,
    Figure,
    ReportColumn,
    Text,
    section,
    table,
)
from jobs.report.site_data import SiteData
from jobs.report.table_columns import irradiation_column, label_from, tilt_column
from jobs.summary.phrases import CONSTRAINTS
from jobs.summary.results import BANDS, Row, grouped, where
from tiltcore import periods
from tiltcore.irradiance.horizon import Horizon
from tiltcore.location import Location
from tiltcore.solarposition import sun_position
from warehouse.language import N_, _, day_of_year, pgettext

_SUN_PATHS = {N_("Sun on 21 June"): 171, N_("Sun on 21 March"): 79, N_("Sun on 21 December"): 354}
_FACINGS = {"equator": N_("equator"), "free": N_("free")}
_WORTH_BOTH_WAYS_PCT = 0.3


def _plane_columns() -> tuple[ReportColumn, ...]:
    return tilt_column(), ReportColumn(_("Towards"), "azimuth_deg", DEGREES), irradiation_column()


@section(
    N_("Horizon and collectors"),
    N_("Results are for a single plane under an open sky."),
    N_("Give the site a horizon with `tilthouse site set ID --horizon FILE`, or declare a [collectors.NAME]."),
)
def surroundings(site: SiteData) -> Blocks:
    band_column = (_("Band"), "band", site.band_name)
    if site["horizon"]:
        yield _skyline(site)
        by_band = grouped(where(site["horizon_effect"], facing="equator"), "band")
        monthly = {site.band_name(band): charts.by_month(rows, "horizon_loss_pct") for band, rows in by_band.items()}
        yield charts.lines(_("What the horizon costs"), _("% of the month's best plane in the open"), monthly, PERCENT)
        yield table(
            _("The year's best plane under the horizon, and in the open"),
            where(site["horizon_effect"], period="year"),
            *(band_column, (_("Facing"), "facing", label_from(_FACINGS)), *_plane_columns()),
            *((_("Open tilt"), "open_tilt_deg", DEGREES), (_("Open, towards"), "open_azimuth_deg", DEGREES)),
            (_("Horizon costs"), "horizon_loss_pct", PERCENT),
        )
        for dataset in where(site["datasets"], includes_horizon=True):
            yield Text(
                _("It is not applied to dataset {dataset}, which includes terrain shading.", **dataset), "caveat"
            )
    yield table(
        _("Each collector's best plane, and what each constraint costs of the best plane in the open"),
        sorted(site["collectors"], key=lambda row: row["collector"]),
        *((_("Collector"), "collector"), band_column, *_plane_columns()),
        *((_(words).capitalize(), column, PERCENT) for column, words in CONSTRAINTS.items()),
        (_("In all"), "total_loss_pct", PERCENT),
    )


def _skyline(site: SiteData) -> Figure:
    points = sorted(site["horizon"], key=lambda row: row["point"])
    horizon = Horizon(*(tuple(row[name] for row in points) for name in ("azimuth_deg", "elevation_deg")))
    place, paths = Location(site.summary["latitude_deg"], 0), {}
    for name, day in _SUN_PATHS.items():
        midnight_s = (periods.month_edges(periods.TYPICAL_YEAR)[0] + day) * periods.DAY_S
        sun = sun_position(midnight_s + np.arange(0.0, periods.DAY_S, 240), 0, place)
        paths[_(name)] = np.c_[sun.azimuth_deg, 90 - sun.zenith_deg]
    return charts.skyline(horizon, paths, place.equator_azimuth_deg, _("From {source}.", **points[0]))


@section(N_("Re-tilting and trackers"), LOAD_IRRADIANCE)
def adjusting(site: SiteData) -> Blocks:
    for band in BANDS:
        if answer := site.answer(band):
            yield table(
                site.band_name(band),
                [
                    *_schedules(where(site["retilt"], band=band)),
                    *_trackers(answer, site),
                    *_collector_schedules(where(site["collector_retilt"], band=band)),
                ],
                *((_("Plane"), "plane"), (_("Dates and tilts"), "settings"), irradiation_column()),
                *(
                    (_("Over fixed"), "gain_over_fixed_pct", CHANGE),
                    (_("Over seasons"), "gain_over_seasons_pct", CHANGE),
                ),
            )
    if site["retilt"]:
        note = _("The dates follow the smooth climate, and their gains come from days that they were not fitted to.")
        yield Text(note, "note")


def _schedules(rows: list[Row]) -> Iterator[Row]:
    """Tilting towards the pole as well is shown where it pays."""
    by_kind = grouped(sorted(rows, key=lambda row: row["start_date"]), "adjustments", "facing")
    for (count, facing), settings in sorted(by_kind.items()):
        gain = settings[0]["irradiation_wh_m2_day"] / by_kind[count, "equator"][0]["irradiation_wh_m2_day"] - 1
        if facing == "equator" or 100 * gain >= _WORTH_BOTH_WAYS_PCT:
            plane = (
                _("{count} changes", count=count)
                if facing == "equator"
                else _("{count} changes, both ways", count=count)
            )
            yield settings[0] | {"plane": plane, "settings": ", ".join(map(_setting, settings))}


def _collector_schedules(rows: list[Row]) -> Iterator[Row]:
    """Their gains are over the collector's own fixed plane. One that stays on that is left out."""
    for settings in grouped((row for row in rows if row["days"] < 365), "collector", "adjustments").values():
        plane = _("Collector {collector} towards {azimuth_deg}°, {adjustments} changes", **settings[0])
        yield settings[0] | {"plane": plane, "settings": ", ".join(map(_setting, settings))}


def _setting(row: Row) -> str:
    text = f"{day_of_year(row['start_date'])}: {row['tilt_deg']}°"
    if row.get("facing") == "north_south" and row["tilt_deg"] > 0:
        text += " " + (pgettext("compass", "S") if row["azimuth_deg"] else pgettext("compass", "N"))
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _trackers(answer: Row, site: SiteData) -> Iterator[Row]:
    for kind, name in (("single_axis", _("Single-axis tracker")), ("two_axis", _("Two-axis tracker"))):
        gains = {"gain_over_fixed_pct": answer[f"{kind}_gain_pct"], "gain_over_seasons_pct": None}
        for row in where(site["schedules"], band=answer["band"], sky_model=answer["sky_model"], schedule=kind):
            yield row | gains | {"plane": name, "settings": None}
