"""The answer in plain words, from the published tables."""

from typing import Any

from duckdb import DuckDBPyConnection

from jobs.cli import aerosol, installation, pv, sunshine, treatment
from jobs.cli.output import print_table
from jobs.cli.shared import printable
from jobs.feedback import counted, log
from jobs.summary.phrases import compass, coordinates, daily_irradiation, shortened
from jobs.summary.warnings import quality_warnings
from warehouse.catalog.sites import Site, get_site
from warehouse.db.sqlfiles import records, site_filter_sql

_MOST_IN_FULL = 3
_MOST_DOUBTS = 12
_MOST_LINES = 100
_ANSWERS = """
    select dataset_summary.*, primary_datasets.dataset is not null as is_primary
    from dataset_summary left join primary_datasets using (site, dataset, band)
    where {}
    order by site, dataset, band
"""
_UV_SOURCES = {
    "supplied": "supplied",
    "scaled_uva": "scaled from UV-A",
    "calibrated": "modelled from GHI, calibrated",
    "modelled": "modelled from GHI",
}

Answer = dict[str, Any]
"""A row of `dataset_summary`."""


def log_warnings(connection: DuckDBPyConnection, datasets: list[tuple[str, str]]) -> None:
    notes = [f"{one.site}, {one.dataset}: {one}" for one in quality_warnings(connection, datasets)]
    for note in notes[:_MOST_DOUBTS]:
        log.warning("%s", note)
    if len(notes) > _MOST_DOUBTS:
        log.warning("%s more; see data_quality and clock_checks.", counted(len(notes) - _MOST_DOUBTS, "doubt"))


def show_answers(connection: DuckDBPyConnection, datasets: list[tuple[str, str]], lead_in_full: bool = False) -> None:
    """For a few datasets, each one's answer in full; for more, a line each, perhaps after the first in full."""
    log_warnings(connection, datasets)
    sunshine.tell_pairing(connection, datasets)
    aerosol.suggest_borrowing(connection, {site for site, _ in datasets})
    datasets = sunshine.with_derived(connection, datasets)
    answers: dict[tuple[str, str], list[Answer]] = {keys: [] for keys in datasets}
    for row in records(connection, _ANSWERS.format(site_filter_sql({site for site, _ in datasets}))):
        answers.get((row["site"], row["dataset"]), []).append(row)

    are_few = len(datasets) <= _MOST_IN_FULL
    for keys in datasets if are_few else datasets[:lead_in_full]:
        lines = [_title(get_site(connection, keys[0])), *_in_words(answers[keys], _further(connection, *keys))]
        print(*map(printable, lines), "", sep="\n")
    if not are_few:
        with_aerosol = aerosol.show_lines(connection, datasets)
        _show_lines({keys: bands for keys, bands in sorted(answers.items()) if bands or keys not in with_aerosol})


def _further(connection: DuckDBPyConnection, site_id: str, dataset: str) -> list[tuple[str, str]]:
    return [
        line
        for topic in (installation, treatment, pv, aerosol, sunshine)
        for line in topic.lines(connection, site_id, dataset)
    ]


def _show_lines(answers: dict[tuple[str, str], list[Answer]]) -> None:
    def line(bands: list[Answer]) -> list[str]:
        row, uv = bands[0], bands[-1]
        return [
            row["site"],
            row["dataset"],
            row["band"],
            f"{row['tilt_deg']}°",
            compass(row["azimuth_deg"]) if row["tilt_deg"] else "up",
            f"{row['tilt_low_deg']} to {row['tilt_high_deg']}°",
            f"{row['irradiation_wh_m2_day']:,.0f}",
            f"{row['gain_pct']:+.1f} %",
            f"{row['monthly_gain_pct']:+.1f} %",
            "" if uv["tilt_deg"] is None else f"{uv['tilt_deg']}°" + "*" * uv["is_indicative"],
        ]

    answered = [bands for bands in answers.values() if bands and bands[0]["tilt_deg"] is not None]
    if answered:
        headers = ["site", "dataset", "band", "tilt", "facing", "within 1 %", "Wh/m²/day", "over flat", "if monthly"]
        print_table([*headers, "UV tilt"], map(line, answered[:_MOST_LINES]))
    if more := answered[_MOST_LINES:]:
        print(f"And {counted(len(more), 'more dataset')}; `tilthouse site list` shows every site.")
    if any(bands[-1]["is_indicative"] for bands in answered):
        print("* UV results are indicative; result_inputs.indicative_reason says why.")
    if count := sum(bands[0]["light_source"] == "sunshine" for bands in answered):
        print(f"The light of {counted(count, 'dataset')} is estimated from sunshine hours, so results are indicative.")
    if answered:
        print("`tilthouse site show ID` gives a site's whole answer, with water treatment, disinfection and PV.")
    if others := [site for (site, _), bands in answers.items() if bands not in answered]:
        named = ", ".join(list(dict.fromkeys(others))[:5]) + " and more" * (len(set(others)) > 5)
        count_at = f"{counted(len(others), 'dataset')} (at {named})"
        print(f"No yearly tilt for {count_at}, for want of a year of light; see resource_monthly.")


