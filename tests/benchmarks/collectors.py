"""What shade adds to the search for an optimum, on one core and one site-year (Greensboro, Perez)."""

import statistics

import numpy as np
from threadpoolctl import threadpool_limits

from jobs.parallel.process import tune_for_many_arrays
from tests.benchmarks.orientation import MONTH, YEAR, seconds
from tests.support.installations import VALLEY
from tiltcore import periods
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting, sky_shares
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap

ROUNDS = 41
DAYS = np.diff(periods.month_edges(periods.TYPICAL_YEAR)).astype(float)
SHADED = Mounting(ground_coverage_ratio=0.4, angular_loss=0.16)


def planes(horizon, mounting):
    sky_shares.cache_clear()  # which belongs to the site, while kernels are shared
    light = YEAR.light
    lit = light.ghi + light.dni > 0
    sky_map = SkyMap(["perez"], horizon, has_rows=mounting != UNSHADED)
    sky_map.add(light[lit], MONTH[lit], 1 / DAYS[MONTH[lit]], 0.2)
    return optimum.period_planes(sky_map.irradiation("perez", mounting), DAYS)


def open_plane():
    return optimum.find_optima(planes(None, UNSHADED), YEAR.location, "free")


def shaded_collector():
    return optimum.best_allowed(planes(Horizon(*VALLEY), SHADED), YEAR.location, np.arange(10, 61), np.arange(120, 241))


def main():
    tune_for_many_arrays()
    with threadpool_limits(1):
        rounds = [(seconds(open_plane), seconds(shaded_collector)) for _ in range(ROUNDS)]
    open_s, shaded_s = map(statistics.median, zip(*rounds, strict=True))
    print(f"Every plane and the optima of 17 periods, sun included; medians of {ROUNDS} interleaved rounds.")
    print(f"  an open plane                           {open_s * 1000:5.1f} ms")
    print(f"  under a horizon, in rows, behind glass  {shaded_s * 1000:5.1f} ms  {shaded_s / open_s:.2f}× (target 2×)")


if __name__ == "__main__":
    main()
