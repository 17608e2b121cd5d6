"""What a site's page opens with: the decision in plain words."""

from collections.abc import Iterator
from typing import NamedTuple

from jobs.report.blocks import CHANGE, sentences, size
from jobs.report.site_data import SiteData
from jobs.summary.orientation import unknown_azimuth
from jobs.summary.phrases import best_tilt, costs, daily_irradiation, missing_reason, plane
from jobs.summary.pv import headline_systems, mounting
from jobs.summary.ranges import explanation, of_irradiation, range_of, ranged, tilts
from jobs.summary.results import Row, where
from jobs.summary.water import (
    disinfection_months,
    disinfection_shares,
    headline_plants,
    plant_caveats,
    share_of_days,
    sizes,
)

_WORTH_RETILTING_PCT = 3
_WORTH_TURNING_PCT = 1


class Card(NamedTuple):
    title: str
    headline: str
    text: str
    caveat: str = ""
    note: str = ""


def cards(site: SiteData) -> Iterator[Card]:
    for band, title in (("broadband", "Best tilt for sunlight"), ("uv", "Best tilt for UV")):
        if row := site.answer(band):
            yield _tilt(site, title, row)
    if answer := site.main_answer:
        yield _retilting(answer)
        for row in site.of_main_band("collectors"):
            text = f"It collects {daily_irradiation(row)}, {costs(row)}."
            yield Card(f"Collector {row['collector']}", plane(row).capitalize(), text, _indicative(answer))
    else:
        reason = missing_reason(site["answers"])
        cause = f"The record falls short: {reason}." if reason else "None is loaded."
        yield Card("Best tilt", "No yearly answer", f"A tilt needs a whole year of irradiation. {cause}")
    yield from (_plant(site, label, design) for label, design in headline_plants(site))
    yield from (_disinfection(row) for row in site["sodis_years"] if row["one_day_pct"] is not None)
    yield from (_system(site, label, row) for label, row in headline_systems(site))
    if site.summary["aerosol_dni_change_pct"] is not None:
        yield _aerosol(site.summary)


def _indicative(row: Row) -> str:
    return f"Indicative: {row['indicative_reason']}." if row["is_indicative"] else ""


def _note(*ranges: Row | None) -> str:
    clauses = "; ".join(explanation(ranges))
    return f"Ranges are of 90 %, {clauses}." if clauses else ""


def _tilt(site: SiteData, title: str, row: Row) -> Card:
    tilt, irradiation = range_of(site, "tilt_deg", band=row["band"]), of_irradiation(site, row["band"])
    text = f"Its 90 % range is {tilts(tilt['low'], tilt['high'])}. " if tilt else ""
    text += "Anything from {tilt_low_deg}° to {tilt_high_deg}° costs under 1 %."
    text += f" It collects {ranged(row['irradiation_wh_m2_day'], irradiation)} Wh/m² a day,"
    text += " {gain_pct:.1f} % more than a flat plane."
    if unknown := unknown_azimuth(row):
        text += f" {sentences([unknown])}" if row is site.main_answer else ""
    elif row["free_gain_pct"] >= _WORTH_TURNING_PCT:
        text += " Turned to {free_azimuth_deg}° and tilted {free_tilt_deg}°, it collects {free_gain_pct:.1f} % more."
    if row["horizon_loss_pct"] is not None:
        text += " That is after {horizon_loss_pct:.1f} % lost to the horizon."
    if row["p90_wh_m2_day"] is not None:
        text += " From {complete_year_count} complete years, P50 is {p50_wh_m2_day:,.0f} and P90 {p90_wh_m2_day:,.0f}."
    return Card(title, best_tilt(row) or "Flat", text.format_map(row), _indicative(row), _note(tilt, irradiation))


def _retilting(row: Row) -> Card:
    gains = "Four changes a year add {seasonal_gain_pct:.1f} %, and twelve add {monthly_gain_pct:.1f} %".format_map(row)
    of_band = " of UV" if row["band"] == "uv" else ""
    verdict = "Worth considering" if row["seasonal_gain_pct"] >= _WORTH_RETILTING_PCT else "Hardly pays"
    return Card("Re-tilting", verdict, f"{gains}{of_band}. Four are worth considering from {_WORTH_RETILTING_PCT} %.")


def _plant(site: SiteData, label: str, row: Row) -> Card:
    title, caveat = f"{label} {row['plant']}, {size(row['demand_m3_day'])} m³ a day", sentences(plant_caveats(row))
    if not row["is_recommended"]:
        return Card(title, "No size will do", row["verdict"], caveat)
    reactor, area, buffer = sizes(site, row)
    text = f"With {area} m² of collector, "
    text += "re-tilted through the year" if row["tilt_deg"] is None else f"tilted {row['tilt_deg']}°"
    if row["collector"]:
        text += f" towards {row['azimuth_deg']}°"
    text += f", and a buffer tank of {buffer} m³."
    note = _note(*where(site["ranges"], name=row["plant"], band="uv"))
    return Card(title, f"A reactor of {reactor} m³", f"{text} {row['verdict']}", caveat, note)


def _disinfection(row: Row) -> Card:
    text = sentences([f"there is {disinfection_shares(row)}", f"the rule {disinfection_months(row)}"])
    caveat = "This is not a finding that water is safe."
    if row["is_indicative"]:
        caveat += " Indicative: the rule's constants are unverified."
    return Card(f"Disinfection rule {row['parameters']}", f"{share_of_days(row['one_day_pct'])} of days", text, caveat)


def _system(site: SiteData, label: str, row: Row) -> Card:
    title, found = (
        f"{label} {row['system']}, {row['rated_kwp']:,g} kWp",
        range_of(site, "energy_kwh", name=row["system"]),
    )
    text = f"That is {ranged(row['specific_yield_kwh_kwp'], found)} kWh per kWp, {mounting(row)}."
    if row["corrected_energy_kwh"] is not None:
        text += f" Corrected by its measurements, it is {row['corrected_energy_kwh']:,.0f} kWh."
    return Card(title, f"{ranged(row['energy_kwh'], found)} kWh a year", text, _indicative(row), _note(found))


def _aerosol(row: Row) -> Card:
    text = "Over the year, against a clean atmosphere, under clear skies."
    text += f" GHI changes by {CHANGE(row['aerosol_ghi_change_pct'])}."
    caveat = "Indicative: an input is assumed, or a month interpolated." if row["is_aerosol_indicative"] else ""
    return Card("Aerosol", f"{CHANGE(row['aerosol_dni_change_pct'])} of direct sun", text, caveat)
