"""What a site's page opens with: the decision in plain words."""

from collections.abc import Iterator

from jobs.report import advice
from jobs.report.blocks import CHANGE, Card, sentences
from jobs.report.site_data import SiteData
from jobs.summary import estimates, pv
from jobs.summary.costs import beside, cheaper_design, cost_caveat, outlay, per_m3
from jobs.summary.disinfection import (
    as_they_lie,
    disinfection_months,
    disinfection_shares,
    disinfection_warning,
    lying,
    share_of_days,
)
from jobs.summary.orientation import collector_clauses, unknown_azimuth
from jobs.summary.phrases import best_tilt, costs, daily_irradiation, missing_reason, plane
from jobs.summary.ranges import explanation, of_irradiation, on_brackets, range_of, ranged, tilts
from jobs.summary.results import Row, where
from jobs.summary.water import buffer_advice, demand, headline_plants, plant_caveats, sizes
from warehouse.language import _, pgettext
from warehouse.language.stored import translated
from warehouse.settings.section import BUILT_IN

_WORTH_RETILTING_PCT = 3
_WORTH_TURNING_PCT = 1
_KWH_A_YEAR_PER_WH_A_DAY = 0.365


def lead(site: SiteData, cards: list[Card]) -> str:
    """The first answer's decision, which must not sound surer than its card does."""
    card = next((card for card in cards if card.decision), None)
    if card is None:
        return ""
    if site["estimates"]:
        return _prose(card.decision, _("This is an estimate, as no irradiation is loaded here."))
    return _prose(card.decision, _("Read the caution below before you rely on it.") if card.caveat else "")


def estimate_cards(site: SiteData) -> Iterator[Card]:
    for row in site["estimates"]:
        basis = _("every result here is estimated from {basis}", basis=translated(row["basis"]))
        text = sentences([basis, estimates.accuracy(row)])
        yield Card(_("Estimated"), _("No irradiation is loaded here"), text, _("Measure before you build."))


def orientation_cards(site: SiteData) -> Iterator[Card]:
    for band, title in (("broadband", _("Best tilt for sunlight")), ("uv", _("Best tilt for UV"))):
        if row := site.answer(band):
            yield _tilt(site, title, row)
    if answer := site.main_answer:
        yield _retilting(answer)
        yield from (_collector(site, row, answer) for row in site.of_main_band("collectors"))
    else:
        text = _prose(_("A tilt needs a whole year of irradiation."), _why_no_year(site))
        yield Card(_("Best tilt"), _("No yearly answer"), text)


def water_cards(site: SiteData) -> Iterator[Card]:
    for label, design in headline_plants(site):
        yield _plant(site, label, design)
        if design["is_recommended"] and design["cost_per_m3"] is not None:
            yield _cost(site, design)


def disinfection_cards(site: SiteData) -> Iterator[Card]:
    yield from (_disinfection(site, row) for row in site["sodis_years"] if row["one_day_pct"] is not None)


def pv_cards(site: SiteData) -> Iterator[Card]:
    if system := pv.headline_system(site):
        yield _system(site, system)
        yield from map(_aim, where(site["pv_optima"], system=system["system"]))


def aerosol_cards(site: SiteData) -> Iterator[Card]:
    if site.summary["aerosol_dni_change_pct"] is not None:
        yield _aerosol(site.summary)


def no_year_cards(site: SiteData, title: str) -> Iterator[Card]:
    """For a page that would otherwise open with nothing."""
    if not site.main_answer:
        text = _prose(_("A yearly result needs a whole year of irradiation."), _why_no_year(site))
        yield Card(title, _("No yearly answer"), text)


def _why_no_year(site: SiteData) -> str:
    reason = missing_reason(site["answers"])
    cause = _("The record falls short: {reason}.", reason=reason) if reason else _("None is loaded.")
    return _prose(cause, *(estimates.why_none(site.site_id, row["reason"]) for row in site["unestimated"]))


def _prose(*parts: str) -> str:
    return " ".join(filter(None, parts))


def _indicative(row: Row) -> str:
    return _("Indicative: {reason}.", reason=translated(row["indicative_reason"])) if row["is_indicative"] else ""


def _note(*ranges: Row | None) -> str:
    clauses = "; ".join(explanation(ranges))
    return _("Ranges are of 90 %, {clauses}.", clauses=clauses) if clauses else ""


def _brackets(found: Row | None, result: Row) -> str:
    return on_brackets(result["is_indicative"]) if found and found["low"] != found["high"] else ""


def _on_example(is_example: bool) -> str:
    return _("This is a built-in example; describe your own in tilthouse.toml.") if is_example else ""


