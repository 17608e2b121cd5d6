"""A PV system's power at each step, by the chain that `pv_yield` sums."""

import numpy as np

from tiltcore.pv.power import STC_W_M2
from tiltcore.series import IrradianceSeries
from warehouse.analyses.pv.arrays import Planes, conditions_of, installed
from warehouse.catalog.series import Dataset
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns


def power_by_step(system: str, series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Columns:
    """The rows of `pv_series`, with 0 at night. `inputs` are those of the analysis that fills `pv_yield`."""
    steps, daytime = series.averaged, series.daytime
    (array,) = (one for one in installed(dataset, inputs, series.sky_model) if one.name == system)
    weather, _, _ = conditions_of(daytime, dataset, inputs)
    output = array.output(Planes(daytime.irradiance, daytime.albedo, daytime.horizon), weather)
    poa, dc, ac = with_nights = np.zeros((3, len(steps)))
    with_nights[:, np.isin(steps.start_utc, daytime.start_utc)] = STC_W_M2 * output[[0, -2, -1]]
    return {
        "start_utc": steps.start_utc,
        "duration_s": steps.duration_s.astype(np.int32),
        "poa_w_m2": poa,
        "dc_w": dc * array.rated_kwp,
        "ac_w": ac * array.rated_kwp,
        "is_observed": steps.is_observed,
        "date": steps.day.astype("datetime64[D]"),
        "mean_year_h": steps.mean_day_h * steps.months.days[steps.month],
    }