def _title(site: Site) -> str:
    name = site.site if site.name == site.site else f"{site.site}: {site.name}"
    return f"{name} ({coordinates(site.latitude_deg, site.longitude_deg)})"


def _in_words(bands: list[Answer], further: list[tuple[str, str]]) -> list[str]:
    """Broadband in full with a line on UV, or UV in full where it is the only band with an answer."""
    if not bands and further:
        return [*_labelled(further), "  It has no all-sky GHI, DNI with DHI, or UV, which a tilt needs."]
    if not bands:
        return [
            "  Stored, but a tilt needs all-sky GHI, DNI with DHI, or UV, and this dataset has none of them.",
            "  If the file does, `ingest --dry-run` lists the columns left out, and --column names them.",
            "  Any weather or dust in it serves the site's other datasets; see `tilthouse site show`.",
        ]
    row = next((row for row in bands if row["tilt_deg"] is not None), bands[0])
    if row["tilt_deg"] is None:
        reason = shortened(row["missing_reason"]) if row["missing_reason"] else "the year has no light"
        return [
            f"  No yearly answer: {reason}.",
            "  A plant's size needs the whole year too. Any months with results are in the table optimum_orientation.",
            *_labelled(further),
        ]
    lines = {
        "Best fixed tilt": f"{row['tilt_deg']}°, facing {compass(row['azimuth_deg'])}"
        if row["tilt_deg"]
        else "0°, flat",
        "Within 1 % of it": f"{row['tilt_low_deg']}° to {row['tilt_high_deg']}°",
        "It collects": f"{daily_irradiation(row)}, {row['gain_pct']:.1f} % more than flat",
        "Re-tilting adds": "{seasonal_gain_pct:.1f} % if seasonal, {monthly_gain_pct:.1f} % if monthly".format_map(row),
        "Any azimuth": _free_azimuth(row),
    }
    if row["two_axis_gain_pct"] is not None:  # an upgraded warehouse has none before its refresh
        lines["A tracker adds"] = (
            "{single_axis_gain_pct:.1f} % on one axis, {two_axis_gain_pct:.1f} % on two".format_map(row)
        )
    if (uv := bands[-1]) is not row and uv["tilt_deg"] is not None:
        answer = (
            "{tilt_deg}° ({tilt_low_deg}° to {tilt_high_deg}°), {irradiation_wh_m2_day:,.0f} Wh/m² a day".format_map(uv)
        )
        lines["For UV"] = f"{answer}; {_uv_basis(uv)}"
    return _labelled([*lines.items(), *further, ("Based on", _basis(row))])


def _labelled(lines: list[tuple[str, str]]) -> list[str]:
    return [f"  {label:<18}{text}" for label, text in lines]


def _uv_basis(row: Answer) -> str:
    return _UV_SOURCES[row["light_source"]] + f"; indicative: {row['indicative_reason']}" * bool(row["is_indicative"])


def _free_azimuth(row: Answer) -> str:
    if row["free_gain_pct"] < 0.05:
        return "gains nothing over facing the equator"
    plane = f"{row['free_tilt_deg']}° towards {row['free_azimuth_deg']}° ({compass(row['free_azimuth_deg'])})"
    moves = [
        f"{row[f'{angle}_per_10_min_deg']}° in {angle}"
        for angle in ("azimuth", "tilt")
        if row[f"{angle}_per_10_min_deg"]
    ]
    doubt = f"; a 10-minute clock error would move it {' and '.join(moves)}" if moves else ""
    return f"{plane} adds {row['free_gain_pct']:.1f} %{doubt}"


def _basis(row: Answer) -> str:
    parts = [f"dataset {row['dataset']}", f"{row['coverage_pct']:.0f} % covered", f"{row['sky_model']} sky"]
    if row["band"] == "uv":
        parts.append(f"UV {_uv_basis(row)}")
    if row["light_source"] == "sunshine":
        parts.append("indicative: light estimated from sunshine hours")
    if row["modelled_split_pct"] >= 5:
        parts.append(
            "diffuse light modelled"
            + (f" for {row['modelled_split_pct']:.0f} %" if row["modelled_split_pct"] < 99.5 else "")
        )
    if row["albedo_source"] == "assumed":
        parts.append("albedo assumed")
    return ", ".join(parts) + ("" if row["is_primary"] else " (not the site's primary dataset)")