def _tilt(site: SiteData, title: str, row: Row) -> Card:
    tilt, irradiation = range_of(site, "tilt_deg", band=row["band"]), of_irradiation(site, row["band"])
    daily = row["irradiation_wh_m2_day"]
    text = _prose(
        _("Its 90 % range is {tilts}.", tilts=tilts(tilt["low"], tilt["high"])) if tilt else "",
        _("Anything from {tilt_low_deg}° to {tilt_high_deg}° costs under 1 %.", **row),
        _(
            "It collects {daily} Wh/m² a day, {gain_pct:.1f} % more than a flat plane. That is {yearly} kWh/m² a year.",
            daily=ranged(daily, irradiation),
            gain_pct=row["gain_pct"],
            yearly=ranged(daily * _KWH_A_YEAR_PER_WH_A_DAY, irradiation),
        ),
        *_further_on_tilt(site, row),
    )
    headline = best_tilt(row) or pgettext("plane", "Flat")
    return Card(title, headline, text, _indicative(row), _note(tilt, irradiation), _tilt_decision(row, tilt))


def _tilt_decision(row: Row, found: Row | None) -> str:
    aim = best_tilt(row)
    if row["band"] == "uv":
        text = (
            _("For the most UV, tilt the plane {aim}.", aim=aim) if aim else _("For the most UV, lay the plane flat.")
        )
    elif aim:
        text = _("For the most sunlight, tilt the plane {aim}.", aim=aim)
    else:
        text = _("For the most sunlight, lay the plane flat.")
    if not found or round(found["low"]) == round(found["high"]):
        return text
    return _prose(text, _("The true best tilt is between {low:.0f}° and {high:.0f}°, 9 times in 10.", **found))


def _further_on_tilt(site: SiteData, row: Row) -> Iterator[str]:
    if unknown := unknown_azimuth(row):
        yield sentences([unknown]) if row is site.main_answer else ""
    elif row["free_gain_pct"] >= _WORTH_TURNING_PCT:
        yield _(
            "Turned to {free_azimuth_deg}° and tilted {free_tilt_deg}°, it collects {free_gain_pct:.1f} % more.", **row
        )
    if row["horizon_loss_pct"] is not None:
        yield _("That is after {horizon_loss_pct:.1f} % lost to the horizon.", **row)
    if row["p90_wh_m2_day"] is not None:
        yield _(
            "From {complete_year_count} complete years, P50 is {p50_wh_m2_day:,.0f} and P90 {p90_wh_m2_day:,.0f}.",
            **row,
        )


def _retilting(row: Row) -> Card:
    gains = {"four": row["seasonal_gain_pct"], "twelve": row["monthly_gain_pct"]}
    if row["band"] == "uv":
        text = _(
            "Four changes a year add {four:.1f} %, and twelve add {twelve:.1f} % of UV, on a single plane.", **gains
        )
    else:
        text = _("Four changes a year add {four:.1f} %, and twelve add {twelve:.1f} %, on a single plane.", **gains)
    verdict = _("Worth considering") if gains["four"] >= _WORTH_RETILTING_PCT else _("Hardly pays")
    rule = _("Four are worth considering from {gain_pct} %.", gain_pct=_WORTH_RETILTING_PCT)
    return Card(_("Re-tilting"), verdict, _prose(text, rule))


def _collector(site: SiteData, row: Row, answer: Row) -> Card:
    collected = _("it collects {irradiation}, {costs}", irradiation=daily_irradiation(row), costs=costs(row))
    headline = plane(row) if row["tilt_deg"] else pgettext("plane", "Flat")
    text = sentences([collected, *collector_clauses(site, row)])
    return Card(_("Collector {name}", name=row["collector"]), headline, text, _indicative(answer))


def _plant(site: SiteData, label: str, row: Row) -> Card:
    title, caveat = f"{label} {row['plant']}, {demand(row)}", sentences(plant_caveats(row))
    verdict, plant = translated(row["verdict"]), {"plant": row["plant"], "demand": demand(row)}
    if not row["is_recommended"]:
        decision = _("No size of the plant {plant} treats {demand} here.", **plant)
        return Card(title, _("No size will do"), verdict, caveat, decision=decision)
    reactor, area, buffer = sizes(site, row)
    text = _(
        "With {area} m² of collector, {mounting}, and a buffer tank of {buffer} m³.",
        area=area,
        mounting=_plant_mounting(row),
        buffer=buffer,
    )
    decision = _prose(
        _("To treat {demand}, the plant {plant} needs {area} m² of collector.", area=area, **plant),
        _brackets(range_of(site, "collector_area_m2", name=row["plant"]), row),
        _on_example(row["plant"] in BUILT_IN["plants"]),
    )
    note = _note(*where(site["ranges"], name=row["plant"], band="uv"))
    text = _prose(text, verdict, buffer_advice(site, row))
    return Card(title, _("A reactor of {volume} m³", volume=reactor), text, caveat, note, decision)


