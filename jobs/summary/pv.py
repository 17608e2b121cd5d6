"""PV yield and soiling: the systems that lead, and their printed lines."""

from collections.abc import Iterator
from typing import NamedTuple

from jobs.compare.ranking import PV_MEASURES, pv_measure, ranks, whole_year
from jobs.summary.phrases import Line, sky_name, with_indicative_reason
from jobs.summary.ranges import range_of, ranged, tilts, with_range
from jobs.summary.results import Row, SiteResults, grouped, where
from warehouse.language import N_, _, local_digits, pgettext
from warehouse.language.stored import translated
from warehouse.settings.pv import System

OBJECTIVES = {
    "energy": N_("energy"),
    "worst_month": N_("energy in the worst month"),
    "value": N_("value"),
    "self_consumption": N_("self-consumption"),
}
_TRACKERS = {"single_axis": N_("on a single-axis tracker"), "two_axis": N_("on a two-axis tracker")}


class Ranking(NamedTuple):
    """A site's yearly yields, the best first. Beside the user's own systems, the examples come last, unranked."""

    years: list[Row]
    measure: str

    @property
    def rivals(self) -> list[Row]:
        return [row for row in self.years if row["rank"]]


def ranking(results: SiteResults) -> Ranking | None:
    years = list(filter(None, map(whole_year, grouped(results["yields"], "system").values())))
    if not years:
        return None
    has_own = any(row["system"] not in System.built_in for row in years)
    rivals = [row for row in years if not has_own or row["is_headline"] or row["system"] not in System.built_in]
    measure = pv_measure(rivals)
    ranked = [row | {"rank": rank} for row, rank in zip(rivals, ranks([row[measure] for row in rivals]), strict=True)]
    examples = [row | {"rank": None} for row in years if row not in rivals]
    return Ranking([*sorted(ranked, key=lambda row: row["rank"]), *examples], measure)


def headline_system(results: SiteResults) -> Row | None:
    """The yearly row of the system of `site_summary`."""
    years = where(results["yields"], period="year")
    # An upgraded warehouse marks no headline before its refresh.
    own = [row for row in years if row["system"] not in System.built_in]
    return next(iter(where(years, is_headline=True) or own or where(years, system="m_si")), None)


def label_of(system: Row) -> str:
    return _("Example PV") if system["system"] in System.built_in else _("PV system")


def rating(system: Row) -> str:
    """One that follows from an area has more digits than mean anything."""
    return local_digits(f"{round(system['rated_kwp'], 1 if system['rated_kwp'] >= 10 else 3):,.10g}")


def own_sky(results: SiteResults, system: Row) -> str:
    """Words to append where a yield's sky model is not the one that the site's answer names."""
    usual = [None, *(row["sky_model"] for row in where(results["answers"], band="broadband"))]
    return "" if system["sky_model"] in usual else ", " + _("{sky_model} sky", sky_model=sky_name(system["sky_model"]))


def mounting(system: Row) -> str:
    tilt_deg, azimuth_deg = system["tilt_deg"], system["azimuth_deg"]
    if system["orientation_source"] == "tracking":
        return _(_TRACKERS[system["mount"] or "two_axis"])
    if tilt_deg is None:
        return _("on several planes")
    if system["mount"] == "east_west":
        return _(
            "at {tilt_deg:g}° towards {azimuth_deg:g}° and {opposite:g}°", opposite=(azimuth_deg + 180) % 360, **system
        )
    return _("at {tilt_deg:g}° towards {azimuth_deg:g}°", **system)


def plane(tilt_deg: float, azimuth_deg: float) -> str:
    return _("{tilt_deg:g}° towards {azimuth_deg:g}°", tilt_deg=tilt_deg, azimuth_deg=azimuth_deg)


def performance(system: Row) -> Iterator[str]:
    """Clauses on what a system receives, and what it makes of that."""
    if system["unshaded_poa_kwh_m2"]:
        yield _(
            "its plane gets {unshaded_poa_kwh_m2:,.0f} kWh/m² a year before shade, "
            "and its performance ratio is {performance_ratio_pct:.1f} %",
            **system,
        )
    if system["area_m2"]:
        yield _("each of its {area_m2:,.10g} m² of roof or ground gives {energy_kwh_m2:,.0f} kWh a year", **system)


def earnings(system: Row, of_energy: Row | None) -> Iterator[str]:
    """Clauses on its value, with its energy's row of `result_ranges`, and on its self-consumption."""
    if system["value"] is not None:
        amount = " ".join(filter(None, [_ranged_value(system, of_energy), system["currency"]]))
        yield _("its energy is worth {amount} a year, before any cost", amount=amount)
    if system["self_consumed_kwh"] is not None and system["energy_kwh"]:
        share = 100 * system["self_consumed_kwh"] / system["energy_kwh"]
        yield _("the load uses {share:.0f} % of its energy", share=share)


def _ranged_value(system: Row, of_energy: Row | None) -> str:
    """What earns and what costs each have the energy's range. Their errors need not cancel as their amounts do."""
    value, negative = system["value"], system["negative_value"] or 0
    if not (of_energy and of_energy["value"]):
        return ranged(value, None)
    low, high = (of_energy[end] / of_energy["value"] for end in ("low", "high"))
    positive = value - negative
    return with_range(value, low * positive + high * negative, high * positive + low * negative)


