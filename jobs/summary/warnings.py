"""Warnings about a dataset's quality and about what its results assume. docs/reports.md lists their codes."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, counted
from jobs.summary.results import DatasetKey, Row, grouped
from tiltcore.quality.corrections import MIN_SHIFT_S
from warehouse.db.sqlfiles import query_file, records, site_filter_sql

Found = Iterator[tuple[str, str]]
"""Codes and messages."""

_EVIDENCE = {"closure": "how GHI, DNI and DHI add up", "edges": "its sunrises, sunsets and clear days"}
_FLAGS = {
    "impossible_count": "beyond physical limits (not used)",
    "stuck_count": "stuck or dark by day (not used)",
    "positive_night_count": "with irradiance at night (taken as dark)",
    "negative_night_count": "with a negative offset of the sensor at night (taken as zero)",
    "inconsistent_count": "whose components disagree (GHI split again)",
    "implausible_diffuse_count": "with an implausible diffuse share (GHI split again)",
    "uv_impossible_count": "with UV beyond physical limits (not used)",
    "uv_stuck_count": "with UV stuck or dark by day (not used)",
    "uv_night_offset_count": "with a UV offset at night (taken as dark)",
    "uvb_implausible_count": "with implausible UV-B, perhaps erythemal (modelled instead)",
}
_SENSORS = {"broadband": "pyranometer", "uv": "UV sensor"}
_DRIFT_EVIDENCE = {"clear_days": "on the clearest days", "ghi": "against GHI"}
NOTABLE_SHARE = 0.005  # of a dataset's rows
_WELL_COVERED_PCT = 90
_NOTABLE_SPLIT_PCT = 5
_LONG_RECORD_DAYS = 2 * 365


def quality_warnings(connection: DuckDBPyConnection, datasets: list[DatasetKey]) -> list[DataWarning]:
    """What the clock check and quality control found in datasets, each given as its site and its id."""
    wanted = set(datasets)
    query = query_file("quality_findings").format(of_the_sites=site_filter_sql({site for site, _ in wanted}))
    return [
        DataWarning(code, message, row["site"], row["dataset"])
        for row in records(connection, query)
        if (row["site"], row["dataset"]) in wanted
        for code, message in (*_clock(row), *_flags(row), *_levels(row), *_drifts(row), *_lean(row), *_trend(row))
    ]


def assumptions_of(answer: Row) -> list[DataWarning]:
    """What a dataset's yearly answer in one band assumes, from its row of sql/queries/answers.sql."""
    return [DataWarning(code, message, answer["site"], answer["dataset"]) for code, message in _assumptions(answer)]


def _assumptions(answer: Row) -> Found:
    if answer["coverage_pct"] < _WELL_COVERED_PCT:
        yield "low_coverage", f"Only {answer['coverage_pct']:.0f} % of the daylight has usable data."
    if answer["step"] != "subdaily":
        yield (
            "coarse_step",
            f"The record has {answer['step']} means, which a model spreads over the hours.",
        )
    if answer["modelled_split_pct"] >= _NOTABLE_SPLIT_PCT:
        yield "modelled_split", f"Beam and diffuse irradiance are modelled{modelled_share(answer)}, not measured."
    if answer["record_days"] < _LONG_RECORD_DAYS and not answer["is_typical_year"]:
        yield "short_record", "The record is under two years long, and other years will differ."
    if answer["albedo_source"] == "assumed":
        yield "albedo_assumed", "The ground's albedo is assumed."
    if answer["altitude_source"] == "grid":
        yield (
            "altitude_assumed",
            f"The site has no altitude, so {answer['used_altitude_m']:,.0f} m is taken from a grid.",
        )
    if answer["is_indicative"]:
        yield "indicative_result", f"The result is indicative: {answer['indicative_reason']}."
    if answer["p90_indicative_reason"] not in (None, answer["indicative_reason"]):
        yield "indicative_p90", f"P50 and P90 are indicative: {answer['p90_indicative_reason']}."


def modelled_share(answer: Row) -> str:
    """Words for how much of the irradiation was split by a model, unless all of it was."""
    return f" for {answer['modelled_split_pct']:.0f} %" if answer["modelled_split_pct"] < 99.5 else ""


