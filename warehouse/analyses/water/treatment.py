"""Each plant's alternatives with their buffers and verdicts, and the one to build."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, sum_by_group
from tiltcore.days import Days
from tiltcore.water import sizing
from warehouse.analyses.resource.series import provenance_of
from warehouse.analyses.water import verdicts
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, by_column
from warehouse.frames import days, rows_where

# Where the order of the days is unknown, the buffer is to hold in four of five orders: not knowing must not look safer.
_BUFFER_QUANTILE = 0.8


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        for conditions in inputs.rows("internal.treatment_plants", dataset).iter_rows(named=True):
            yield Result("treatment_design", dataset.dataset, _alternatives(conditions, dataset, inputs))


def _alternatives(conditions: dict[str, Any], dataset: Dataset, inputs: Inputs) -> Columns:
    """`conditions` is the plant's row of `internal.treatment_plants`."""
    name, plant = conditions["plant"], inputs.settings.plants[conditions["plant"]]
    runs = inputs.rows("internal.treatment_days", dataset).filter(plant=name)
    is_observed, is_drawn, scatter = (runs[name][0].to_numpy() for name in ("is_observed", "is_drawn", "scatter"))
    run_days = Days(int(days(runs["first_date"])[0]), is_observed, is_drawn, np.ones_like(is_drawn), scatter)
    by_design = zip(runs["design"], runs["batches"], strict=True)
    daily_batches = {design: run_days.realizations(batches.to_numpy()) for design, batches in by_design}
    months = rows_where(inputs.rows("internal.treatment_months", dataset).sort("month"), plant=name)
    alternatives = rows_where(inputs.rows("internal.treatment_alternatives", dataset).sort("sort_order"), plant=name)
    for row in alternatives:
        del row["sort_order"]
        row |= _buffers(row, daily_batches[row["design"]], run_days.month, plant.demand_m3_day)
        row["observed_days"] = is_observed.sum()
        of_design = [month for month in months if month["design"] == row["design"]]
        row["verdict"] = verdicts.verdict(row, of_design, conditions, plant, dataset)
    if recommended := verdicts.recommend(alternatives, plant):
        recommended["verdict"] = verdicts.of_the_given_volume(alternatives, recommended, plant) + recommended["verdict"]

    provenance = provenance_of(dataset, "uv", inputs)
    shown = ("azimuth_deg", "turnaround_h", "reachable_mineralisation_pct", "frost_pct", "indicative_reason")
    return {
        **by_column(alternatives),
        **{column: conditions[column] for column in shown},
        "is_recommended": [row is recommended for row in alternatives],
        "collector": plant.collector,
        "process": plant.process,
        "parameters": None if plant.uv_energy_kj_l else plant.parameters,
        "is_indicative": conditions["indicative_reason"] is not None,
        "temperature_source": conditions["temperature_sources"][periods.YEAR],
        "uv_source": provenance["light_source"],
        "is_uv_indicative": provenance["is_indicative"],
    }


def _buffers(row: dict[str, Any], daily_batches: Floats, month: Ints, demand_m3_day: float) -> dict[str, Any]:
    """`daily_batches` has a row for each realization, and all have the same monthly totals."""
    found: dict[str, Any] = dict.fromkeys(("buffer_m3", "one_year_buffer_m3", "short_months_pct"))
    if row["reactor_m3"] is None:
        return found
    deficit_m3 = demand_m3_day - row["reactor_m3"] * daily_batches
    found["short_months_pct"] = 100 * np.mean(sum_by_group(month - month[0], deficit_m3[0], 0) > 1e-6)
    if row["surplus_m3"] >= 0:
        for name, within_days in (("buffer_m3", None), ("one_year_buffer_m3", 366)):
            volumes_m3 = np.sort(sizing.buffer_m3(deficit_m3, within_days))
            found[name] = round(volumes_m3[int(_BUFFER_QUANTILE * len(volumes_m3))], 9)
    return found


ANALYSIS = Analysis(
    "treatment",
    version=4,
    outputs=("treatment_design",),
    run=run,
    reads=("result_inputs", *(f"internal.treatment_{name}" for name in ("plants", "months", "days", "alternatives"))),
    bands=("uv",),
    settings=("plants",),
)
