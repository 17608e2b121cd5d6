"""What a site's page opens with: the decision in plain words."""

from collections.abc import Iterator
from typing import NamedTuple

from jobs.report.blocks import CHANGE, sentences, size
from jobs.report.site_data import SiteData
from jobs.summary.phrases import best_tilt, costs, daily_irradiation, missing_reason, plane
from jobs.summary.pv import headline_systems, mounting
from jobs.summary.results import Row
from jobs.summary.water import headline_plants, plant_caveats

_WORTH_RETILTING_PCT = 3
_WORTH_TURNING_PCT = 1


class Card(NamedTuple):
    title: str
    headline: str
    text: str
    caveat: str = ""


def cards(site: SiteData) -> Iterator[Card]:
    for band, title in (("broadband", "Best tilt for sunlight"), ("uv", "Best tilt for UV")):
        if row := site.answer(band):
            yield _tilt(title, row)
    if answer := site.main_answer:
        yield _retilting(answer)
        for row in site.of_main_band("collectors"):
            text = f"It collects {daily_irradiation(row)}, {costs(row)}."
            yield Card(f"Collector {row['collector']}", plane(row).capitalize(), text, _indicative(answer))
    else:
        reason = missing_reason(site["answers"])
        cause = f"The record falls short: {reason}." if reason else "None is loaded."
        yield Card("Best tilt", "No yearly answer", f"A tilt needs a whole year of irradiation. {cause}")
    yield from (_plant(label, design) for label, design in headline_plants(site))
    yield from (_system(label, row) for label, row in headline_systems(site))
    if site.summary["aerosol_dni_change_pct"] is not None:
        yield _aerosol(site.summary)


def _indicative(row: Row) -> str:
    return f"Indicative: {row['indicative_reason']}." if row["is_indicative"] else ""


def _tilt(title: str, row: Row) -> Card:
    text = "Anything from {tilt_low_deg}° to {tilt_high_deg}° costs under 1 %."
    text += " It collects {irradiation_wh_m2_day:,.0f} Wh/m² a day, {gain_pct:.1f} % more than a flat plane."
    if row["free_gain_pct"] >= _WORTH_TURNING_PCT:
        text += " Turned to {free_azimuth_deg}° and tilted {free_tilt_deg}°, it collects {free_gain_pct:.1f} % more."
    if row["horizon_loss_pct"] is not None:
        text += " That is after {horizon_loss_pct:.1f} % lost to the horizon."
    if row["p90_wh_m2_day"] is not None:
        text += " From {complete_year_count} complete years, P50 is {p50_wh_m2_day:,.0f} and P90 {p90_wh_m2_day:,.0f}."
    return Card(title, best_tilt(row) or "Flat", text.format_map(row), _indicative(row))


def _retilting(row: Row) -> Card:
    gains = "Four changes a year add {seasonal_gain_pct:.1f} %, and twelve add {monthly_gain_pct:.1f} %".format_map(row)
    of_band = " of UV" if row["band"] == "uv" else ""
    verdict = "Worth considering" if row["seasonal_gain_pct"] >= _WORTH_RETILTING_PCT else "Hardly pays"
    return Card("Re-tilting", verdict, f"{gains}{of_band}. Four are worth considering from {_WORTH_RETILTING_PCT} %.")


def _plant(label: str, row: Row) -> Card:
    title, caveat = f"{label} {row['plant']}, {size(row['demand_m3_day'])} m³ a day", sentences(plant_caveats(row))
    if not row["is_recommended"]:
        return Card(title, "No size will do", row["verdict"], caveat)
    text = f"With {size(row['collector_area_m2'])} m² of collector, "
    text += "re-tilted through the year" if row["tilt_deg"] is None else f"tilted {row['tilt_deg']}°"
    if row["collector"]:
        text += f" towards {row['azimuth_deg']}°"
    if row["observed_days"]:
        text += f", and a buffer tank of {size(row['buffer_m3'])} m³."
    else:
        text += ". Load daily or hourly irradiation to size its buffer tank."
    return Card(title, f"A reactor of {size(row['reactor_m3'])} m³", f"{text} {row['verdict']}", caveat)


def _system(label: str, row: Row) -> Card:
    title = f"{label} {row['system']}, {row['rated_kwp']:,g} kWp"
    text = f"That is {row['specific_yield_kwh_kwp']:,.0f} kWh per kWp, {mounting(row)}."
    if row["corrected_energy_kwh"] is not None:
        text += f" Corrected by its measurements, it is {row['corrected_energy_kwh']:,.0f} kWh."
    return Card(title, f"{row['energy_kwh']:,.0f} kWh a year", text, _indicative(row))


def _aerosol(row: Row) -> Card:
    text = "Over the year, against a clean atmosphere, under clear skies."
    text += f" GHI changes by {CHANGE(row['aerosol_ghi_change_pct'])}."
    caveat = "Indicative: an input is assumed, or a month interpolated." if row["is_aerosol_indicative"] else ""
    return Card("Aerosol", f"{CHANGE(row['aerosol_dni_change_pct'])} of direct sun", text, caveat)
