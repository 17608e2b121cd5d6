"""The columns of `site_summary` that the index can show, map and follow from one report to the next."""

from collections.abc import Iterable
from typing import NamedTuple

from jobs.report.blocks import CHANGE, DEGREES, Cell, Show, number, size
from jobs.report.svg import tag
from jobs.summary.disinfection import share_of_days
from jobs.summary.ranges import on_brackets, tilts, with_range
from jobs.summary.results import Row, own_topics
from warehouse.language import N_, _, speaking


class Headline(NamedTuple):
    """A column.

    Attributes
    ----------
    title, unit : For one that can be mapped: what it is, in full, and the unit of its legend.
    symbol : Its unit in a sentence, where `show` has none.
    """

    heading: str
    show: Show
    title: str = ""
    unit: str = ""
    symbol: str = ""


HEADLINES = {
    "tilt_deg": Headline(N_("Tilt"), DEGREES, N_("Best tilt for sunlight"), N_("Degrees")),
    "irradiation_wh_m2_day": Headline(N_("Wh/m² a day"), number()),
    "gain_pct": Headline(N_("Over flat"), CHANGE),
    "uv_tilt_deg": Headline(N_("UV tilt"), DEGREES, N_("Best tilt for UV"), N_("Degrees")),
    "uv_irradiation_wh_m2_day": Headline(N_("UV, Wh/m² a day"), number()),
    "reactor_m3": Headline(N_("Reactor, m³"), size),
    "collector_area_m2": Headline(
        N_("Collector, m²"), size, N_("The plant's collector area"), N_("Square metres"), " m²"
    ),
    "buffer_m3": Headline(N_("Buffer, m³"), size),
    "plant_tilt_deg": Headline(N_("Plant's tilt"), DEGREES),
    "sodis_calendar_one_day_pct": Headline(
        N_("Disinfection in one day"), share_of_days, N_("Days with enough sun in one day"), N_("% of days")
    ),
    "sodis_calendar_two_day_pct": Headline(N_("Disinfection in two days"), share_of_days),
    "specific_yield_kwh_kwp": Headline(
        N_("PV, kWh/kWp"), number(), N_("Yearly PV yield"), N_("kWh per kWp"), " kWh/kWp"
    ),
    "specific_yield_p90_kwh_kwp": Headline(N_("P90, kWh/kWp"), number()),
    "pv_tilt_deg": Headline(N_("PV tilt"), DEGREES),
    "pv_azimuth_deg": Headline(N_("PV azimuth"), DEGREES),
    "aerosol_dni_change_pct": Headline(
        N_("Aerosol on clear-sky DNI"), CHANGE, N_("Change in clear-sky DNI by aerosol"), N_("Per cent")
    ),
    "aerosol_ghi_change_pct": Headline(N_("Aerosol on clear-sky GHI"), CHANGE),
}
SUBJECTS = {"water": "plant", "disinfection": "sodis_parameters", "pv": "system"}
"""By topic, the column that names what its figures are of."""
SUBJECT_HEADINGS = {"plant": N_("Plant"), "sodis_parameters": N_("Rule"), "system": N_("System")}
# The headlines that each column marks as indicative.
_ON_UV = (
    "reactor_m3",
    "collector_area_m2",
    "buffer_m3",
    "plant_tilt_deg",
    "sodis_calendar_one_day_pct",
    "sodis_calendar_two_day_pct",
)
_INDICATIVE = {
    "is_uv_indicative": ("uv_tilt_deg", "uv_irradiation_wh_m2_day", *_ON_UV),
    "is_plant_indicative": ("reactor_m3", "collector_area_m2", "buffer_m3", "plant_tilt_deg"),
    "is_sodis_indicative": ("sodis_calendar_one_day_pct", "sodis_calendar_two_day_pct"),
    "is_pv_indicative": ("specific_yield_kwh_kwp", "specific_yield_p90_kwh_kwp"),
    "p90_indicative_reason": ("specific_yield_p90_kwh_kwp",),
    "is_aerosol_indicative": ("aerosol_dni_change_pct", "aerosol_ghi_change_pct"),
}
_WITH_RANGES = {
    "irradiation": "wh_m2_day",
    "uv_irradiation": "wh_m2_day",
    "specific_yield": "kwh_kwp",
    "collector_area": "m2",
    "buffer": "m3",
}