def _plant_mounting(row: Row) -> str:
    if row["azimuth_deg"] is None and row["tilt_deg"] is None:
        return _("on a tracker")
    if row["tilt_deg"] is None:
        mounting = _("re-tilted through the year")
    else:
        mounting = _("tilted {tilt_deg}°", tilt_deg=row["tilt_deg"])
    return _("{mounting} towards {azimuth_deg}°", mounting=mounting, **row) if row["collector"] else mounting


def _cost(site: SiteData, row: Row) -> Card:
    clauses = [_("it takes {outlay}", outlay=outlay(row))]
    if cheaper := cheaper_design(site["designs"], row):
        clauses.append(_("the least cost is {design}", design=beside(cheaper, row)))
    caveat = sentences(filter(None, [cost_caveat(row)]))
    return Card(_("Cost of {plant}", plant=row["plant"]), per_m3(site, row), sentences(clauses), caveat)


def _disinfection(site: SiteData, row: Row) -> Card:
    shares = _("there is {shares}", shares=disinfection_shares(row))
    months = where(site["sodis"], parameters=row["parameters"])
    text = sentences([f"{lying(row)} {shares}", _("the rule {meets}", meets=disinfection_months(row))])
    not_safety = _("This is not a finding that water is safe.")
    unverified = _("Indicative: the rule's constants are unverified.") if row["is_indicative"] else ""
    caveat = _prose(disinfection_warning(row), not_safety, unverified)
    title = _("Disinfection rule {name}", name=row["parameters"])
    headline = _("{share} of days", share=share_of_days(row["one_day_pct"]))
    return Card(title, headline, text, caveat, decision=advice.in_words(as_they_lie(months)))


def _system(site: SiteData, row: Row) -> Card:
    found, ranked = range_of(site, "energy_kwh", name=row["system"]), pv.ranking(site)
    energy, specific = (ranged(row[name], found) for name in ("energy_kwh", "specific_yield_kwh_kwp"))
    place = pv.mounting(row) + pv.own_sky(site, row)
    clauses = [_("that is {specific} kWh per kWp, {place}", specific=specific, place=place)]
    if row["corrected_energy_kwh"] is not None:
        clauses.append(_("corrected by its measurements, it is {corrected_energy_kwh:,.0f} kWh", **row))
    clauses += [*pv.performance(row), *pv.earnings(row, found), *(pv.standing(ranked, row) if ranked else ())]
    gives = _(
        "The system {system} of {rating} kWp, {mounting}, gives {energy} kWh a year.",
        system=row["system"],
        rating=pv.rating(row),
        mounting=pv.mounting(row),
        energy=energy,
    )
    decision = _prose(
        gives,
        _brackets(found, row),
        sentences(pv.standing(ranked, row)) if ranked else "",
        _on_example(row["system"] in BUILT_IN["systems"]),
    )
    title, headline = (
        f"{pv.label_of(row)} {row['system']}, {pv.rating(row)} kWp",
        _("{energy} kWh a year", energy=energy),
    )
    return Card(title, headline, sentences(clauses), _indicative(row), _note(found), decision)


def _aim(optimum: Row) -> Card:
    objective = _(pv.OBJECTIVES[optimum["objective"]])
    title = _("Plane of {system}, for {objective}", system=optimum["system"], objective=objective)
    headline = (
        pv.plane(optimum["tilt_deg"], optimum["azimuth_deg"]) if optimum["tilt_deg"] else pgettext("plane", "Flat")
    )
    return Card(title, headline, sentences(pv.aim(optimum)), sentences(filter(None, [translated(optimum["caveat"])])))


def _aerosol(row: Row) -> Card:
    changes = {"dni": CHANGE(row["aerosol_dni_change_pct"]), "ghi": CHANGE(row["aerosol_ghi_change_pct"])}
    text = _("Over the year, against a clean atmosphere, under clear skies. GHI changes by {ghi}.", **changes)
    caveat = _("Indicative: an input is assumed, or a month interpolated.") if row["is_aerosol_indicative"] else ""
    decision = _("Under clear skies, aerosol changes the year's direct sun by {dni}, and GHI by {ghi}.", **changes)
    return Card(_("Aerosol"), _("{dni} of direct sun", **changes), text, caveat, decision=decision)
