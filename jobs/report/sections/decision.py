"""What a site's page opens with: the decision in plain words, and every doubt about it."""

from collections.abc import Iterator
from typing import NamedTuple

from jobs.report.blocks import CHANGE, Row, grouped, size, where
from jobs.report.facts import Facts
from jobs.summary.phrases import compass, costs, daily_irradiation, plane, shortened
from warehouse.settings.pv import System
from warehouse.settings.treatment import EXAMPLE_PLANT

_WORTH_RETILTING_PCT = 3
_WORTH_TURNING_PCT = 1
_WELL_COVERED_PCT = 90


class Card(NamedTuple):
    title: str
    headline: str
    text: str
    caveat: str = ""


def cards(facts: Facts) -> Iterator[Card]:
    for band, title in (("broadband", "Best tilt for sunlight"), ("uv", "Best tilt for UV")):
        if row := facts.answer(band):
            yield _tilt(title, row)
    if row := facts.main_answer:
        yield _retilting(row)
    else:
        reasons = (shortened(row["missing_reason"]) for row in facts["answers"] if row["missing_reason"])
        reason = next((f"The record falls short: {reason}." for reason in reasons), "None is loaded.")
        yield Card("Best tilt", "No yearly answer", f"A tilt needs a whole year of light. {reason}")
    yield from (_collector(rows[0], facts) for rows in grouped(facts["collectors"], "collector").values())
    plants = grouped(facts["designs"], "plant")
    yield from (_plant(plants[name]) for name in [name for name in plants if name != EXAMPLE_PLANT] or plants)
    yields = where(facts["yields"], period="year")
    yield from map(
        _system, [row for row in yields if row["system"] not in System.built_in] or where(yields, system="m_si")
    )
    if facts.summary["aerosol_dni_change_pct"] is not None:
        yield _aerosol(facts.summary)


def _indicative(row: Row) -> str:
    return f"Indicative: {row['indicative_reason']}." if row["is_indicative"] else ""


def _tilt(title: str, row: Row) -> Card:
    headline = f"{row['tilt_deg']}°, facing {compass(row['azimuth_deg'])}" if row["tilt_deg"] else "Flat"
    text = (
        "Anything from {tilt_low_deg}° to {tilt_high_deg}° costs under 1 %. It collects {irradiation_wh_m2_day:,.0f} "
        "Wh/m² a day, {gain_pct:.1f} % more than a flat plane."
    ).format_map(row)
    if row["free_gain_pct"] >= _WORTH_TURNING_PCT:
        turned = " Turned to {free_azimuth_deg}° and tilted {free_tilt_deg}°, it collects {free_gain_pct:.1f} % more."
        text += turned.format_map(row)
    if row["horizon_loss_pct"] is not None:
        text += " That is after {horizon_loss_pct:.1f} % lost to the horizon.".format_map(row)
    if row["p90_wh_m2_day"] is not None:
        years = " From {complete_year_count} complete years, P50 is {p50_wh_m2_day:,.0f} and P90 {p90_wh_m2_day:,.0f}."
        text += years.format_map(row)
    return Card(title, headline, text, _indicative(row))


def _retilting(row: Row) -> Card:
    is_worth = row["seasonal_gain_pct"] >= _WORTH_RETILTING_PCT
    text = "Four changes a year add {seasonal_gain_pct:.1f} %, and twelve add {monthly_gain_pct:.1f} %".format_map(row)
    text += " of UV" * (row["band"] == "uv")
    text += f". Four are worth considering from {_WORTH_RETILTING_PCT} %."
    return Card("Re-tilting", "Worth considering" if is_worth else "Hardly pays", text)


def _collector(row: Row, facts: Facts) -> Card:
    (answer,) = where(facts["answers"], band=row["band"])
    text = f"It collects {daily_irradiation(row)}, {costs(row)}."
    return Card(f"Collector {row['collector']}", plane(row).capitalize(), text, _indicative(answer))


def _plant(designs: list[Row]) -> Card:
    row = max(designs, key=lambda row: row["is_recommended"])
    kind = "Example plant" if row["plant"] == EXAMPLE_PLANT else "Plant"
    title = f"{kind} {row['plant']}, {size(row['demand_m3'] / 365)} m³ a day"
    caveats = [
        _indicative(row),
        "No time is allowed to drain and refill." * (not row["turnaround_h"]),
        "The air temperature is assumed." * ("assumed" in row["temperature_source"].split("+")),
    ]
    caveat = " ".join(filter(None, caveats))
    if not row["is_recommended"]:
        return Card(title, "No size will do", row["verdict"], caveat)
    tilt = "re-tilted through the year" if row["tilt_deg"] is None else f"tilted {row['tilt_deg']}°"
    tilt += f" towards {row['azimuth_deg']}°" * bool(row["collector"])
    text = f"With {size(row['collector_area_m2'])} m² of collector, {tilt}"
    if row["observed_days"]:
        text += f", and a buffer tank of {size(row['buffer_m3'])} m³."
    else:
        text += ". Load daily or hourly light to size its buffer tank."
    return Card(title, f"A reactor of {size(row['reactor_m3'])} m³", f"{text} {row['verdict']}", caveat)


def _system(row: Row) -> Card:
    kind = "Example PV system" if row["system"] in System.built_in else "PV system"
    title = f"{kind} {row['system']}, {row['rated_kwp']:,g} kWp"
    facing = (
        "tracking the sun" if row["tilt_deg"] is None else "at {tilt_deg:g}° towards {azimuth_deg:g}°".format_map(row)
    )
    text = f"That is {row['specific_yield_kwh_kwp']:,.0f} kWh per kWp, {facing}."
    if row["corrected_energy_kwh"] is not None:
        text += f" Corrected by its measurements, it is {row['corrected_energy_kwh']:,.0f} kWh."
    return Card(title, f"{row['energy_kwh']:,.0f} kWh a year", text, _indicative(row))


def _aerosol(row: Row) -> Card:
    text = (
        f"Over the year, against clean air, under clear skies. GHI changes by {CHANGE(row['aerosol_ghi_change_pct'])}."
    )
    caveat = "Indicative: an input is assumed, or a month interpolated." * row["is_aerosol_indicative"]
    return Card("Aerosol", f"{CHANGE(row['aerosol_dni_change_pct'])} of direct sun", text, caveat)


def doubts(facts: Facts) -> list[str]:
    found = [f"These results are stale. {facts.summary['stale_reason']}"] * facts.summary["is_stale"]
    if row := facts.main_answer:
        (dataset,) = where(facts["datasets"], dataset=row["dataset"])
        years = (dataset["last_utc"] - dataset["first_utc"]).days / 365
        notes = {
            f"Only {row['coverage_pct']:.0f} % of the daylight has usable data.": row["coverage_pct"]
            < _WELL_COVERED_PCT,
            f"The light is {dataset['step']} means, spread over the hours by a model.": dataset["step"] != "subdaily",
            "Beam and diffuse light are modelled, not measured.": row["modelled_split_pct"] >= 50,
            "The record is under two years long, and other years will differ.": years < 2
            and not dataset["is_typical_year"],
            "The ground's reflectance is assumed.": row["albedo_source"] == "assumed",
        }
        found += [note for note, is_so in notes.items() if is_so]
        for years in where(facts["uncertainty"], band=row["band"], quantity="irradiation"):
            if years["indicative_reason"] != row["indicative_reason"]:
                found.append(f"P50 and P90 are indicative: {years['indicative_reason']}.")
    return [*found, *(f"Dataset {note}" for note in facts.doubts)]