Headlines = dict[str, dict[str, str]]
"""By site and heading, as shown in English, so that reports in any language can be compared."""


def headlines(summaries: list[Row]) -> Headlines:
    shown = HEADLINES | {key: Headline(heading, str) for key, heading in SUBJECT_HEADINGS.items()}
    with speaking("en"):
        return {
            row["site"]: {one.heading: one.show(row[key]) for key, one in shown.items() if row[key] is not None}
            for row in summaries
        }


def own_topics_of(summaries: list[Row]) -> list[str]:
    return own_topics({topic: [row[key] for row in summaries] for topic, key in SUBJECTS.items()})


def is_indicative(row: Row, key: str) -> bool:
    if row["light_source"] in ("sunshine", "estimated") and not key.startswith("aerosol"):
        return True
    return any(row[flag] and key in keys for flag, keys in _INDICATIVE.items())


def cells(row: Row, keys: Iterable[str]) -> dict[str, Cell]:
    """Of those that the site has. Each has a star if it is indicative, and any range on a line of its own."""
    ranges, found = _with_ranges(row), {}
    for key in (key for key in keys if row[key] is not None):
        value, ends = ranges.get(key) or (HEADLINES[key].show(row[key]), "")
        value += "*" if is_indicative(row, key) else ""
        found[key] = Cell(f"{value} " + tag("small", ends) if ends else value, row[key])
    return found


def extremes(summaries: list[Row], key: str) -> str:
    """Where one of the mapped headlines is least and greatest, in plain words; empty if no site has it."""
    known, headline = [row for row in summaries if row[key] is not None], HEADLINES[key]
    if not known:
        return ""
    ends = least, most = [extreme(known, key=lambda row: row[key]) for extreme in (min, max)]
    figures = [_with_ranges(row).get(key) or (headline.show(row[key]), "") for row in ends]
    low, high = (" ".join(filter(None, figure)) + headline.symbol for figure in figures)
    words = {"title": _(headline.title), "low": low, "high": high, "least": least["name"], "most": most["name"]}
    if least is most:
        sentences = [_("{title}: {low} at {least}.", **words)]
    else:
        sentences = [_("{title}: from {low} at {least} to {high} at {most}.", **words)]
    is_either_indicative = any(is_indicative(row, key) for row in ends)
    if any(brackets for _value, brackets in figures):
        sentences.append(on_brackets(is_either_indicative))
    if is_either_indicative:
        sentences.append(_("This is indicative; each site's page says why."))
    return " ".join(sentences)


def _with_ranges(row: Row) -> dict[str, tuple[str, str]]:
    """Of the headlines that have a range: the value, rounded to suit it, and the range in brackets."""
    texts = {}
    if row["tilt_range_low_deg"] is not None:
        texts["tilt_deg"] = f"{row['tilt_deg']}° ({tilts(row['tilt_range_low_deg'], row['tilt_range_high_deg'])})"
    for name, unit in _WITH_RANGES.items():
        low, high = (row[f"{name}_range_{end}_{unit}"] for end in ("low", "high"))
        if low is not None and row[f"{name}_{unit}"] is not None:
            texts[f"{name}_{unit}"] = with_range(row[f"{name}_{unit}"], low, high)
    if "collector_area_m2" in texts:
        m3_per_m2 = row["reactor_m3"] / row["collector_area_m2"]
        low, high = (m3_per_m2 * row[f"collector_area_range_{end}_m2"] for end in ("low", "high"))
        texts["reactor_m3"] = with_range(row["reactor_m3"], low, high)
    parts = {key: text.partition(" ") for key, text in texts.items()}
    return {key: (value, ends) for key, (value, _space, ends) in parts.items()}
