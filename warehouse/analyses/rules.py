"""What each rule of thumb would cost against the true optimum."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from warehouse.analyses.base import Analysis, Inputs, Result
from warehouse.frames import floats, nullable
from warehouse.papers.chile import all_rules


def run(inputs: Inputs) -> Iterator[Result]:
    location, rules = inputs.location, all_rules()
    tilt_deg = np.array([rule.tilt_deg(location) for rule in rules.values()])
    holds = [rule.holds_at(location) for rule in rules.values()]
    for dataset in (known.dataset for known in inputs.datasets):
        curves = inputs.frames["internal.tilt_curves", dataset].filter(azimuth_deg=location.equator_azimuth_deg)
        months = curves.join(inputs.frames["internal.months", dataset], ["band", "month"]).sort("band", "month")
        for (band,), of_band in months.group_by("band", maintain_order=True):
            yearly = floats(of_band, "days") @ np.array(of_band["irradiation_wh_m2_day"].to_list())
            if of_band.height < 12 or not yearly.any():
                continue
            collected = np.interp(tilt_deg, np.arange(91), yearly, left=np.nan, right=np.nan)
            rows = {
                "band": band,
                "rule": list(rules),
                "tilt_deg": tilt_deg,
                "loss_pct": nullable(100 * (1 - collected / yearly.max())),
                "is_in_range": holds,
                "note": [
                    None if is_in_range else rule.caveat
                    for rule, is_in_range in zip(rules.values(), holds, strict=True)
                ],
            }
            yield Result("internal.rule_losses", dataset, pl.DataFrame(rows))


ANALYSIS = Analysis(
    "rules",
    version=1,
    fills=("internal.rule_losses",),
    run=run,
    reads={"internal.tilt_curves": (), "internal.months": ("band", "month", "days")},
    needs=("broadband orientation", "uv orientation"),
)
