"""Results with their 90 % ranges, in words. Before its first refresh, an upgraded warehouse has no ranges."""

import math
from collections.abc import Iterable, Iterator

from jobs.summary.phrases import Line, number
from jobs.summary.results import Row, SiteResults, grouped, where
from warehouse.language import N_, _, local_digits
from warehouse.language.stored import translated

_CAUSES = {
    "ghi_only": N_("the modelled diffuse share"),
    "in_plane_only": N_("the modelling of GHI from a tilted plane"),
    "daily_totals": N_("the use of daily totals"),
    "monthly_means": N_("the use of monthly means"),
    "sunshine_hours": N_("the use of sunshine hours"),
    "estimate": N_("the estimate for a site without data"),
    "coverage": N_("gaps"),
    "record_length": N_("the record's length"),
    "sensor": N_("the sensor"),
    "level_shift": N_("a change in the sensor's level"),
    "satellite_model": N_("the source's radiation model"),
    "transposition": N_("the sky model"),
    "uv_model": N_("the UV model"),
    "temperature": N_("the estimated temperature"),
    "pilot_fit": N_("the fit to the pilot runs"),
    "pilot_uv": N_("UV outside the pilot runs' range"),
    "rear_irradiance": N_("the irradiance on the modules' rear"),
    "module_rating": N_("the modules' rating"),
}
_QUANTITIES = {
    "tilt_deg": N_("tilt"),
    "irradiation_wh_m2_day": N_("irradiation"),
    "uv_irradiation_wh_m2_day": N_("UV"),
    "collector_area_m2": N_("collector"),
    "buffer_m3": N_("buffer"),
    "cost_per_m3": N_("cost"),
    "energy_kwh": N_("PV"),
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
        return local_digits(f"{round(figure, decimals):,.{max(decimals, 0)}f}")

    # A small buffer must not read as none.
    shown = rounded(value) if round(value, decimals) or not value else local_digits(f"{float(f'{value:.1g}'):,g}")
    if high is None:
        return _("{value} ({low} to no limit)", value=shown, low=rounded(low))
    return _("{value} ({low} to {high})", value=shown, low=rounded(low), high=rounded(high))


def ranged(value: float, found: Row | None) -> str:
    """For a result and its row of `result_ranges`; or for a multiple of it, as a reactor is of its collector."""
    if not found:
        return with_range(value, None, None)
    scale = value / found["value"] if found["value"] else 1
    return with_range(value, scale * found["low"], found["high"] and scale * found["high"])


def tilts(low_deg: float, high_deg: float) -> str:
    return _("{low_deg:.0f}° to {high_deg:.0f}°", low_deg=low_deg, high_deg=high_deg)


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
        yield _("mainly from {causes}", causes=_(_CAUSES[next(iter(by_cause))]))
    elif by_cause:
        causes = (f"{_(_CAUSES[cause])} ({_quantities(alike)})" for cause, alike in by_cause.items())
        yield _("mainly from {causes}", causes=", ".join(causes))
    left_out = [part for row in found if row["leaves_out"] for part in translated(row["leaves_out"]).split("; ")]
    if left_out:
        yield _("they leave out {errors}", errors=", ".join(dict.fromkeys(left_out)))


def main_cause(found: Row) -> str | None:
    """None for a size that the settings fix."""
    return None if found["main_cause"] == "given" else _(_CAUSES[found["main_cause"]])


def _quantities(rows: list[Row]) -> str:
    return ", ".join(dict.fromkeys(_(_QUANTITIES[row["quantity"]]) for row in rows))


def lines(results: SiteResults, names: set[str]) -> Iterator[Line]:
    """`names` are the plants and systems that have been shown."""
    if rows := [row for row in results["ranges"] if row["name"] is None or row["name"] in names]:
        yield _("Ranges"), _("in brackets hold the true long-term value 9 times in 10")
        yield from (("", clause) for clause in explanation(rows))


def on_brackets(is_indicative: bool) -> str:
    """What a range promises. One that rests on unverified inputs does not hold 9 times in 10."""
    if is_indicative:
        return _("The brackets hold a 90 % range, but the true value can be outside it if an assumption is wrong.")
    return _("The true long-term value is within the brackets 9 times in 10.")
