"""What each rule of thumb would cost against the true optimum."""

from collections.abc import Iterator

import numpy as np

from tiltcore.location import Location
from tiltcore.orientation.rules import Rule
from warehouse.analyses.orientation.optima import tilt_curves
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.language.stored import Coded, coded
from warehouse.literature.chile import all_rules

_CAVEATS = (
    coded("passes_vertical", "The rule passes the vertical this near a pole."),
    coded("outside_latitudes", "The rule is known only between 16° and 41° of latitude."),
    coded("outside_chile", "The equation was fitted between 18° and 41° south."),
    coded("outside_rio", "The rule has no meaning outside Rio de Janeiro."),
)


def caveat_at(rule: Rule, location: Location) -> Coded | None:
    return None if rule.holds_at(location) else next(text for text in _CAVEATS if text.code == rule.caveat)


def run(inputs: Inputs) -> Iterator[Result]:
    location, rules = inputs.location, all_rules()
    tilt_deg = np.array([rule.tilt_deg(location) for rule in rules.values()])
    holds = [rule.holds_at(location) for rule in rules.values()]
    notes = [caveat_at(rule, location) for rule in rules.values()]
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
    version=2,
    outputs=("internal.rule_losses",),
    run=run,
    reads=(*SERIES_TABLES, "internal.tilt_curves"),
)
