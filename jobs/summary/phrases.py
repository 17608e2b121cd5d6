"""Phrases that the printed answer and the report share."""

import math
import re
from datetime import date

from jobs.summary.results import Row
from tiltcore.periods import MONTHS

Line = tuple[str, str]
"""A label and a text."""
TextTable = list[dict[str, str]]
"""Each row's cells by heading."""

CONSTRAINTS = {
    "horizon_loss_pct": "horizon",
    "azimuth_limit_loss_pct": "azimuth",
    "tilt_limit_loss_pct": "tilt",
    "rows_loss_pct": "rows",
    "cover_loss_pct": "cover",
}

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def compass(azimuth_deg: float) -> str:
    return _COMPASS[round(azimuth_deg / 45) % 8]


def number(value: float | None, decimals: int = 0, unit: str = "") -> str:
    """For reading: thousands grouped, three digits of a small value, and nothing for a missing one."""
    if value is None or math.isnan(value):
        return ""
    return (f"{value:.3g}" if 1e-4 <= abs(value) < 1 and decimals else f"{value:,.{decimals}f}") + unit


def marked_indicative(text: str, row: Row) -> str:
    return f"{text} (indicative)" if row["is_indicative"] else text


def starred(text: str, row: Row) -> str:
    return f"{text}*" if row["is_indicative"] else text


def with_indicative_reason(text: str, row: Row) -> str:
    return f"{text}; indicative: {row['indicative_reason']}" if row["is_indicative"] else text


def best_tilt(row: Row) -> str | None:
    """None for a flat plane."""
    return f"{row['tilt_deg']}°, facing {compass(row['azimuth_deg'])}" if row["tilt_deg"] else None


def plane(row: Row) -> str:
    return "{tilt_deg}° towards {azimuth_deg}°".format_map(row) if row["tilt_deg"] else "flat"


def daily_irradiation(row: Row, amount: str | None = None) -> str:
    """`amount` stands in for the row's own figure."""
    of_band = " of UV" if row["band"] == "uv" else ""
    return f"{amount or number(row['irradiation_wh_m2_day'])} Wh/m²{of_band} a day"


def costs(row: Row) -> str:
    """For a row of `collector_optimum`."""
    parts = [f"{words} {row[column]:.1f}" for column, words in CONSTRAINTS.items() if row[column] >= 0.05]
    lost = f"{row['total_loss_pct']:.1f} % below the best open plane"
    return f"{lost} ({', '.join(parts)})" if parts else "as much as the best open plane"


def day_of_year(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1].title()}"


def coordinates(latitude_deg: float, longitude_deg: float) -> str:
    north_south, east_west = "S" if latitude_deg < 0 else "N", "W" if longitude_deg < 0 else "E"
    return f"{abs(latitude_deg):.2f}° {north_south}, {abs(longitude_deg):.2f}° {east_west}"


def missing_reason(answers: list[Row]) -> str:
    """Why the first band that says so has no yearly answer: each reason once, with its months."""
    reasons = next((row["missing_reason"] for row in answers if row["missing_reason"]), "")
    months: dict[str, list[str]] = {}
    for reason in filter(None, reasons.split("; ")):
        months.setdefault(re.sub(r"^\w+ (is|has) | \(.*", "", reason), []).append(reason[:3])
    return "; ".join(
        f"{reason} in {', '.join(named) if len(named) < 12 else 'every month'}" for reason, named in months.items()
    )
