"""The printed lines on the best plane, its surroundings and what it rests on."""

from collections.abc import Iterator

from jobs.summary.phrases import (
    Line,
    best_tilt,
    compass,
    costs,
    daily_irradiation,
    day_of_year,
    number,
    plane,
    starred,
    with_indicative_reason,
)
from jobs.summary.ranges import of_irradiation, range_of, ranged, tilts
from jobs.summary.results import Row, SiteResults, where
from jobs.summary.warnings import assumptions_of, modelled_share

_UV_SOURCES = {
    "supplied": "supplied",
    "scaled_uva": "scaled from UV-A",
    "scaled_295_385": "scaled from 295 to 385 nm",
    "calibrated": "modelled from GHI, calibrated",
    "modelled": "modelled from GHI",
}


def lines(results: SiteResults, row: Row) -> Iterator[Line]:
    """For the main answer, and that for UV."""
    best = best_tilt(row) or "0°, flat"
    if found := range_of(results, "tilt_deg", band=row["band"]):
        best += f" (90 % range {tilts(found['low'], found['high'])})"
    yield "Best fixed tilt", best
    yield "Within 1 % of it", tilts(row["tilt_low_deg"], row["tilt_high_deg"])
    yield "It collects", f"{daily_irradiation(row, _collected(results, row))}, {row['gain_pct']:.1f} % more than flat"
    yield "Re-tilting adds", f"{row['seasonal_gain_pct']:.1f} % if seasonal, {row['monthly_gain_pct']:.1f} % if monthly"
    yield "Azimuth" if unknown_azimuth(row) else "Any azimuth", _free_azimuth(row)
    if row["two_axis_gain_pct"] is not None:  # an upgraded warehouse has none before its refresh
        gains = f"{row['single_axis_gain_pct']:.1f} % on one axis, {row['two_axis_gain_pct']:.1f} % on two"
        yield "A tracker adds", gains
    if (uv := results.answer("uv")) and uv is not row:
        tilt = f"{uv['tilt_deg']}°, within 1 % from {tilts(uv['tilt_low_deg'], uv['tilt_high_deg'])}"
        yield "For UV", f"{tilt}; {_collected(results, uv)} Wh/m² a day; {_uv_basis(uv)}"


def _collected(results: SiteResults, answer: Row) -> str:
    return ranged(answer["irradiation_wh_m2_day"], of_irradiation(results, answer["band"]))


def installation_lines(results: SiteResults, dataset: str) -> Iterator[Line]:
    dates = where(results.of_main_band("retilt"), adjustments=2, facing="equator")
    if len(dates) == 2:
        dates.sort(key=lambda row: row["start_date"])
        settings = " and ".join(f"{row['tilt_deg']}° from {day_of_year(row['start_date'])}" for row in dates)
        yield "Twice a year", f"{settings} adds {dates[0]['gain_over_fixed_pct']:.1f} %"
    for row in where(results.of_main_band("uncertainty"), quantity="irradiation"):
        if row["p90"] is not None:
            years = (
                f"P50 {row['p50']:,.0f} and P90 {row['p90']:,.0f} Wh/m² a day, from {row['year_count']} complete years"
            )
            yield "Year to year", with_indicative_reason(years, row)
    for row in where(results.of_main_band("horizon_effect"), period="year", facing="equator"):
        yield "Horizon", f"costs {row['horizon_loss_pct']:.1f} %; in the open the best tilt is {row['open_tilt_deg']}°"
    if where(results["datasets"], dataset=dataset, includes_horizon=True) and results["horizon"]:
        yield "Horizon", "not applied, as this dataset includes terrain shading"
    for row in results.of_main_band("collectors"):
        yield "Collector", f"{row['collector']}: {plane(row)}, {daily_irradiation(row)}; {costs(row)}"


def basis(row: Row) -> str:
    """What the answer rests on, with a few words for each assumption that a page spells out."""
    parts = [f"dataset {row['dataset']}", f"{row['coverage_pct']:.0f} % covered", f"{row['sky_model']} sky"]
    if row["band"] == "uv":
        parts.append(f"UV {_uv_basis(row)}")
    if row["light_source"] == "sunshine":
        parts.append("indicative: irradiation estimated from sunshine hours")
    in_short = {
        "coarse_step": f"{row['step']} means",
        "modelled_split": f"diffuse irradiance modelled{modelled_share(row)}",
        "short_record": "under two years",
        "albedo_assumed": "albedo assumed",
        "altitude_assumed": f"altitude {number(row['used_altitude_m'])} m from a grid",
    }
    parts += [in_short[warning.code] for warning in assumptions_of(row) if warning.code in in_short]
    return ", ".join(parts) + ("" if row["is_primary"] else " (not the site's primary dataset)")


def table_row(results: SiteResults, row: Row) -> dict[str, str]:
    """The dataset's line among many, for its main answer."""
    uv, found = results.answer("uv"), range_of(results, "tilt_deg", band=row["band"])
    return {
        "site": row["site"],
        "dataset": row["dataset"],
        "band": row["band"],
        "tilt": f"{row['tilt_deg']}°" + (f" ({tilts(found['low'], found['high'])})" if found else ""),
        "facing": compass(row["azimuth_deg"]) if row["tilt_deg"] else "up",
        "within 1 %": f"{row['tilt_low_deg']} to {row['tilt_high_deg']}°",
        "Wh/m²/day": _collected(results, row),
        "over flat": f"{row['gain_pct']:+.1f} %",
        "if monthly": f"{row['monthly_gain_pct']:+.1f} %",
        "UV tilt": starred(f"{uv['tilt_deg']}°", uv) if uv else "",
    }


def _uv_basis(row: Row) -> str:
    return with_indicative_reason(_UV_SOURCES[row["light_source"]], row)


def unknown_azimuth(row: Row) -> str | None:
    """Why an answer's data cannot tell the best azimuth, if it cannot."""
    if row["step"] == "subdaily":
        return None
    data = "daily totals" if row["step"] == "daily" else "monthly means"
    if row["light_source"] == "sunshine":
        data = "sunshine hours"
    return f"{data} cannot tell the best azimuth, as they do not show if mornings or afternoons are sunnier"


def _free_azimuth(row: Row) -> str:
    text = f"{row['free_tilt_deg']}° towards {row['free_azimuth_deg']}° ({compass(row['free_azimuth_deg'])})"
    text += f" adds {row['free_gain_pct']:.1f} %"
    has_gain = row["free_gain_pct"] >= 0.05
    if unknown := unknown_azimuth(row):
        return f"{unknown}; for the horizon alone, {text}" if has_gain and row["horizon_loss_pct"] else unknown
    if not has_gain:
        return "gains nothing over facing the equator"
    moves_deg = {"azimuth": row["azimuth_per_10_min_deg"], "tilt": row["tilt_per_10_min_deg"]}
    if moves := [f"{move_deg}° in {angle}" for angle, move_deg in moves_deg.items() if move_deg]:
        text += f"; a 10-minute clock error would move it {' and '.join(moves)}"
    return text
