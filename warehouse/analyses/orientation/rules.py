"""What each rule of thumb would cost against the true optimum."""

from collections.abc import Iterator

import numpy as np

from warehouse.analyses.orientation.optima import tilt_curves
from warehouse.analyses.resource import record as light_record
from warehouse.analyses.resource.record import Record
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.literature.chile import all_rules


def run(inputs: Inputs) -> Iterator[Result]:
    location, rules = inputs.location, all_rules()
    tilt_deg = np.array([rule.tilt_deg(location) for rule in rules.values()])
    holds = [rule.holds_at(location) for rule in rules.values()]
    notes = [None if is_in_range else rule.caveat for rule, is_in_range in zip(rules.values(), holds, strict=True)]
    for record in Record.each(inputs):
        if record.is_usable.all() and (yearly := record.month_days @ tilt_curves(record, inputs)).any():
            collected = np.interp(tilt_deg, np.arange(91), yearly, left=np.nan, right=np.nan)
            rows = {
                "band": record.band,
                "rule": list(rules),
                "tilt_deg": tilt_deg,
                "loss_pct": 100 * (1 - collected / yearly.max()),
                "is_in_range": holds,
                "note": notes,
            }
            yield Result("internal.rule_losses", record.dataset.dataset, rows)


ANALYSIS = Analysis(
    "rules",
    version=1,
    outputs=("internal.rule_losses",),
    run=run,
    reads=(*light_record.READS, "internal.tilt_curves"),
    depends_on=("broadband orientation", "uv orientation"),
)
