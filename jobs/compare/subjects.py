"""What can be compared: where its settings and results are, and what ranks it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from jobs.compare import ranking
from jobs.compare.ranking import Row
from warehouse.language import N_
from warehouse.language.stored import coded, first_part
from warehouse.settings.collectors import OnCollector
from warehouse.settings.plants import Plant
from warehouse.settings.pv import System


@dataclass(frozen=True)
class Subject:
    """A kind of thing that stands on a collector.

    Attributes
    ----------
    noun : Its flag, the prefix of its keys, and the column of `table` that names it.
    kind, section : Its section of the settings, by name and by type.
    other_sections : Those without names whose keys may vary too.
    collector_keys : Those of its keys that it leaves to its collector, where it has one.
    topic, band : The topic that fills `table`, and the band whose primary dataset speaks for the site.
    columns, headline : The results in all formats, and those of them that fit a terminal.
    context : Results that the terminal shows only where the alternatives differ in them.
    measures, is_more_better : The results that can rank the alternatives, each in words; and which way.
    usual_measure : From the alternatives' results, the one that ranks them unless the user names another.
    caveat_table : Where some of them have a `caveat`, which becomes a result.
    answer : From an alternative's rows and its varied keys, the row to show; and why it is impossible, if it is.
    """

    noun: str
    kind: str
    section: type[OnCollector]
    other_sections: tuple[str, ...]
    collector_keys: tuple[str, ...]
    topic: str
    band: str
    table: str
    columns: tuple[str, ...]
    headline: tuple[str, ...]
    context: tuple[str, ...]
    measures: Mapping[str, str]
    is_more_better: bool
    usual_measure: Callable[[list[Row]], str]
    caveat_table: str | None
    answer: Callable[[list[Row], Row], tuple[Row, str | None]]


def _design_to_build(designs: list[Row], varied: Row) -> tuple[Row, str | None]:
    best = max(designs, key=lambda row: row["is_recommended"])
    if not best["is_recommended"]:
        return {}, best["verdict"]
    if varied.get("reactor_m3") and best["sizing"] != "fixed":
        # The figures of the larger reactor that is recommended instead would pass for this one's.
        return {}, first_part(best["verdict"])
    return best, None


def _whole_year(periods: list[Row], _: Row) -> tuple[Row, str | None]:
    if year := ranking.whole_year(periods):
        return year, None
    return {}, coded("no_yearly_yield", "Some months have no irradiation, so there is no yearly yield.")


_SIZES = ("design", "sizing", "tilt_deg", "reactor_m3", "collector_area_m2", "buffer_m3")
_COSTS = ("land_m2", "capital_cost", "yearly_cost", "cost_per_m3", "currency")
_TRUST = ("temperature_source", "is_indicative", "indicative_reason")
PLANT = Subject(
    noun="plant",
    kind="plants",
    section=Plant,
    other_sections=("prices",),
    collector_keys=(),
    topic="water",
    band="uv",
    table="treatment_design",
    columns=(
        *(*_SIZES, *_COSTS, "azimuth_deg", "treatment_time_h", "batches", "demand_m3", "surplus_m3"),
        *(
            "peroxide_dosed_kg",
            "verdict",
            "uv_source",
            "is_uv_indicative",
            *_TRUST,
            "has_own_prices",
            "cost_indicative_reason",
        ),
    ),
    headline=(
        "design",
        "tilt_deg",
        "reactor_m3",
        "collector_area_m2",
        "buffer_m3",
        "land_m2",
        "cost_per_m3",
        "currency",
    ),
    context=(),
    measures={
        "cost_per_m3": N_("the cost of a m³"),
        "capital_cost": N_("the cost to build"),
        "yearly_cost": N_("the yearly cost to run"),
        "collector_area_m2": N_("the collector's area"),
        "land_m2": N_("the land"),
        "reactor_m3": N_("the reactor's volume"),
        "buffer_m3": N_("the buffer's volume"),
    },
    is_more_better=False,
    usual_measure=lambda _: "cost_per_m3",
    caveat_table=None,
    answer=_design_to_build,
)

_YIELDS = ("tilt_deg", "azimuth_deg", "poa_kwh_m2", "energy_kwh", "specific_yield_kwh_kwp", "performance_ratio_pct")
_LOSSES = tuple(f"{step}_loss_pct" for step in ("shading", "incidence", "spectral", "temperature", "inverter"))
_LAYOUT = ("mount", "ground_coverage_ratio", "area_m2", "objective")
_OF_MOUNTS = ("electrical_shading_loss_pct", "bifacial_gain_pct", "clipping_loss_pct")
_MEASURES = (*ranking.PV_MEASURES, "currency", "metering_note", "caveat")
SYSTEM = Subject(
    noun="system",
    kind="systems",
    section=System,
    other_sections=(),
    collector_keys=("tilt_deg", "azimuth_deg", "ground_coverage_ratio"),
    topic="pv",
    band="broadband",
    table="pv_yield",
    columns=tuple(dict.fromkeys((*_YIELDS, "rated_kwp", *_LOSSES, *_TRUST, *_LAYOUT, *_OF_MOUNTS, *_MEASURES))),
    headline=(
        *("tilt_deg", "azimuth_deg", "ground_coverage_ratio", "rated_kwp", "energy_kwh", "specific_yield_kwh_kwp"),
        *("energy_kwh_m2", "self_consumed_kwh", "value"),
    ),
    context=("tilt_deg", "azimuth_deg", "ground_coverage_ratio", "rated_kwp"),
    measures=ranking.PV_MEASURES,
    is_more_better=True,
    usual_measure=ranking.pv_measure,
    caveat_table="pv_optimum",
    answer=_whole_year,
)
