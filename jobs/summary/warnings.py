"""Warnings about a dataset's quality and about what its results assume. docs/reports.md lists their codes."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.summary.results import DatasetKey, Row, grouped
from tiltcore.quality.corrections import MIN_SHIFT_S
from warehouse.catalog.series import SYSTEM_WITNESSES
from warehouse.db.sqlfiles import query_file, records, site_filter_sql
from warehouse.language import N_, _, local_digits, ngettext, or_list
from warehouse.language.stored import translated

Found = Iterator[tuple[str, str]]
"""Codes and messages."""

_EVIDENCE = {
    "closure": N_("going by how GHI, DNI and DHI add up"),
    "edges": N_("going by its sunrises, sunsets and clear days"),
}
_FLAGS = {
    "impossible_count": N_("{count:,} beyond physical limits (not used)"),
    "stuck_count": N_("{count:,} stuck or dark by day (not used)"),
    "positive_night_count": N_("{count:,} with irradiance at night (taken as dark)"),
    "negative_night_count": N_("{count:,} with a negative offset of the sensor at night (taken as zero)"),
    "inconsistent_count": N_("{count:,} whose components disagree (GHI split again)"),
    "implausible_diffuse_count": N_("{count:,} with an implausible diffuse share (GHI split again)"),
    "uv_impossible_count": N_("{count:,} with UV beyond physical limits (not used)"),
    "uv_stuck_count": N_("{count:,} with UV stuck or dark by day (not used)"),
    "uv_night_offset_count": N_("{count:,} with a UV offset at night (taken as dark)"),
    "uvb_implausible_count": N_("{count:,} with implausible UV-B, perhaps erythemal (modelled instead)"),
}
_SENSORS = {"broadband": N_("its pyranometer"), "uv": N_("its UV sensor")}
_DRIFT_EVIDENCE = {"clear_days": N_("on the clearest days"), "ghi": N_("against GHI")}
_MEANS = {"daily": N_("daily means"), "monthly": N_("monthly means")}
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
        yield "low_coverage", _("Only {coverage_pct:.0f} % of the daylight has usable data.", **answer)
    if answer["step"] != "subdaily":
        yield "coarse_step", _("The record has {means}, which a model spreads over the hours.", means=means_of(answer))
    if answer["light_source"] == "in_plane":
        yield "modelled_ghi", _("GHI is modelled from the irradiance on a tilted plane, not measured.")
    if is_all_split_by_a_model(answer):
        yield "modelled_split", _("Beam and diffuse irradiance are modelled, not measured.")
    elif answer["modelled_split_pct"] >= _NOTABLE_SPLIT_PCT:
        message = _("Beam and diffuse irradiance are modelled for {modelled_split_pct:.0f} %, not measured.", **answer)
        yield "modelled_split", message
    if answer["record_days"] < _LONG_RECORD_DAYS and not answer["is_typical_year"]:
        yield "short_record", _("The record is under two years long, and other years will differ.")
    if answer["albedo_source"] == "assumed":
        yield "albedo_assumed", _("The ground's albedo is assumed.")
    if answer["altitude_source"] == "grid":
        message = _("The site has no altitude, so {used_altitude_m:,.0f} m is taken from a grid.", **answer)
        yield "altitude_assumed", message
    if answer["is_indicative"]:
        reason = translated(answer["indicative_reason"])
        yield "indicative_result", _("The result is indicative: {reason}.", reason=reason)
    if answer["p90_indicative_reason"] not in (None, answer["indicative_reason"]):
        reason = translated(answer["p90_indicative_reason"])
        yield "indicative_p90", _("P50 and P90 are indicative: {reason}.", reason=reason)


def means_of(answer: Row) -> str:
    """For a record whose step is a day or a month."""
    return _(_MEANS[answer["step"]])


def is_all_split_by_a_model(answer: Row) -> bool:
    return bool(answer["modelled_split_pct"] >= 99.5)


def _clock(row: Row) -> Found:
    if row["is_given"]:
        yield _given_shift(row)
    elif any(row["shifts_min"] or []):
        yield _found_shifts(row)
    else:
        yield from _unsettled_clock(row)


def _given_shift(row: Row) -> tuple[str, str]:
    given = _("its times are shifted by {clock_shift_min:+g} min as you asked", **row)
    if row["offset_min"] is not None and abs(row["offset_min"] - row["clock_shift_min"]) >= MIN_SHIFT_S / 60:
        return "clock_shift_disputed", _("{given}; the sun suggests {offset_min:+.0f}.", given=given, **row)
    return "clock_shift_given", f"{given}."


def _found_shifts(row: Row) -> tuple[str, str]:
    distinct_min = sorted(set(row["shifts_min"]))
    shifts = or_list(local_digits(f"{minutes:+g}") for minutes in distinct_min)
    is_of_a_system = row["variable"] in SYSTEM_WITNESSES
    evidence = _EVIDENCE.get(row["evidence"], N_("going by the sun"))
    basis = _("going by when the system starts and stops") if is_of_a_system else _(evidence)
    if len(distinct_min) == 1:
        message = _(
            "its clock is off, {basis}. Results shift its times by {shifts} min; --clock-shift overrides.",
            basis=basis,
            shifts=shifts,
        )
        if abs(distinct_min[0]) > 90:
            message += " " + _("Check the longitude and the time zone.")
        return "clock_shifted", message
    jumps = ngettext("its clock jumps {count:,} time", "its clock jumps {count:,} times", len(row["shifts_min"]) - 1)
    if len(distinct_min) == 2 and abs(distinct_min[1] - distinct_min[0] - 60) <= 12:
        jumps = _("{jumps}, as for daylight saving (--timezone with the zone's name reads that exactly)", jumps=jumps)
    return "clock_jumps", _(
        "{jumps}, {basis}. Results shift its times by {shifts} min; see clock_corrections, or override with "
        "--clock-shift.",
        jumps=jumps,
        basis=basis,
        shifts=shifts,
    )


def _unsettled_clock(row: Row) -> Found:
    offset_min, is_of_a_system = row["offset_min"], row["variable"] in SYSTEM_WITNESSES
    if row["day_count"] == 0 and is_of_a_system:
        message = _("its clock could not be checked against the sun, so make sure of --timezone and --label.")
        yield "clock_unchecked", message
    elif row["day_count"] == 0 and row["has_results"]:
        yield "clock_unchecked", _("its clock could not be checked against the sun, so do not rely on a free azimuth.")
    elif offset_min is not None and abs(offset_min) >= 1.5 * MIN_SHIFT_S / 60:
        doubt = ngettext("{count:,} day cannot settle it", "{count:,} days cannot settle it", row["day_count"])
        message = _(
            "its clock may need a shift of {offset_min:+.0f} min, but {doubt}; see --clock-shift.",
            offset_min=offset_min,
            doubt=_("the system's starts and stops cannot settle it") if is_of_a_system else doubt,
        )
        yield "clock_uncertain", message


def _flags(row: Row) -> Found:
    row = row | {"positive_night_count": row["night_offset_count"] - row["negative_night_count"]}
    notable = [flag for flag in _FLAGS if row[flag] > NOTABLE_SHARE * row["row_count"]]
    if notable:
        message = ngettext(
            "of {count:,} row, {found}. See data_quality.",
            "of {count:,} rows, {found}. See data_quality.",
            row["row_count"],
            found="; ".join(_(_FLAGS[flag], count=row[flag]) for flag in notable),
        )
        if row["impossible_count"] > 0.03 * row["row_count"]:
            message += " " + _("Check the sign of the latitude, and the unit.")
        yield "flagged_values", message


def _levels(row: Row) -> Found:
    if shifts := sorted((shift["year"], shift["change_pct"]) for shift in row["level_shifts"] or []):
        years = ", ".join(f"{year} ({change_pct:+.0f} %)" for year, change_pct in shifts)
        message = _(
            "its brightest days change level in {years}; a sensor may have drifted or been replaced.", years=years
        )
        yield "level_shift", message


def _drifts(row: Row) -> Found:
    for band, years in sorted(grouped(row["drifts"] or [], "band").items()):
        first, last = years[0], years[-1]
        change = N_("{pct:.0f} % higher") if last["drift_pct"] > 0 else N_("{pct:.0f} % lower")
        message = _(
            "{sensor} seems to have drifted from {first_year} on: in {last_year} it reads {change} than in its first "
            "years, {evidence}. Results use all years; check its calibration, and leave the faulty ones out of the "
            "file. See sensor_checks.",
            sensor=_(_SENSORS[band]),
            first_year=first["year"],
            last_year=last["year"],
            change=_(change, pct=abs(last["drift_pct"])),
            evidence=_(_DRIFT_EVIDENCE[last["drift_evidence"]]),
        )
        yield "sensor_drift", message


def _lean(row: Row) -> Found:
    if not row["leans"]:
        return
    east_deg = row["leans"][-1]["east_tilt_deg"]
    peak = _("its clear days peak before solar noon") if east_deg > 0 else _("its clear days peak after solar noon")
    if row["checked_years"] > 1:
        years = [str(lean["year"]) for lean in row["leans"] if lean["east_tilt_deg"] * east_deg > 0]
        peak = _("{peak} in {years}", peak=peak, years=", ".join(years))
    message = _(
        "{peak}, as if the pyranometer leaned about {lean_deg:.0f}° to the {side}. Check its level, and the clock, "
        "whose errors look alike. Until then do not rely on a free azimuth.",
        peak=peak,
        lean_deg=abs(east_deg),
        side=_("east") if east_deg > 0 else _("west"),
    )
    yield "sensor_not_level", message


def _trend(row: Row) -> Found:
    """Of broadband irradiation if it has one, since UV mostly follows it."""
    if not row["trends"]:
        return
    trend = row["trends"][0]
    change_pct = 100 * (trend["recent_mean"] / trend["p50"] - 1)
    message = _(
        "{quantity} changes by {trend_pct_per_decade:+.1f} % a decade from {first_year} to {last_year}, so recent "
        "years have {change} than P50. The cause may be the climate or the sensor; see recent_mean in uncertainty.",
        quantity=_("its UV") if trend["band"] == "uv" else _("its irradiation"),
        change=_("{pct:.0f} % more", pct=change_pct) if change_pct > 0 else _("{pct:.0f} % less", pct=abs(change_pct)),
        **trend,
    )
    yield "irradiation_trend", message
