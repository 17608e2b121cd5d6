"""Phrases that the printed answer and the report share."""

import re
from datetime import date
from typing import Any

from tiltcore.periods import MONTHS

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


def plane(row: dict[str, Any]) -> str:
    return "{tilt_deg}° towards {azimuth_deg}°".format_map(row) if row["tilt_deg"] else "flat"


def daily_irradiation(row: dict[str, Any]) -> str:
    of_band = " of UV" if row["band"] == "uv" else ""
    return f"{row['irradiation_wh_m2_day']:,.0f} Wh/m²{of_band} a day"


def costs(row: dict[str, Any]) -> str:
    """For a row of `collector_optimum`."""
    parts = [f"{words} {row[column]:.1f}" for column, words in CONSTRAINTS.items() if row[column] >= 0.05]
    lost = f"{row['total_loss_pct']:.1f} % below the best open plane"
    return f"{lost} ({', '.join(parts)})" if parts else "as much as the best open plane"


def day_of_year(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1].title()}"


def coordinates(north: float, east: float) -> str:
    return f"{abs(north):.2f}° {'NS'[north < 0]}, {abs(east):.2f}° {'EW'[east < 0]}"


def shortened(reasons: str) -> str:
    """Each reason once, with its months."""
    months: dict[str, list[str]] = {}
    for reason in reasons.split("; "):
        months.setdefault(re.sub(r"^\w+ (is|has) | \(.*", "", reason), []).append(reason[:3])
    return "; ".join(
        f"{reason} in {', '.join(named) if len(named) < 12 else 'every month'}" for reason, named in months.items()
    )
