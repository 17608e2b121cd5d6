"""Phrases that the printed answer and the report share."""

import math
import re
from collections.abc import Iterable

from jobs.summary.results import Row
from tiltcore.periods import MONTHS
from warehouse.language import N_, _, local_digits, month_name, pgettext
from warehouse.language import day_of_year as day_of_year
from warehouse.language.stored import translated

Line = tuple[str, str]
"""A label and a text."""
TextTable = list[dict[str, str]]
"""Each row's cells by heading."""

CONSTRAINTS = {
    "horizon_loss_pct": N_("horizon"),
    "azimuth_limit_loss_pct": N_("azimuth"),
    "tilt_limit_loss_pct": N_("tilt"),
    "rows_loss_pct": N_("rows"),
    "cover_loss_pct": N_("cover"),
}

_COMPASS = (
    *(N_("north"), N_("north-east"), N_("east"), N_("south-east")),
    *(N_("south"), N_("south-west"), N_("west"), N_("north-west")),
)
_GAPS = {
    "no data": N_("no data in {months}"),
    "under half covered": N_("under half covered in {months}"),
    "no data at some hours of the day": N_("no data at some hours of the day in {months}"),
}


def compass(azimuth_deg: float) -> str:
    return _(_COMPASS[round(azimuth_deg / 45) % 8])


def sky_name(sky_model: str) -> str:
    """The other models bear their authors' names."""
    return pgettext("sky model", "isotropic") if sky_model == "isotropic" else sky_model


def number(value: float | None, decimals: int = 0, unit: str = "") -> str:
    """For reading: thousands grouped, three digits of a small value, and nothing for a missing one."""
    if value is None or math.isnan(value):
        return ""
    return local_digits(f"{value:.3g}" if 1e-4 <= abs(value) < 1 and decimals else f"{value:,.{decimals}f}") + unit


def number_list(parts: Iterable[str]) -> str:
    """Parts with numbers in them, which a comma would not keep apart where it is the decimal mark."""
    return pgettext("between numbers", ", ").join(parts)


def marked_indicative(text: str, row: Row) -> str:
    return _("{text} (indicative)", text=text) if row["is_indicative"] else text


def starred(text: str, row: Row) -> str:
    return f"{text}*" if row["is_indicative"] else text


def with_indicative_reason(text: str, row: Row) -> str:
    if not row["is_indicative"]:
        return text
    return _("{text}; indicative: {reason}", text=text, reason=translated(row["indicative_reason"]))


def best_tilt(row: Row) -> str | None:
    """None for a flat plane."""
    if not row["tilt_deg"]:
        return None
    return _("{tilt_deg}°, facing {compass}", tilt_deg=row["tilt_deg"], compass=compass(row["azimuth_deg"]))


def plane(row: Row) -> str:
    return _("{tilt_deg}° towards {azimuth_deg}°", **row) if row["tilt_deg"] else pgettext("plane", "flat")


def daily_irradiation(row: Row, amount: str | None = None) -> str:
    """`amount` stands in for the row's own figure."""
    amount = amount or number(row["irradiation_wh_m2_day"])
    if row["band"] == "uv":
        return _("{amount} Wh/m² of UV a day", amount=amount)
    return _("{amount} Wh/m² a day", amount=amount)


def costs(row: Row) -> str:
    """For a row of `collector_optimum`."""
    parts = [
        f"{_(words)} {local_digits(f'{row[column]:.1f}')}"
        for column, words in CONSTRAINTS.items()
        if row[column] >= 0.05
    ]
    if not parts:
        return _("as much as the best open plane")
    return _("{total_loss_pct:.1f} % below the best open plane ({parts})", parts=number_list(parts), **row)


def coordinates(latitude_deg: float, longitude_deg: float) -> str:
    north_south = pgettext("compass", "S") if latitude_deg < 0 else pgettext("compass", "N")
    east_west = pgettext("compass", "W") if longitude_deg < 0 else pgettext("compass", "E")
    angles = ((latitude_deg, north_south), (longitude_deg, east_west))
    return number_list(f"{local_digits(f'{abs(angle_deg):.2f}')}° {side}" for angle_deg, side in angles)


def missing_reason(answers: list[Row]) -> str:
    """Why the first band that says so has no yearly answer: each reason once, with its months."""
    reasons = next((row["missing_reason"] for row in answers if row["missing_reason"]), "")
    months: dict[str, list[str]] = {}
    for reason in filter(None, reasons.split("; ")):
        month, gap = reason.split()[0], re.sub(r"^\w+ (is|has) | \(.*", "", reason)
        months.setdefault(gap, []).append(month_name(MONTHS.index(month) + 1).lower())
    return "; ".join(
        _(_GAPS[gap], months=", ".join(named) if len(named) < 12 else _("every month")) for gap, named in months.items()
    )
