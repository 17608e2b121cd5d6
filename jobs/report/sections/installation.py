"""The sections of a site's page on its horizon and collectors, on moving the plane, and on the spread between years."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    IRRADIATION,
    LOAD_IRRADIANCE,
    PERCENT,
    TILT,
    Blocks,
    Figure,
    Text,
    number,
    section,
    size,
    table,
)
from jobs.report.site_data import SiteData
from jobs.summary.phrases import CONSTRAINTS, day_of_year
from jobs.summary.results import BANDS, Row, grouped, where
from tiltcore import periods
from tiltcore.irradiance.horizon import Horizon
from tiltcore.location import Location
from tiltcore.solarposition import sun_position

_SUN_PATHS = {"21 June": 171, "21 March": 79, "21 December": 354}
_WORTH_BOTH_WAYS_PCT = 0.3
_QUANTITIES = {
    "best_tilt": "Best tilt, °",
    "irradiation": "On the best plane, Wh/m² a day",
    "horizontal": "On a flat plane, Wh/m² a day",
    "pv_yield": "PV system {name}, kWh",
    "treatment_capacity": "Plant {name}, m³",
}
_PLANE = (TILT, ("Towards", "azimuth_deg", DEGREES), IRRADIATION)


@section(
    "Horizon and collectors",
    "Results are for a single plane under an open sky. "
    "Give the site a horizon with `tilthouse site set ID --horizon FILE`, or declare a [collectors.NAME].",
)
def surroundings(site: SiteData) -> Blocks:
    band_column = ("Band", "band", site.band_name)
    if site["horizon"]:
        yield _skyline(site)
        by_band = grouped(where(site["horizon_effect"], facing="equator"), "band")
        monthly = {site.band_name(band): charts.by_month(rows, "horizon_loss_pct") for band, rows in by_band.items()}
        yield charts.lines("What the horizon costs", "% of the month's best plane in the open", monthly, PERCENT)
        yield table(
            "The year's best plane under the horizon, and in the open",
            where(site["horizon_effect"], period="year"),
            *(band_column, ("Facing", "facing"), *_PLANE),
            *(("Open tilt", "open_tilt_deg", DEGREES), ("Open, towards", "open_azimuth_deg", DEGREES)),
            ("Horizon costs", "horizon_loss_pct", PERCENT),
        )
        for dataset in where(site["datasets"], includes_horizon=True):
            yield Text(f"It is not applied to dataset {dataset['dataset']}, which includes terrain shading.", "caveat")
    yield table(
        "Each collector's best plane, and what each constraint costs of the best plane in the open",
        sorted(site["collectors"], key=lambda row: row["collector"]),
        *(("Collector", "collector"), band_column, *_PLANE),
        *((words.capitalize(), column, PERCENT) for column, words in CONSTRAINTS.items()),
        ("In all", "total_loss_pct", PERCENT),
    )


def _skyline(site: SiteData) -> Figure:
    points = sorted(site["horizon"], key=lambda row: row["point"])
    horizon = Horizon(*(tuple(row[name] for row in points) for name in ("azimuth_deg", "elevation_deg")))
    place, paths = Location(site.summary["latitude_deg"], 0), {}
    for name, day in _SUN_PATHS.items():
        midnight_s = (periods.month_edges(periods.TYPICAL_YEAR)[0] + day) * periods.DAY_S
        sun = sun_position(midnight_s + np.arange(0.0, periods.DAY_S, 240), 0, place)
        paths[f"Sun on {name}"] = np.c_[sun.azimuth_deg, 90 - sun.zenith_deg]
    return charts.skyline(horizon, paths, place.equator_azimuth_deg, f"From {points[0]['source']}.")


@section("Re-tilting and trackers", LOAD_IRRADIANCE)
def adjusting(site: SiteData) -> Blocks:
    for band in BANDS:
        if answer := site.answer(band):
            yield table(
                site.band_name(band),
                [*_schedules(where(site["retilt"], band=band)), *_trackers(answer, site)],
                *(("Plane", "plane"), ("Dates and tilts", "settings"), IRRADIATION),
                *(("Over fixed", "gain_over_fixed_pct", CHANGE), ("Over seasons", "gain_over_seasons_pct", CHANGE)),
            )
    if site["retilt"]:
        note = "The dates follow the smooth climate, and their gains come from days that they were not fitted to."
        yield Text(note, "note")


def _schedules(rows: list[Row]) -> Iterator[Row]:
    """Tilting towards the pole as well is shown where it pays."""
    by_kind = grouped(sorted(rows, key=lambda row: row["start_date"]), "adjustments", "facing")
    for (count, facing), settings in sorted(by_kind.items()):
        gain = settings[0]["irradiation_wh_m2_day"] / by_kind[count, "equator"][0]["irradiation_wh_m2_day"] - 1
        if facing == "equator" or 100 * gain >= _WORTH_BOTH_WAYS_PCT:
            plane = f"{count} changes" if facing == "equator" else f"{count} changes, both ways"
            yield settings[0] | {"plane": plane, "settings": ", ".join(map(_setting, settings))}


def _setting(row: Row) -> str:
    text = f"{day_of_year(row['start_date'])}: {row['tilt_deg']}°"
    if row["facing"] != "equator" and row["tilt_deg"] > 0:
        text += " S" if row["azimuth_deg"] else " N"
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _trackers(answer: Row, site: SiteData) -> Iterator[Row]:
    for kind, name in (("single_axis", "Single-axis tracker"), ("two_axis", "Two-axis tracker")):
        gains = {"gain_over_fixed_pct": answer[f"{kind}_gain_pct"], "gain_over_seasons_pct": None}
        for row in where(site["schedules"], band=answer["band"], sky_model=answer["sky_model"], schedule=kind):
            yield row | gains | {"plane": name, "settings": None}


@section("Year to year", LOAD_IRRADIANCE)
def years(site: SiteData) -> Blocks:
    known = {row["year"] for row in site["years"]}
    if len(known) > 1:
        labels = {float(year): str(year) for year in range(min(known), max(known) + 1)}
        tilts, changes = {}, {}
        for band, rows in grouped(where(site["years"], facing="equator"), "band").items():
            name, mean = site.band_name(band), fmean(row["long_term_plane_wh_m2_day"] for row in rows)
            tilts[name] = {row["year"]: row["tilt_deg"] for row in rows}
            changes[name] = {row["year"]: 100 * (row["long_term_plane_wh_m2_day"] / mean - 1) for row in rows}
        yield charts.lines("Each complete year's irradiation", "% over their mean", changes, CHANGE, labels, "Year")
        yield charts.lines("Each complete year's best tilt", "° towards the equator", tilts, DEGREES, labels, "Year")
    in_order = sorted(site["uncertainty"], key=lambda row: (row["band"], list(_QUANTITIES).index(row["quantity"])))
    rows = [row | {"what": _QUANTITIES[row["quantity"]].format_map(row)} for row in in_order if row["p50"] is not None]
    yield table(
        "Nine years in ten exceed P90; the cautious one allows for how few years it rests on",
        rows,
        *(("Band", "band", BANDS.get), ("In a year", "what"), ("Years", "year_count", number())),
        *(("P50", "p50", size), ("P90", "p90", size), ("Cautious P90", "p90_cautious", size)),
        *(("Lowest", "lowest", size), ("Highest", "highest", size), ("Indicative, as", "indicative_reason")),
    )
    if rows:
        yield Text("This is the weather alone. The errors of sensors and models come on top.", "caveat")
    elif site["uncertainty"]:
        yield Text(f"There is no P50 or P90: {site['uncertainty'][0]['missing_reason']}.", "missing")
