"""Each plant's alternatives with their buffers, costs and verdicts, and the one to build."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Floats, sum_by_group
from tiltcore.water.backlog import Backlog
from tiltcore.water.costs import Works
from warehouse.analyses.resource.series import provenance_of
from warehouse.analyses.water import verdicts
from warehouse.analyses.water.bills import BILL_SETTINGS, Pricing, with_assumed_reactor, works_of_months
from warehouse.analyses.water.capacities import days_of
from warehouse.analyses.water.verdicts import Alternative
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, by_column
from warehouse.language.stored import joined
from warehouse.settings.plants import LEAST_COST

_YEAR_DAYS = 366
_COSTS = ("capital_cost", "yearly_cost", "cost_per_m3", "placeholder_cost_pct", "cost_indicative_reason")
_FRONTIER_POINTS = 24
_FRONTIER_BEYOND = 1.5


def run(inputs: Inputs) -> Iterator[Result]:
    pricing = Pricing(inputs.settings.prices)
    for dataset in inputs.datasets:
        for conditions in inputs.records("internal.treatment_plants", dataset):
            for table, rows in _plant(conditions, pricing, dataset, inputs):
                if rows:
                    yield Result(table, dataset.dataset, {**rows, "plant": conditions["plant"]})


def _plant(
    conditions: dict[str, Any], pricing: Pricing, dataset: Dataset, inputs: Inputs
) -> Iterator[tuple[str, Columns]]:
    """`conditions` is the plant's row of `internal.treatment_plants`."""
    name, plant = conditions["plant"], inputs.settings.plants[conditions["plant"]]
    runs = inputs.rows("internal.treatment_days", dataset)
    if set(runs["plant"].to_list()) != {name}:  # a filter takes long to set up
        runs = runs.filter(plant=name)
    run_days, currency = days_of(runs), inputs.settings.prices.currency
    inflow_m3 = np.array(plant.monthly_demand_m3_day)[run_days.month % 12]
    month_of_record, observed_days = run_days.month - run_days.month[0], int(run_days.is_observed.sum())
    monthly_inflow_m3 = sum_by_group(month_of_record, inflow_m3, 0)
    all_months = inputs.records("internal.treatment_months", dataset, plant=name)
    all_months.sort(key=itemgetter("month"))
    alternatives = inputs.records("internal.treatment_alternatives", dataset, plant=name)
    alternatives.sort(key=itemgetter("sort_order"))
    items: list[dict[str, Any]] = []
    for design, batches in zip(runs["design"], map(pl.Series.to_numpy, runs["batches"]), strict=True):
        months = [month for month in all_months if month["design"] == design]
        works = works_of_months(plant, months, inputs)
        backlog = Backlog(inflow_m3, run_days.realizations(batches))
        monthly_batches = sum_by_group(month_of_record, batches, 0)
        for row in (row for row in alternatives if row["design"] == design):
            del row["sort_order"]
            row["observed_days"] = observed_days
            row["short_months_pct"] = _short_months_pct(row, monthly_inflow_m3, monthly_batches)
            items += _add_buffers_and_costs(row, backlog, works, pricing)
            if row["cost_per_m3"] is not None:
                row["cost_indicative_reason"] = with_assumed_reactor(row["cost_indicative_reason"], plant)
            row["verdict"] = verdicts.verdict(row, months, conditions, plant, dataset)
            if design == LEAST_COST:
                yield "internal.treatment_frontier", _frontier(row, backlog, works, pricing)
                varied = pricing.sensitivity(works, row["collector_area_m2"], row["buffer_m3"])
                yield "treatment_sensitivity", by_column(varied)
    yield "treatment_costs", by_column(item | {"currency": currency} for item in items)

    has_own_prices = pricing.are_own(works)
    large_enough = [row for row in alternatives if row["buffer_m3"] is not None]
    if recommended := verdicts.recommend(large_enough, plant, has_own_prices):
        too_small = verdicts.of_the_given_volume(alternatives, recommended, plant)
        recommended["verdict"] = joined([too_small, recommended["verdict"]], " ")
    of_plant = _of_plant(conditions, dataset, inputs) | {"currency": currency, "has_own_prices": has_own_prices}
    is_recommended = [row is recommended for row in alternatives]
    yield "treatment_design", {**by_column(alternatives), **of_plant, "is_recommended": is_recommended}


