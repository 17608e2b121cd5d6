"""The answer in plain words, from the published tables."""

import re
from typing import Any

from duckdb import DuckDBPyConnection

from jobs.cli.output import print_table
from jobs.cli.shared import printable
from jobs.doubts import doubts
from jobs.feedback import counted, log
from warehouse.sqlfiles import records

_MOST_IN_FULL = 3
_MOST_DOUBTS = 12
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_ANSWER = """
    select *, dataset = (select any_value(dataset) from site_summary where site = $1) as is_primary
    from sites left join (from dataset_summary where dataset = $2) using (site)
    where site = $1
"""


def show_answers(connection: DuckDBPyConnection, datasets: list[tuple[str, str]]) -> None:
    """For a few datasets, each one's answer in full; for more, a line each."""
    notes = doubts(connection, datasets)
    for note in notes[:_MOST_DOUBTS]:
        log.warning("%s", note)
    if len(notes) > _MOST_DOUBTS:
        log.warning(
            "%s more; see the tables data_quality and clock_checks.", counted(len(notes) - _MOST_DOUBTS, "doubt")
        )
    if len(datasets) > _MOST_IN_FULL:
        wanted = set(datasets)
        rows = [
            row
            for row in records(connection, "from dataset_summary order by site, dataset")
            if (row["site"], row["dataset"]) in wanted
        ]
        if answered := [row for row in rows if row["tilt_deg"] is not None]:
            _show_lines(answered)
        if others := len(rows) - len(answered):
            print(f"No yearly tilt for {counted(others, 'dataset')}, for want of a year of GHI; see dataset_summary.")
        return
    for site, dataset in datasets:
        (row,) = records(connection, _ANSWER, site, dataset)
        print("", *map(printable, _in_words(row)), sep="\n")


def _show_lines(rows: list[dict[str, Any]]) -> None:
    def line(row: dict[str, Any]) -> list[str]:
        return [
            row["site"],
            row["dataset"],
            f"{row['tilt_deg']}°",
            _compass(row["azimuth_deg"]) if row["tilt_deg"] else "up",
            f"{row['tilt_low_deg']} to {row['tilt_high_deg']}°",
            f"{row['irradiation_wh_m2_day']:,.0f}",
            f"{row['gain_pct']:+.1f} %",
            f"{row['monthly_gain_pct']:+.1f} %",
        ]

    headers = ["site", "dataset", "tilt", "facing", "within 1 %", "Wh/m²/day", "over flat", "monthly re-tilting"]
    print_table(headers, map(line, rows))


def _in_words(row: dict[str, Any]) -> list[str]:
    north, east = row["latitude_deg"], row["longitude_deg"]
    name = row["site"] if row["name"] == row["site"] else f"{row['site']}: {row['name']}"
    title = f"{name} ({abs(north):.2f}° {'NS'[north < 0]}, {abs(east):.2f}° {'EW'[east < 0]})"
    if row["sky_model"] is None:
        return [title, "  Stored. A tilt needs all-sky GHI, or DNI with DHI, which this dataset does not have."]
    if row["tilt_deg"] is None:
        reason = _shortened(row["missing_reason"]) if row["missing_reason"] else "the year has no light"
        return [
            title,
            f"  No yearly answer: {reason}.",
            "  Any months with results are in the table optimum_orientation.",
        ]
    lines = {
        "Best fixed tilt": f"{row['tilt_deg']}°, facing {_compass(row['azimuth_deg'])}"
        if row["tilt_deg"]
        else "0°, flat",
        "Within 1 % of it": f"{row['tilt_low_deg']}° to {row['tilt_high_deg']}°",
        "It collects": "{irradiation_wh_m2_day:,.0f} Wh/m² a day, {gain_pct:.1f} % more than flat".format_map(row),
        "Re-tilting adds": "{seasonal_gain_pct:.1f} % if seasonal, {monthly_gain_pct:.1f} % if monthly".format_map(row),
        "Any azimuth": _free_azimuth(row),
        "Based on": _basis(row),
    }
    return [title, *(f"  {label:<18}{text}" for label, text in lines.items())]


def _free_azimuth(row: dict[str, Any]) -> str:
    if row["free_gain_pct"] < 0.05:
        return "gains nothing over facing the equator"
    plane = f"{row['free_tilt_deg']}° towards {row['free_azimuth_deg']}° ({_compass(row['free_azimuth_deg'])})"
    moves = [
        f"{row[f'{angle}_per_10_min_deg']}° in {angle}"
        for angle in ("azimuth", "tilt")
        if row[f"{angle}_per_10_min_deg"]
    ]
    doubt = f"; a 10-minute clock error would move it {' and '.join(moves)}" if moves else ""
    return f"{plane} adds {row['free_gain_pct']:.1f} %{doubt}"


def _basis(row: dict[str, Any]) -> str:
    parts = [f"dataset {row['dataset']}", f"{row['coverage_pct']:.0f} % covered", f"{row['sky_model']} sky"]
    if row["modelled_split_pct"] >= 5:
        parts.append(
            "diffuse light modelled"
            + (f" for {row['modelled_split_pct']:.0f} %" if row["modelled_split_pct"] < 99.5 else "")
        )
    if row["albedo_source"] == "assumed":
        parts.append("albedo assumed")
    return ", ".join(parts) + ("" if row["is_primary"] else " (not the site's primary dataset)")


def _shortened(reasons: str) -> str:
    """Each reason once, with its months."""
    months: dict[str, list[str]] = {}
    for reason in reasons.split("; "):
        months.setdefault(re.sub(r"^\w+ (is|has) | \(.*", "", reason), []).append(reason[:3])
    return "; ".join(
        f"{reason} in {', '.join(named) if len(named) < 12 else 'every month'}" for reason, named in months.items()
    )


def _compass(azimuth_deg: float) -> str:
    return _COMPASS[round(azimuth_deg / 45) % 8]
