"""The sections of a site's page on its horizon and collectors, on moving the plane, and on the spread between years."""

import numpy as np

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    LOAD_LIGHT,
    PERCENT,
    Blocks,
    Figure,
    PageSection,
    Row,
    Text,
    grouped,
    number,
    section,
    size,
    table,
    where,
)
from jobs.report.facts import BANDS, Facts
from jobs.summary.phrases import CONSTRAINTS, day_of_year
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
_COLLECTED = ("Wh/m² a day", "irradiation_wh_m2_day")


def surroundings(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        light, plane = (
            ("Light", "band", facts.light_name),
            (("Tilt", "tilt_deg", DEGREES), ("Towards", "azimuth_deg", DEGREES)),
        )
        if facts["horizon"]:
            yield _skyline(facts)
            losses = where(facts["horizon_effect"], facing="equator")
            by_band = {facts.light_name(band): rows for band, rows in grouped(losses, "band").items()}
            monthly = {name: charts.by_month(rows, "horizon_loss_pct") for name, rows in by_band.items()}
            yield charts.lines("What the horizon costs", "% of the month's best plane in the open", monthly, PERCENT)
            yield table(
                "The year's best plane under the horizon, and in the open",
                where(facts["horizon_effect"], period="year"),
                *(light, ("Facing", "facing"), *plane, _COLLECTED),
                *(("Open tilt", "open_tilt_deg", DEGREES), ("Open, towards", "open_azimuth_deg", DEGREES)),
                ("Horizon costs", "horizon_loss_pct", PERCENT),
            )
            for dataset in where(facts["datasets"], includes_horizon=True):
                yield Text(
                    f"It is not applied to dataset {dataset['dataset']}, which includes terrain shading.", "caveat"
                )
        yield table(
            "Each collector's best plane, and what each constraint costs of the best plane in the open",
            sorted(facts["collectors"], key=lambda row: row["collector"]),
            *(("Collector", "collector"), light, *plane, _COLLECTED),
            *((words.capitalize(), column, PERCENT) for column, words in CONSTRAINTS.items()),
            ("In all", "total_loss_pct", PERCENT),
        )

    advice = "Give the site a horizon with `tilthouse site set ID --horizon FILE`, or declare a [collectors.NAME]."
    return section("Horizon and collectors", blocks(), f"Results are for a lone plane under an open sky. {advice}")


def _skyline(facts: Facts) -> Figure:
    points = sorted(facts["horizon"], key=lambda row: row["point"])
    horizon = Horizon(*(tuple(row[name] for row in points) for name in ("azimuth_deg", "elevation_deg")))
    place, paths = Location(facts.summary["latitude_deg"], 0), {}
    for name, day in _SUN_PATHS.items():
        midnight_s = (periods.month_edges(periods.TYPICAL_YEAR)[0] + day) * periods.DAY_S
        sun = sun_position(midnight_s + np.arange(0.0, periods.DAY_S, 240), 0, place)
        paths[f"Sun on {name}"] = np.c_[sun.azimuth_deg, 90 - sun.zenith_deg]
    return charts.skyline(horizon, paths, place.equator_azimuth_deg, f"From {points[0]['source']}.")


def adjusting(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        for band in BANDS:
            if answer := facts.answer(band):
                rows = [*_schedules(where(facts["retilt"], band=band)), *_trackers(answer, facts)]
                yield table(
                    facts.light_name(band),
                    rows,
                    *(("Plane", "plane"), ("Dates and tilts", "settings"), _COLLECTED),
                    *(("Over fixed", "gain_over_fixed_pct", CHANGE), ("Over seasons", "gain_over_seasons_pct", CHANGE)),
                )
        if facts["retilt"]:
            note = "The dates fit this record's own spells of weather, so twelve may do no better than month by month."
            yield Text(note, "note")

    return section("Re-tilting and trackers", blocks(), LOAD_LIGHT)


def _schedules(rows: list[Row]) -> list[Row]:
    """Tilting towards the pole as well is shown where it pays."""
    by_kind, shown = grouped(sorted(rows, key=lambda row: row["start_date"]), "adjustments", "facing"), []
    for (count, facing), settings in sorted(by_kind.items()):
        gain = settings[0]["irradiation_wh_m2_day"] / by_kind[count, "equator"][0]["irradiation_wh_m2_day"] - 1
        if (is_both_ways := facing != "equator") and 100 * gain < _WORTH_BOTH_WAYS_PCT:
            continue
        told = (
            f"{day_of_year(row['start_date'])}: {row['tilt_deg']}°"
            + (" S" if row["azimuth_deg"] else " N") * (is_both_ways and row["tilt_deg"] > 0)
            for row in settings
        )
        plane = f"{count} changes" + ", both ways" * is_both_ways
        shown.append(settings[0] | {"plane": plane, "settings": ", ".join(one.replace(" ", "\u00a0") for one in told)})
    return shown


def _trackers(answer: Row, facts: Facts) -> list[Row]:
    return [
        row
        | {
            "plane": name,
            "settings": None,
            "gain_over_fixed_pct": answer[f"{kind}_gain_pct"],
            "gain_over_seasons_pct": None,
        }
        for kind, name in (("single_axis", "Single-axis tracker"), ("two_axis", "Two-axis tracker"))
        for row in where(facts["schedules"], band=answer["band"], sky_model=answer["sky_model"], schedule=kind)
    ]


def years(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        by_band = grouped(where(facts["years"], facing="equator"), "band")
        if len(known := {row["year"] for row in facts["years"]}) > 1:
            labels = {float(year): str(year) for year in range(min(known), max(known) + 1)}
            tilts, changes = {}, {}
            for band, rows in by_band.items():
                mean = np.mean([row["long_term_plane_wh_m2_day"] for row in rows])
                tilts[facts.light_name(band)] = {row["year"]: row["tilt_deg"] for row in rows}
                changes[facts.light_name(band)] = {
                    row["year"]: float(100 * (row["long_term_plane_wh_m2_day"] / mean - 1)) for row in rows
                }
            yield charts.lines("Each complete year's light", "% over their mean", changes, CHANGE, labels, "Year")
            yield charts.lines(
                "Each complete year's best tilt", "° towards the equator", tilts, DEGREES, labels, "Year"
            )
        rows = [
            row | {"what": _QUANTITIES[row["quantity"]].format_map(row)}
            for row in sorted(
                facts["uncertainty"], key=lambda row: (row["band"], list(_QUANTITIES).index(row["quantity"]))
            )
            if row["p50"] is not None
        ]
        yield table(
            "Nine years in ten exceed P90; the cautious one allows for how few years it rests on",
            rows,
            *(("Light", "band", BANDS.get), ("In a year", "what"), ("Years", "year_count", number())),
            *(("P50", "p50", size), ("P90", "p90", size), ("Cautious P90", "p90_cautious", size)),
            *(("Lowest", "lowest", size), ("Highest", "highest", size), ("Indicative, as", "indicative_reason")),
        )
        if rows:
            yield Text("This is the weather alone. The errors of sensors and models come on top.", "caveat")
        elif facts["uncertainty"]:
            yield Text(f"There is no P50 or P90: {facts['uncertainty'][0]['missing_reason']}.", "missing")

    return section("Year to year", blocks(), LOAD_LIGHT)
