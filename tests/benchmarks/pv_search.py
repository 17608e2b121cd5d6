"""The search for a PV system's plane: its speed against PVWatts, and its result against a brute-force search."""

import statistics
import time

import numpy as np
import pandas as pd
import pvlib
from PySAM import Pvwattsv8
from threadpoolctl import threadpool_limits

from jobs.demo import station_file
from jobs.parallel.process import tune_for_many_arrays
from tests.support.degraded import PACKAGED
from tests.support.in_memory import station_load
from tests.support.objectives import OBJECTIVES, brute_force, objectives_in, searched, system
from warehouse.analyses.pv import objectives

GRID = [(tilt, azimuth) for tilt in range(0, 91, 5) for azimuth in range(0, 360, 5)]
SAMPLED_PLANES = 10
ROUNDS = 3
BRUTE_FORCE_STEP_DEG = 3
LAYOUTS = {
    "one row": {},
    "bifacial rows": {"bifaciality": 0.7, "ground_coverage_ratio": 0.4},
}


def cpu_s(work, *arguments):
    began = time.process_time()
    work(*arguments)
    return time.process_time() - began


def pvwatts_weather():
    weather, place = pvlib.iotools.read_tmy3(station_file("greensboro"), coerce_year=2001)
    start = weather.index - pd.Timedelta("1h")
    names = {"gh": "ghi", "dn": "dni", "df": "dhi", "tdry": "temp_air", "wspd": "wind_speed"}
    return {
        "lat": place["latitude"],
        "lon": place["longitude"],
        "tz": place["TZ"],
        "elev": place["altitude"],
        **{name: getattr(start, name).tolist() for name in ("year", "month", "day", "hour")},
        "minute": [30] * len(start),
        **{name: weather[column].tolist() for name, column in names.items()},
    }


def pvwatts_s():
    """Over the grid, scaled up from a sample of its planes. The weather is in memory, as ours is."""
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.solar_resource_data = pvwatts_weather()
    took_s = 0
    for at in np.random.default_rng(0).choice(len(GRID), SAMPLED_PLANES):
        model.SystemDesign.tilt, model.SystemDesign.azimuth = GRID[at]
        took_s += cpu_s(model.execute)
    return took_s * len(GRID) / SAMPLED_PLANES


def speed():
    cases = [(layout, objective) for layout in LAYOUTS for objective in OBJECTIVES]
    sections = (system("roof", objective, **LAYOUTS[layout]) for layout, objective in cases)
    inputs = [searched(station_load("greensboro"), section).inputs(objectives.ANALYSIS) for section in sections]
    rounds = [[pvwatts_s(), *(cpu_s(list, objectives.run(one)) for one in inputs)] for _ in range(ROUNDS)]
    peer_s, *ours_s = map(statistics.median, zip(*rounds, strict=True))
    print(f"Processor time on one core, Greensboro's year; medians of {ROUNDS} interleaved rounds.")
    print(f"  PVWatts over {len(GRID):,} planes {peer_s:19.1f} s   ({SAMPLED_PLANES} planes timed)")
    for (layout, objective), took_s in zip(cases, ours_s, strict=True):
        print(f"  {layout:15}{objective:18}{took_s * 1000:10.0f} ms  {peer_s / took_s:5.0f}× (target 100×)")


def agreement():
    print(f"Shortfall against a brute-force search of a {BRUTE_FORCE_STEP_DEG}° grid and its best part (target 0.1 %).")
    for site in PACKAGED:
        results = searched(station_load(site), *(system(one, one, dc_ac_ratio=1.6) for one in OBJECTIVES))
        known_kw = {}
        for name, objective in objectives_in(results).items():
            amount = results.value("select amount from pv_optimum where system = ?", name)
            shortfall_pct = 100 * (1 - amount / brute_force(objective, BRUTE_FORCE_STEP_DEG, known_kw))
            print(f"  {site:15}{name:18}{shortfall_pct:10.4f} %")


def main():
    tune_for_many_arrays()
    with threadpool_limits(1):
        speed()
        agreement()


if __name__ == "__main__":
    main()
