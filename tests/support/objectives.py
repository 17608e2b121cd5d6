"""Systems with objectives, and a brute-force search by the exact chain."""

from dataclasses import replace
from itertools import product

import numpy as np

from tests.support.in_memory import compute
from warehouse.analyses.pv import objectives
from warehouse.analyses.pv.arrays import Planes
from warehouse.analyses.resource.series import each_series

OBJECTIVES = ("energy", "worst_month", "value", "self_consumption")
PROFILES = f"""
[tariffs.flat]
hourly = 0.2
[tariffs.evening]
hourly = {[0.1] * 16 + [0.4] * 5 + [0.1] * 3}
[tariffs.duck]
hourly = {[0.1] * 6 + [0.3] * 4 + [-0.05] * 5 + [0.3] * 6 + [0.1] * 3}
[load_profiles.home]
hourly = {[0.3] * 6 + [1.5] * 3 + [0.5] * 7 + [2.0] * 6 + [0.3] * 2}
"""
_NEEDS = {"value": {"tariff": "evening"}, "self_consumption": {"load": "home"}}


def system(name, objective, **keys):
    """A section of TOML. A key that is None is left out."""
    keys = {"rated_kwp": 5, "objective": objective, **_NEEDS.get(objective, {}), **keys}
    return f"[systems.{name}]\n" + "".join(f"{key} = {value!r}\n" for key, value in keys.items() if value is not None)


def searched(planned, *sections, analyses=("pv objectives",), **facts):
    return compute(analyses, planned, settings=PROFILES + "".join(sections), **facts)


def objectives_in(results):
    """By system."""
    inputs = results.inputs(objectives.ANALYSIS)
    ((dataset, _, series),) = each_series(inputs)
    return {one.array.name: one for one in objectives.objectives_of(series.daytime, dataset, inputs)}


def brute_force(objective, step_deg, known_kw=None):
    """The highest amount on a grid of the allowed planes, and on every whole degree around the grid's best.

    Systems that differ only in their objective can share `known_kw`, a dictionary of each plane's AC power.
    """
    tilts, azimuths = (angles.tolist() for angles in objectives.allowed_angles_deg(objective))
    series, known_kw = objective.series, {} if known_kw is None else known_kw
    year_h = series.mean_day_h * series.months.days[series.month]

    def amount(plane):
        if plane not in known_kw:
            array = replace(objective.array, tilt_deg=plane[0], azimuth_deg=plane[1])
            output = array.output(Planes(series.irradiance, series.albedo, series.horizon), objective.weather)
            known_kw[plane] = output[-1] * array.rated_kwp
        ac_kw = known_kw[plane]
        match objective.array.system.objective:
            case "worst_month":
                return series.mean_day(ac_kw).min()
            case "value":
                return objective.metering.value_per_h(ac_kw) @ year_h
            case "self_consumption":
                return np.minimum(ac_kw, objective.metering.load_kw) @ year_h
        return ac_kw @ year_h

    tilt, azimuth = max(product(tilts[::step_deg], azimuths[::step_deg]), key=amount)
    near_tilts = [one for one in tilts if abs(one - tilt) <= step_deg]
    near_azimuths = [one for one in azimuths if abs((one - azimuth + 180) % 360 - 180) <= step_deg]
    return max(map(amount, product(near_tilts, near_azimuths)))
