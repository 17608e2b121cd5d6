"""What the clock check and quality control found, in words."""

from typing import Any

from duckdb import DuckDBPyConnection

from jobs.feedback import counted
from tiltcore.quality.corrections import MIN_SHIFT_S
from warehouse.db.sqlfiles import records, site_filter_sql

_EVIDENCE = {"closure": "how GHI, DNI and DHI add up", "edges": "its sunrises, sunsets and clear days"}
_FLAGS = {
    "impossible": "beyond physical limits (not used)",
    "stuck": "stuck or dark by day (not used)",
    "night_offset": "with light at night (taken as dark)",
    "inconsistent": "whose components disagree (GHI split again)",
    "implausible_diffuse": "with an implausible diffuse share (GHI split again)",
}
_WORTH_TELLING = 0.005  # of a dataset's rows

_FINDINGS = f"""
    with flags as (
        select
            site, dataset, sum(row_count) as row_count, bool_or(is_used) as has_results,
            {", ".join(f"sum({flag}_count) as {flag}" for flag in _FLAGS)},
            list(distinct struct_pack(year, change_pct := level_change_pct)) filter (has_level_shift) as level_shifts
        from data_quality where {{of_the_sites}} group by site, dataset
    ),
    shifts as (
        select site, dataset, list(shift_min order by from_utc) as shifts_min, bool_and(origin = 'user') as is_users
        from clock_corrections where {{of_the_sites}} group by site, dataset
    )
    from flags left join clock_checks using (site, dataset) left join shifts using (site, dataset)
    order by site, dataset
"""


def doubts(connection: DuckDBPyConnection, datasets: list[tuple[str, str]]) -> list[str]:
    wanted = set(datasets)
    return [
        f"{row['site']}, {row['dataset']}: {note}"
        for row in records(connection, _FINDINGS.format(of_the_sites=site_filter_sql({site for site, _ in wanted})))
        if (row["site"], row["dataset"]) in wanted
        for note in (_clock(row), _flags(row), _levels(row))
        if note
    ]


def _clock(row: dict[str, Any]) -> str | None:
    offset_min, shifts_min = row["offset_min"], row["shifts_min"] or [0]
    basis = f"going by {_EVIDENCE.get(row['evidence'])}"
    if row["is_users"]:
        is_odd = offset_min is not None and abs(offset_min - row["clock_shift_min"]) >= MIN_SHIFT_S / 60
        return f"its times are shifted by {row['clock_shift_min']:+g} min as you asked" + (
            f"; the sun suggests {offset_min:+.0f}." if is_odd else "."
        )
    if len(settings := sorted(set(shifts_min))) > 1:
        is_summer_time = len(settings) == 2 and abs(settings[1] - settings[0] - 60) <= 12
        cause = ", as for daylight saving (--timezone with the zone's name reads that exactly)" * is_summer_time
        return (
            f"its clock jumps {counted(len(shifts_min) - 1, 'time')}{cause}, {basis}. Results shift its times by "
            f"{' or '.join(f'{minutes:+g}' for minutes in settings)} min; see clock_corrections, or "
            "override with --clock-shift."
        )
    if shifts_min[0]:
        advice = " Check the longitude and the time zone." * (abs(shifts_min[0]) > 90)
        shift = f"Results shift its times by {shifts_min[0]:+g} min; --clock-shift overrides."
        return f"its clock is off, {basis}. {shift}{advice}"
    if row["day_count"] == 0 and row["has_results"]:
        return "its clock could not be checked against the sun, so do not rely on a free azimuth."
    if offset_min is not None and abs(offset_min) >= 1.5 * MIN_SHIFT_S / 60:
        days = counted(row["day_count"], "day")
        return f"its clock may need a shift of {offset_min:+.0f} min, but {days} cannot settle it; see --clock-shift."
    return None


def _flags(row: dict[str, Any]) -> str | None:
    found = [
        f"{row[flag]:,} {words}"
        for flag, words in _FLAGS.items()
        if (row[flag] or 0) > _WORTH_TELLING * row["row_count"]
    ]
    advice = " Check the sign of the latitude, and the unit." * ((row["impossible"] or 0) > 0.03 * row["row_count"])
    return f"of {counted(row['row_count'], 'row')}, {'; '.join(found)}. See data_quality.{advice}" if found else None


def _levels(row: dict[str, Any]) -> str | None:
    shifts = sorted((shift["year"], shift["change_pct"]) for shift in row["level_shifts"] or [])
    years = ", ".join(f"{year} ({change_pct:+.0f} %)" for year, change_pct in shifts)
    return (
        f"its brightest days change level in {years}; a sensor may have drifted or been replaced." if shifts else None
    )
