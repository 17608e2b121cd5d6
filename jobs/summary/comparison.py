"""A comparison as a table to read, with what its reader should know."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from jobs.compare.comparing import Comparison, column_of
from jobs.compare.ranking import PER_KWP, are_alike
from jobs.compare.subjects import PLANT, SYSTEM
from jobs.compare.values import as_written
from jobs.feedback import listed
from jobs.summary.costs import money
from jobs.summary.phrases import TextTable, number
from jobs.summary.pv import metering_notes
from jobs.summary.results import Row
from warehouse.catalog.stand_ins import stand_in
from warehouse.language import N_, _, local_digits, or_list
from warehouse.language.stored import translated

STALE_NOTE = N_(
    "The stored results are stale, so this was computed from the site's data and today's settings. What the site "
    "takes from sunshine hours or from other sites is as of the last `tilthouse refresh`."
)
_MOST_RANKS_NAMED = 20
_DECIMALS = {
    **dict.fromkeys(("reactor_m3", "rated_kwp", "energy_kwh_m2", "performance_ratio_pct", "value_per_kwp"), 1),
    **dict.fromkeys(("ground_coverage_ratio", "worst_month_kwh_day", "worst_month_kwh_kwp_day"), 2),
}


def table(comparison: Comparison) -> TextTable:
    names = _shown_results(comparison)
    return [_cells(row, comparison.keys, names) for row in comparison.rows]


def _shown_results(comparison: Comparison) -> list[str]:
    """The headline and what ranks it, without those that only repeat a key or are the same throughout."""
    subject, ranked = comparison.subject, [row for row in comparison.rows if row["rank"]]

    def is_telling(name: str) -> bool:
        if name in comparison.keys:
            return any(row[column_of(name, comparison.keys)] not in (None, row[name]) for row in ranked)
        return not (name in subject.context and len(ranked) > 1 and are_alike(ranked, name))

    return [name for name in dict.fromkeys((*subject.headline, comparison.ranked_by)) if name and is_telling(name)]


def _cells(row: Row, keys: list[str], results: list[str]) -> dict[str, str]:
    cells = {key: _as_read(row[key]) for key in keys}
    cells["rank"] = number(row["rank"], unit="*" if any(_indicative_reasons(row)) else "")
    for name in results:
        column = column_of(name, keys)
        cells[column] = row[column] if isinstance(row[column], str) else _figure(row[column], name)
    return cells | {"impossible_reason": translated(row["impossible_reason"])}


def _as_read(given: Any) -> str:
    """With the decimal mark of the results beside it, or 1.125 would pass for a thousand and more."""
    return local_digits(as_written(given)) if isinstance(given, float) else as_written(given)


def _figure(value: Any, name: str) -> str:
    if value is None:
        return ""
    return money(value) if name == "cost_per_m3" else number(value, _DECIMALS.get(name, int(0 < value < 1)))


def _indicative_reasons(row: Row) -> Iterator[str]:
    if row["is_indicative"]:
        yield row["indicative_reason"]
    if row.get("cost_indicative_reason"):
        yield row["cost_indicative_reason"]
    if row.get("is_uv_indicative"):
        yield _("the UV rests on assumptions")


def _one_of_each_kind(ranked: list[Row]) -> list[str]:
    """Each alternative has its own share of placeholder prices, and the largest stands for all."""
    said = {one: translated(one).split("; ") for row in ranked for one in _indicative_reasons(row)}
    parts = dict.fromkeys(part for own in said.values() for part in own)
    shares_pct = {
        own[0]: int(found[1]) for one, own in said.items() if (found := re.match(r"(\d+) % of the cost", one))
    }
    if len(shares_pct) < 2:
        return list(parts)
    largest = _("up to {share_of_cost}", share_of_cost=max(shares_pct, key=shares_pct.__getitem__))
    return [*(part for part in parts if part not in shares_pct), largest]


def notes(comparison: Comparison) -> Iterator[str]:
    subject, ranked = comparison.subject, [row for row in comparison.rows if row["rank"]]
    if not (measure := comparison.ranked_by):
        yield _("No alternative is possible.")
        return
    yield _(
        "Ranked by {measure}, {meaning}, from the dataset {dataset}.",
        measure=measure,
        meaning=_(subject.measures[measure]),
        dataset=comparison.dataset,
    )
    yield _("--rank-by names another result, and --format csv gives more columns.")
    if subject is SYSTEM:
        yield from _of_systems(
            [{name: row[column_of(name, comparison.keys)] for name in subject.columns} for row in ranked], measure
        )
        yield from _plane_caveats(ranked)
    left_out = (part for row in ranked if row["left_out"] for part in translated(row["left_out"]).split("; "))
    for reason in dict.fromkeys(left_out):
        yield _("A key is left out where it does not apply: {reason}.", reason=reason)
    if "objective" in comparison.keys and any(row[column_of("tilt_deg", comparison.keys)] is None for row in ranked):
        yield _("An objective chooses only the angles that are left open, so it changes nothing for a tracker.")
    if basis := translated(ranked[0].get("estimated_from")):
        yield _("The site has no irradiation of its own: all of this is estimated from {basis}.", basis=basis)
    if reasons := _one_of_each_kind(ranked):
        yield _("* Indicative: {reasons}.", reasons="; ".join(reasons))
    if "design" not in comparison.keys and any(row.get("has_own_prices") is False for row in ranked):
        yield _("Until you give [prices], cost does not choose the design; add --vary design=least_cost to let it.")
    if words := stand_in([row["temperature_source"] for row in ranked]):
        yield _("The air temperature is {source}.", source=translated(words))
    if len(ranked) > 1 and ranked[-1]["rank"] == 1:
        if subject is PLANT:
            yield _("All tie: these keys do not change {measure} for this plant.", measure=measure)
        else:
            yield _("All tie: these keys do not change {measure} for this system.", measure=measure)


def _plane_caveats(ranked: list[Row]) -> Iterator[str]:
    """Each once, with the ranks that have it: a rank may be won by a plane that the data cannot vouch for."""
    ranks: dict[str, list[int]] = defaultdict(list)
    for row in ranked:
        for caveat in filter(None, translated(row["caveat"]).split("; ")):
            ranks[caveat].append(row["rank"])
    for caveat, own in ranks.items():
        if len(own) == len(ranked):
            yield _("On the chosen planes: {caveat}.", caveat=caveat)
        else:
            named = listed([str(rank) for rank in dict.fromkeys(own)], _MOST_RANKS_NAMED)
            yield _("On the plane chosen for rank {ranks}: {caveat}.", ranks=named, caveat=caveat)


def _of_systems(years: list[Row], measure: str) -> Iterator[str]:
    if currencies := dict.fromkeys(row["currency"] for row in years if row["currency"]):
        yield _("The value is in {currencies} a year, before any cost.", currencies=or_list(currencies))
    yield from metering_notes(years)
    if measure in PER_KWP and not are_alike(years, "rated_kwp"):
        yield _(
            "More kWp cost more to build, which the rank leaves out. --rank-by {measure} ranks each kWp.",
            measure=PER_KWP[measure],
        )
    spacings = {row["ground_coverage_ratio"] for row in years}
    if len(spacings) > 1 and None not in spacings and not any(row["area_m2"] for row in years):
        yield _(
            "Wider spacing needs more ground, which the rank leaves out. Add --vary area_m2=1000 to see kWh per m²."
        )
