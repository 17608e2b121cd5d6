"""Each plant's alternatives with their buffers and verdicts, and the one to build."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, sum_by_group
from tiltcore.water import sizing
from warehouse.analyses.resource.series import provenance_of
from warehouse.analyses.water import verdicts
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, by_column
from warehouse.frames import days, rows_where


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        for conditions in inputs.rows("internal.treatment_plants", dataset).iter_rows(named=True):
            yield Result("treatment_design", dataset.dataset, _alternatives(conditions, dataset, inputs))


def _alternatives(conditions: dict[str, Any], dataset: Dataset, inputs: Inputs) -> Columns:
    """`conditions` is the plant's row of `internal.treatment_plants`."""
    name, plant = conditions["plant"], inputs.settings.plants[conditions["plant"]]
    runs = inputs.rows("internal.treatment_days", dataset).filter(plant=name)
    daily_batches = dict(zip(runs["design"], runs["batches"], strict=True))
    months = rows_where(inputs.rows("internal.treatment_months", dataset).sort("month"), plant=name)
    alternatives = rows_where(inputs.rows("internal.treatment_alternatives", dataset).sort("sort_order"), plant=name)
    first_day, observed_days = int(days(runs["first_date"])[0]), runs["is_observed"][0].sum()
    for row in alternatives:
        del row["sort_order"]
        row |= _buffers(row, daily_batches[row["design"]].to_numpy(), first_day, plant.demand_m3_day)
        row["observed_days"] = observed_days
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


def _buffers(row: dict[str, Any], daily_batches: Floats, first_day: int, demand_m3_day: float) -> dict[str, Any]:
    found: dict[str, Any] = dict.fromkeys(("buffer_m3", "one_year_buffer_m3", "short_months_pct"))
    if row["reactor_m3"] is None:
        return found
    deficit_m3 = demand_m3_day - row["reactor_m3"] * daily_batches
    month = periods.month_of(first_day + np.arange(len(daily_batches)))
    found["short_months_pct"] = 100 * np.mean(sum_by_group(month - month[0], deficit_m3, 0) > 1e-6)
    if row["surplus_m3"] >= 0:
        found["buffer_m3"] = round(sizing.buffer_m3(deficit_m3), 9)
        found["one_year_buffer_m3"] = round(sizing.buffer_m3(deficit_m3, 366), 9)
    return found


ANALYSIS = Analysis(
    "treatment",
    version=3,
    outputs=("treatment_design",),
    run=run,
    reads=("result_inputs", *(f"internal.treatment_{name}" for name in ("plants", "months", "days", "alternatives"))),
    bands=("uv",),
    settings=("plants",),
)
