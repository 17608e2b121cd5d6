"""The printed lines on the best plane, its surroundings and what it rests on."""

from collections.abc import Iterator

from jobs.summary.phrases import (
    Line,
    best_tilt,
    compass,
    costs,
    daily_irradiation,
    plane,
    sky_name,
    starred,
    with_indicative_reason,
)
from jobs.summary.ranges import of_irradiation, range_of, ranged, tilts
from jobs.summary.results import Row, SiteResults, where
from jobs.summary.warnings import assumptions_of, is_all_split_by_a_model, means_of
from warehouse.language import N_, _, and_list, day_of_year, local_digits, pgettext

UV_SOURCES = {
    "supplied": N_("supplied"),
    "scaled_uva": N_("scaled from UV-A"),
    "scaled_295_385": N_("scaled from 295 to 385 nm"),
    "calibrated": N_("modelled from GHI, calibrated"),
    "modelled": N_("modelled from GHI"),
}


def lines(results: SiteResults, row: Row) -> Iterator[Line]:
    """For the main answer, and that for UV."""
    best = best_tilt(row) or _("0°, flat")
    if found := range_of(results, "tilt_deg", band=row["band"]):
        best = _("{best} (90 % range {tilts})", best=best, tilts=tilts(found["low"], found["high"]))
    yield _("Best fixed tilt"), best
    yield _("Within 1 % of it"), tilts(row["tilt_low_deg"], row["tilt_high_deg"])
    collected = daily_irradiation(row, _collected(results, row))
    yield _("It collects"), _("{collected}, {gain_pct:.1f} % more than flat", collected=collected, **row)
    yield _("Re-tilting adds"), _("{seasonal_gain_pct:.1f} % if seasonal, {monthly_gain_pct:.1f} % if monthly", **row)
    yield _("Azimuth") if unknown_azimuth(row) else _("Any azimuth"), _free_azimuth(row)
    if row["two_axis_gain_pct"] is not None:  # an upgraded warehouse has none before its refresh
        gains = _("{single_axis_gain_pct:.1f} % on one axis, {two_axis_gain_pct:.1f} % on two", **row)
        yield _("A tracker adds"), gains
    if (uv := results.answer("uv")) and uv is not row:
        text = _(
            "{tilt_deg}°, within 1 % from {tilts}; {amount} Wh/m² a day; {basis}",
            tilt_deg=uv["tilt_deg"],
            tilts=tilts(uv["tilt_low_deg"], uv["tilt_high_deg"]),
            amount=_collected(results, uv),
            basis=_uv_basis(uv),
        )
        yield _("For UV"), text


def _collected(results: SiteResults, answer: Row) -> str:
    return ranged(answer["irradiation_wh_m2_day"], of_irradiation(results, answer["band"]))


def installation_lines(results: SiteResults, dataset: str) -> Iterator[Line]:
    if dates := _twice_a_year(where(results.of_main_band("retilt"), facing="equator")):
        yield _("Twice a year"), dates
    if text := _year_to_year(results, quantity="irradiation"):
        yield _("Year to year"), text
    for row in where(results.of_main_band("horizon_effect"), period="year", facing="equator"):
        yield _("Horizon"), _("costs {horizon_loss_pct:.1f} %; in the open the best tilt is {open_tilt_deg}°", **row)
    if where(results["datasets"], dataset=dataset, includes_horizon=True) and results["horizon"]:
        yield _("Horizon"), _("not applied, as this dataset includes terrain shading")
    for row in results.of_main_band("collectors"):
        yield _("Collector"), f"{row['collector']}: {plane(row)}, {daily_irradiation(row)}; {costs(row)}"
        yield from (("", clause) for clause in collector_clauses(results, row))


def collector_clauses(results: SiteResults, collector: Row) -> Iterator[str]:
    """Its own dates and P90, for its row of `collector_optimum`."""
    name = collector["collector"]
    if dates := where(results.of_main_band("collector_retilt"), collector=name, adjustments=2):
        outcome = _twice_a_year(dates) or _("gains nothing")
        if dates[0]["azimuth_deg"] == collector["azimuth_deg"]:
            yield _("re-tilting it twice a year: {outcome}", outcome=outcome)
        else:
            yield _("re-tilting it twice a year towards {azimuth_deg}°: {outcome}", outcome=outcome, **dates[0])
    if text := _year_to_year(results, quantity="collector_irradiation", name=name):
        yield _("on it, {percentiles}", percentiles=text)


def _twice_a_year(schedules: list[Row]) -> str | None:
    dates = sorted(where(schedules, adjustments=2), key=lambda row: row["start_date"])
    if len(dates) != 2:
        return None
    settings = [_("{tilt_deg}° from {day}", day=day_of_year(row["start_date"]), **row) for row in dates]
    return _("{settings} adds {gain_over_fixed_pct:.1f} %", settings=and_list(settings), **dates[0])