def metering_notes(systems: list[Row]) -> list[str]:
    """What their values and self-consumption assume, each thing once."""
    notes = (part for row in systems for part in translated(row["metering_note"]).split("; ") if part)
    return [f"{note[0].upper()}{note[1:]}." for note in dict.fromkeys(notes)]


def near_best_azimuths(optimum: Row) -> str:
    low_deg, high_deg = optimum["azimuth_low_deg"], optimum["azimuth_high_deg"]
    return pgettext("azimuth", "any") if high_deg - low_deg == 360 else _span(low_deg, high_deg)


def near_best_tilts(optimum: Row) -> str:
    return _span(optimum["tilt_low_deg"], optimum["tilt_high_deg"])


def _span(low_deg: float, high_deg: float) -> str:
    return local_digits(f"{low_deg:g}°") if low_deg == high_deg else tilts(low_deg, high_deg)


def aim(optimum: Row) -> Iterator[str]:
    """Clauses on a row of `pv_optimum`."""
    if optimum["gain_pct"] is not None:
        yield _(
            "its plane gives {gain_pct:.1f} % more {objective} than the one for irradiation, {plane}",
            gain_pct=optimum["gain_pct"],
            objective=_(OBJECTIVES[optimum["objective"]]),
            plane=plane(optimum["plain_tilt_deg"], optimum["plain_azimuth_deg"]),
        )
    spans = {"tilts": near_best_tilts(optimum), "azimuths": near_best_azimuths(optimum)}
    yield _("within 1 % of the best: tilt {tilts}, or azimuth {azimuths}", **spans)


def standing(ranked: Ranking, system: Row) -> Iterator[str]:
    """A clause on a system's place among the user's others, if there are any."""
    best, count, measure = ranked.rivals[0], len(ranked.rivals), _(PV_MEASURES[ranked.measure])
    if count < 2 or all(row["system"] in System.built_in for row in ranked.rivals):
        return
    (own,) = where(ranked.rivals, system=system["system"])
    if own["rank"] == 1:
        yield _("it is the best of {count} systems by {measure}", count=count, measure=measure)
    else:
        place = {"rank": own["rank"], "count": count, "measure": measure, "best": best["system"]}
        yield _("it ranks {rank} of {count} systems by {measure}; the best is {best}", **place)


def soiling_basis(row: Row) -> str:
    rate = _("from an assumed rate") if row["method"] == "daily_rate" else _("from particulates")
    if row["rain_source"]:
        clauses = [rate, _("washed every {cleaning_interval_days} days and by rain", **row)]
    else:
        clauses = [rate, _("washed every {cleaning_interval_days} days", **row)]
    if row["flat_rain_cleaning_pct"] not in (None, 100):
        clauses.append(_("assumed to clean steep panels fully and flat ones by {flat_rain_cleaning_pct:g} %", **row))
    return ", ".join(clauses)


def _headline_lines(results: SiteResults, system: Row) -> Iterator[Line]:
    found = range_of(results, "energy_kwh", name=system["system"])
    energy, specific = (ranged(system[name], found) for name in ("energy_kwh", "specific_yield_kwh_kwp"))
    place = mounting(system) + own_sky(results, system)
    figures = {"rating": rating(system), "place": place, "energy": energy, "specific": specific}
    text = _(
        "{system}, {rating} kWp {place}: {energy} kWh a year, {specific} kWh/kWp", system=system["system"], **figures
    )
    if system["corrected_energy_kwh"] is not None:
        text += "; " + _("{corrected_energy_kwh:,.0f} kWh if corrected", **system)
    yield label_of(system), with_indicative_reason(text, system)
    clauses = [*performance(system), "; ".join(earnings(system, found)), translated(system["metering_note"])]
    for optimum in where(results["pv_optima"], system=system["system"]):
        clauses += [*aim(optimum), translated(optimum["caveat"])]
    if ranked := ranking(results):
        clauses += standing(ranked, system)
    yield from (("", clause) for clause in clauses if clause)


def _quantity_name(quantity: str) -> str:
    """In English it is as `pv_scores` has it."""
    names = {
        "power": pgettext("measured", "power"),
        "dc_power": pgettext("measured", "dc_power"),
        "module_temp_rise": pgettext("measured", "module_temp_rise"),
        "poa": pgettext("measured", "poa"),
    }
    return names[quantity]


def lines(results: SiteResults, dataset: str) -> Iterator[Line]:
    if system := headline_system(results):
        yield from _headline_lines(results, system)
    scores = [row for row in results["pv_scores"] if dataset in (row["dataset"], row["measured_dataset"])]
    for _key, rows in sorted(grouped(scores, "system", "quantity").items()):
        best = min(rows, key=lambda row: (row["sky_model"] == "measured_poa", row["rmsd_pct"]))
        errors = _(
            "{system}, {quantity}: the model ({sky_model}) has MBD {mbd_pct:+.1f} %, RMSD {rmsd_pct:.1f} % "
            "over {day_count:,} days.",
            **best | {"quantity": _quantity_name(best["quantity"]), "sky_model": sky_name(best["sky_model"])},
        )
        note = translated(best["note"]) or _("See pv_scores.")
        yield _("Measured"), f"{errors} {note}"
    for row in where(results["soiling"], plane="optimum"):
        text = _(
            "best at {tilt_deg}°, losing {soiling_loss_pct:.1f} %; indicative: {basis}", basis=soiling_basis(row), **row
        )
        yield _("With soiling"), text