def _clock(row: Row) -> Found:
    offset_min, shifts_min = row["offset_min"], row["shifts_min"] or [0]
    distinct_min, basis = sorted(set(shifts_min)), f"going by {_EVIDENCE.get(row['evidence'])}"
    shifting = f"Results shift its times by {' or '.join(f'{minutes:+g}' for minutes in distinct_min)} min"
    if row["is_given"]:
        given = f"its times are shifted by {row['clock_shift_min']:+g} min as you asked"
        if offset_min is not None and abs(offset_min - row["clock_shift_min"]) >= MIN_SHIFT_S / 60:
            yield "clock_shift_disputed", f"{given}; the sun suggests {offset_min:+.0f}."
        else:
            yield "clock_shift_given", f"{given}."
    elif len(distinct_min) > 1:
        jumps = f"its clock jumps {counted(len(shifts_min) - 1, 'time')}"
        if len(distinct_min) == 2 and abs(distinct_min[1] - distinct_min[0] - 60) <= 12:
            jumps += ", as for daylight saving (--timezone with the zone's name reads that exactly)"
        yield "clock_jumps", f"{jumps}, {basis}. {shifting}; see clock_corrections, or override with --clock-shift."
    elif shifts_min[0]:
        advice = " Check the longitude and the time zone." if abs(shifts_min[0]) > 90 else ""
        yield "clock_shifted", f"its clock is off, {basis}. {shifting}; --clock-shift overrides.{advice}"
    elif row["day_count"] == 0 and row["has_results"]:
        yield "clock_unchecked", "its clock could not be checked against the sun, so do not rely on a free azimuth."
    elif offset_min is not None and abs(offset_min) >= 1.5 * MIN_SHIFT_S / 60:
        evidence = f"{counted(row['day_count'], 'day')} cannot settle it; see --clock-shift"
        yield "clock_uncertain", f"its clock may need a shift of {offset_min:+.0f} min, but {evidence}."


def _flags(row: Row) -> Found:
    row = row | {"positive_night_count": row["night_offset_count"] - row["negative_night_count"]}
    found = [f"{row[flag]:,} {words}" for flag, words in _FLAGS.items() if row[flag] > NOTABLE_SHARE * row["row_count"]]
    if found:
        message = f"of {counted(row['row_count'], 'row')}, {'; '.join(found)}. See data_quality."
        if row["impossible_count"] > 0.03 * row["row_count"]:
            message += " Check the sign of the latitude, and the unit."
        yield "flagged_values", message


def _levels(row: Row) -> Found:
    if shifts := sorted((shift["year"], shift["change_pct"]) for shift in row["level_shifts"] or []):
        years = ", ".join(f"{year} ({change_pct:+.0f} %)" for year, change_pct in shifts)
        yield "level_shift", f"its brightest days change level in {years}; a sensor may have drifted or been replaced."


def _drifts(row: Row) -> Found:
    for band, years in sorted(grouped(row["drifts"] or [], "band").items()):
        first, last = years[0], years[-1]
        change = f"{abs(last['drift_pct']):.0f} % {'higher' if last['drift_pct'] > 0 else 'lower'}"
        yield (
            "sensor_drift",
            f"its {_SENSORS[band]} seems to have drifted from {first['year']} on: in {last['year']} it reads {change} "
            f"than in its first years, {_DRIFT_EVIDENCE[last['drift_evidence']]}. Results use all years; check its "
            "calibration, and leave the faulty ones out of the file. See sensor_checks.",
        )


def _lean(row: Row) -> Found:
    if not row["leans"]:
        return
    east_deg = row["leans"][-1]["east_tilt_deg"]
    years = [str(lean["year"]) for lean in row["leans"] if lean["east_tilt_deg"] * east_deg > 0]
    when = f" in {', '.join(years)}" if row["checked_years"] > 1 else ""
    peak, side = ("before", "east") if east_deg > 0 else ("after", "west")
    yield (
        "sensor_not_level",
        f"its clear days peak {peak} solar noon{when}, as if the pyranometer leaned about {abs(east_deg):.0f}° to the "
        f"{side}. Check its level, and the clock, whose errors look alike. Until then do not rely on a free azimuth.",
    )


def _trend(row: Row) -> Found:
    """Of broadband irradiation if it has one, since UV mostly follows it."""
    if not row["trends"]:
        return
    trend = row["trends"][0]
    name, change_pct = "UV" if trend["band"] == "uv" else "irradiation", 100 * (trend["recent_mean"] / trend["p50"] - 1)
    yield (
        "irradiation_trend",
        f"its {name} changes by {trend['trend_pct_per_decade']:+.1f} % a decade from {trend['first_year']} to "
        f"{trend['last_year']}, so recent years have {abs(change_pct):.0f} % {'more' if change_pct > 0 else 'less'} "
        "than P50. The cause may be the climate or the sensor; see recent_mean in uncertainty.",
    )