def _year_to_year(results: SiteResults, **keys: str) -> str | None:
    for row in where(results.of_main_band("uncertainty"), **keys):
        if row["p90"] is not None:
            text = _("P50 {p50:,.0f} and P90 {p90:,.0f} Wh/m² a day, from {year_count} complete years", **row)
            return with_indicative_reason(text, row)
    return None


def basis(row: Row) -> str:
    """What the answer rests on, with a few words for each assumption that a page spells out."""
    named = row | {"sky_model": sky_name(row["sky_model"])}
    parts = [_("dataset {dataset}, {coverage_pct:.0f} % covered, {sky_model} sky", **named)]
    if row["band"] == "uv":
        parts.append(_("UV {basis}", basis=_uv_basis(row)))
    if row["light_source"] == "sunshine":
        parts.append(_("indicative: irradiation estimated from sunshine hours"))
    if row["light_source"] == "estimated":
        parts.append(_("indicative: irradiation estimated from elsewhere"))
    parts += filter(None, (_in_short(warning.code, row) for warning in assumptions_of(row)))
    text = ", ".join(parts)
    return text if row["is_primary"] else _("{basis} (not the site's primary dataset)", basis=text)


def _in_short(code: str, row: Row) -> str | None:
    match code:
        case "modelled_ghi":
            return _("GHI modelled from a tilted plane")
        case "coarse_step":
            return means_of(row)
        case "modelled_split" if is_all_split_by_a_model(row):
            return _("diffuse irradiance modelled")
        case "modelled_split":
            return _("diffuse irradiance modelled for {modelled_split_pct:.0f} %", **row)
        case "short_record":
            return _("under two years")
        case "albedo_assumed":
            return _("albedo assumed")
        case "altitude_assumed":
            return _("altitude {used_altitude_m:,.0f} m from a grid", **row)
    return None


def table_row(results: SiteResults, row: Row) -> dict[str, str]:
    """The dataset's line among many, for its main answer."""
    uv, found = results.answer("uv"), range_of(results, "tilt_deg", band=row["band"])
    return {
        _("site"): row["site"],
        _("dataset"): row["dataset"],
        _("band"): "uv" if row["band"] == "uv" else _("broadband"),
        _("tilt"): f"{row['tilt_deg']}°" + (f" ({tilts(found['low'], found['high'])})" if found else ""),
        _("facing"): compass(row["azimuth_deg"]) if row["tilt_deg"] else pgettext("facing", "up"),
        _("within 1 %"): _("{tilt_low_deg} to {tilt_high_deg}°", **row),
        _("Wh/m²/day"): _collected(results, row),
        _("over flat"): local_digits(f"{row['gain_pct']:+.1f} %"),
        _("if monthly"): local_digits(f"{row['monthly_gain_pct']:+.1f} %"),
        _("UV tilt"): starred(f"{uv['tilt_deg']}°", uv) if uv else "",
    }


def _uv_basis(row: Row) -> str:
    return with_indicative_reason(_(UV_SOURCES[row["light_source"]]), row)


def unknown_azimuth(row: Row) -> str | None:
    """Why an answer's data cannot tell the best azimuth, if it cannot."""
    if row["step"] == "subdaily":
        return None
    data = _("daily totals") if row["step"] == "daily" else _("monthly means")
    if row["light_source"] == "sunshine":
        data = _("sunshine hours")
    return _(
        "{data} cannot tell the best azimuth, as they do not show if mornings or afternoons are sunnier", data=data
    )


def _free_azimuth(row: Row) -> str:
    point = compass(row["free_azimuth_deg"])
    text = _("{free_tilt_deg}° towards {free_azimuth_deg}° ({point}) adds {free_gain_pct:.1f} %", point=point, **row)
    has_gain = row["free_gain_pct"] >= 0.05
    if unknown := unknown_azimuth(row):
        if has_gain and row["horizon_loss_pct"]:
            return _("{unknown}; for the horizon alone, {best}", unknown=unknown, best=text)
        return unknown
    if not has_gain:
        return _("gains nothing over facing the equator")
    moves_deg = {
        N_("{move_deg}° in azimuth"): row["azimuth_per_10_min_deg"],
        N_("{move_deg}° in tilt"): row["tilt_per_10_min_deg"],
    }
    if moves := [_(words, move_deg=move_deg) for words, move_deg in moves_deg.items() if move_deg]:
        return _("{best}; a 10-minute clock error would move it {moves}", best=text, moves=and_list(moves))
    return text