def _of_plant(conditions: dict[str, Any], dataset: Dataset, inputs: Inputs) -> dict[str, Any]:
    """The columns that all its alternatives share."""
    plant = inputs.settings.plants[conditions["plant"]]
    provenance = provenance_of(dataset, "uv", inputs)
    shown = (
        "azimuth_deg",
        "turnaround_h",
        "reachable_mineralisation_pct",
        "frost_pct",
        "cooling_pct",
        "indicative_reason",
    )
    return {
        **{column: conditions[column] for column in shown},
        "collector": plant.collector,
        "process": plant.process,
        "flow": plant.flow,
        "parameters": None if plant.uv_energy_kj_l else plant.parameters,
        "is_indicative": conditions["indicative_reason"] is not None,
        "temperature_source": conditions["temperature_sources"][periods.YEAR],
        "uv_source": provenance["light_source"],
        "is_uv_indicative": provenance["is_indicative"],
    }


def _short_months_pct(row: Alternative, inflow_m3: Floats, batches: Floats) -> float | None:
    """The arrays have each month of the record."""
    if row["reactor_m3"] is None:
        return None
    is_short = inflow_m3 - row["reactor_m3"] * batches > 1e-6
    return 100 * (np.count_nonzero(is_short) / np.count_nonzero(inflow_m3))


def _add_buffers_and_costs(row: Alternative, backlog: Backlog, works: Works, pricing: Pricing) -> list[dict[str, Any]]:
    """Give its rows of `treatment_costs`. One that is too small gets no cost, as it would look the cheapest."""
    row |= dict.fromkeys(("buffer_m3", "one_year_buffer_m3", "land_m2", *_COSTS))
    if row["reactor_m3"] is None:
        return []
    row["land_m2"] = row["collector_area_m2"] * works.land_m2_m2
    if row["surplus_m3"] < 0:
        return []
    row["buffer_m3"] = backlog.buffer_m3(row["reactor_m3"])
    row["one_year_buffer_m3"] = backlog.buffer_m3(row["reactor_m3"], _YEAR_DAYS)
    totals, items = pricing.priced(works, row["collector_area_m2"], row["buffer_m3"])
    row |= totals
    return [{"design": row["design"], "sizing": row["sizing"], **item} for item in items]


def _frontier(row: Alternative, backlog: Backlog, works: Works, pricing: Pricing) -> Columns:
    """From the least reactor that treats the year's demand to well beyond the row's own."""
    least = row["demand_m3"] / row["batches"] / row["reactor_m3"]
    scales = np.geomspace(least, _FRONTIER_BEYOND * max(least * _FRONTIER_BEYOND, 1), _FRONTIER_POINTS)
    scales = np.sort(np.r_[scales[~np.isclose(scales, 1)], 1])
    areas_m2 = scales * row["collector_area_m2"]
    buffers_m3 = [backlog.buffer_m3(scale * row["reactor_m3"]) for scale in scales]
    return {
        "tilt_deg": row["tilt_deg"],
        "collector_area_m2": areas_m2,
        "buffer_m3": buffers_m3,
        "cost_per_m3": list(map(pricing.unit_costs(works).at, areas_m2, buffers_m3)),
    }


ANALYSIS = Analysis(
    "treatment",
    version=8,
    outputs=("treatment_design", "treatment_costs", "treatment_sensitivity", "internal.treatment_frontier"),
    run=run,
    reads=("result_inputs", *(f"internal.treatment_{name}" for name in ("plants", "months", "days", "alternatives"))),
    bands=("uv",),
    settings=BILL_SETTINGS,
)
