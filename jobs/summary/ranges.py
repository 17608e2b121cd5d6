"""Results with their 90 % ranges, in words. Before its first refresh, an upgraded warehouse has no ranges."""

import math
from collections.abc import Iterable, Iterator

from jobs.summary.phrases import Line, number
from jobs.summary.results import Row, SiteResults, grouped, where

_CAUSES = {
    "ghi_only": "the modelled diffuse share",
    "daily_totals": "the use of daily totals",
    "monthly_means": "the use of monthly means",
    "sunshine_hours": "the use of sunshine hours",
    "coverage": "gaps",
    "record_length": "the record's length",
    "sensor": "the sensor",
    "level_shift": "a change in the sensor's level",
    "satellite_model": "the source's radiation model",
    "transposition": "the sky model",
    "uv_model": "the UV model",
    "temperature": "the estimated temperature",
    "module_rating": "the modules' rating",
}
_QUANTITIES = {
    "tilt_deg": "tilt",
    "irradiation_wh_m2_day": "irradiation",
    "uv_irradiation_wh_m2_day": "UV",
    "collector_area_m2": "collector",
    "buffer_m3": "buffer",
    "energy_kwh": "PV",
}
# Figures are rounded to the largest power of ten that goes this often into their range.
_LEAST_STEPS = 8


def with_range(value: float, low: float | None, high: float | None) -> str:
    """As in "4,870 (4,650 to 5,100)", rounded to what the range supports; the value alone if it has no range."""
    if low is None or low == high:
        return number(value, int(0 < value < 100))
    width = 2 * max(value - low, value / 10, 1) if high is None else high - low
    decimals = -math.floor(math.log10(width / _LEAST_STEPS))

    def rounded(figure: float) -> str:
        return f"{round(figure, decimals):,.{max(decimals, 0)}f}"

    # A small buffer must not read as none.
    shown = rounded(value) if round(value, decimals) or not value else f"{float(f'{value:.1g}'):,g}"
    return f"{shown} ({rounded(low)} to {'no limit' if high is None else rounded(high)})"


def ranged(value: float, found: Row | None) -> str:
    """For a result and its row of `result_ranges`; or for a multiple of it, as a reactor is of its collector."""
    if not found:
        return with_range(value, None, None)
    scale = value / found["value"] if found["value"] else 1
    return with_range(value, scale * found["low"], found["high"] and scale * found["high"])


def tilts(low_deg: float, high_deg: float) -> str:
    return f"{low_deg:.0f}° to {high_deg:.0f}°"


def range_of(results: SiteResults, quantity: str, **keys: str) -> Row | None:
    return next(iter(where(results["ranges"], quantity=quantity, **keys)), None)


def of_irradiation(results: SiteResults, band: str) -> Row | None:
    return range_of(results, "uv_irradiation_wh_m2_day" if band == "uv" else "irradiation_wh_m2_day")


def explanation(rows: Iterable[Row | None]) -> Iterator[str]:
    """Clauses on the main causes of some ranges, and on what they leave out."""
    order = list(_QUANTITIES)
    found = sorted(filter(None, rows), key=lambda row: order.index(row["quantity"]))
    by_cause = grouped((row for row in found if row["main_cause"] != "given"), "main_cause")
    if len(by_cause) == 1:
        yield f"mainly from {_CAUSES[next(iter(by_cause))]}"
    elif by_cause:
        causes = (
            f"{_CAUSES[cause]} ({', '.join(dict.fromkeys(_QUANTITIES[row['quantity']] for row in alike))})"
            for cause, alike in by_cause.items()
        )
        yield f"mainly from {', '.join(causes)}"
    if left_out := dict.fromkeys(part for row in found if row["leaves_out"] for part in row["leaves_out"].split("; ")):
        yield f"they leave out {', '.join(left_out)}"


def lines(results: SiteResults, names: set[str]) -> Iterator[Line]:
    """`names` are the plants and systems that have been shown."""
    if rows := [row for row in results["ranges"] if row["name"] is None or row["name"] in names]:
        yield "Ranges", "in brackets hold the true long-term value 9 times in 10"
        yield from (("", clause) for clause in explanation(rows))
