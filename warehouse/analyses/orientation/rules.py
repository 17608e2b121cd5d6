"""What each rule of thumb would cost against the true optimum."""

from collections.abc import Iterator

import numpy as np

from warehouse.analyses.orientation.optima import tilt_curves
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.literature.chile import all_rules


def run(inputs: Inputs) -> Iterator[Result]:
    location, rules = inputs.location, all_rules()
    tilt_deg = np.array([rule.tilt_deg(location) for rule in rules.values()])
    holds = [rule.holds_at(location) for rule in rules.values()]
    notes = [None if is_in_range else rule.caveat for rule, is_in_range in zip(rules.values(), holds, strict=True)]
    for dataset, band, series in each_series(inputs):
        if series.is_usable.all() and (yearly := series.months.days @ tilt_curves(dataset, band, inputs)).any():
            collected = np.interp(tilt_deg, np.arange(91), yearly, left=np.nan, right=np.nan)
            rows = {
                "band": band,
                "rule": list(rules),
                "tilt_deg": tilt_deg,
                "loss_pct": 100 * (1 - collected / yearly.max()),
                "is_in_range": holds,
                "note": notes,
            }
            yield Result("internal.rule_losses", dataset.dataset, rows)


ANALYSIS = Analysis(
    "rules",
    version=1,
    outputs=("internal.rule_losses",),
    run=run,
    reads=(*SERIES_TABLES, "internal.tilt_curves"),
)
