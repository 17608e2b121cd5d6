"""The sky-map engine against pvlib, on one core and one site-year (Greensboro)."""

import platform
import statistics
import time

import numpy as np
import pandas as pd
import pvlib
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from jobs.parallel.process import tune_for_many_arrays
from tests.support.stations import PVLIB_MODELS, station
from tiltcore import periods
from tiltcore.ephemeris import daily_terms
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.orientation import optimum
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.surfaces import Surfaces
from tiltcore.quality.coverage import YearCoverage
from tiltcore.solarposition import sun_position

PLANES = 91 * 360
SAMPLED_PLANES = 200
ROUNDS = 5
YEAR = station("greensboro")
MONTH = YEAR.month


def sky_map_and_days():
    """Sun position, coverage, and the maps of the sky."""
    daily_terms.cache_clear()
    sun = sun_position(YEAR.start_s, YEAR.duration_s, YEAR.location)
    light = complete_irradiance(YEAR.ghi, YEAR.dni, YEAR.dhi, sun)
    weights = YearCoverage(periods.TYPICAL_YEAR, YEAR.location, YEAR.start_s, YEAR.duration_s, sun, light.ghi >= 0)
    month = periods.month_of(periods.solar_day(YEAR.start_s + 1800, YEAR.location.longitude_deg)) % 12
    lit = light.ghi + light.dni > 0
    sky_map = SkyMap(PVLIB_MODELS)
    sky_map.add(light[lit], month[lit], weights.weight_h[lit], 0.2)
    return sky_map, weights.days


def engine():
    """Both optima among all planes, with their ranges, as the stored tables get them."""
    sky_map, days = sky_map_and_days()
    best = {}
    for model in PVLIB_MODELS:
        surfaces = Surfaces(sky_map.sources(model), days)
        best[model] = {facing: surfaces.optima(YEAR.location, facing) for facing in optimum.FACINGS}
    return best


def every_plane():
    """The same, from the irradiation on every plane, by convolution."""
    sky_map, days = sky_map_and_days()
    best = {}
    for model in PVLIB_MODELS:
        planes = optimum.period_planes(sky_map.irradiation(model), days)
        best[model] = {facing: optimum.find_optima(planes, YEAR.location, facing) for facing in optimum.FACINGS}
    return best


def daylight(year=YEAR):
    """The peer's sun position, and its inputs as NumPy arrays of daylight hours."""
    times = pd.to_datetime(year.start_s + 1800, unit="s", utc=True)
    place = year.location
    sun = pvlib.solarposition.get_solarposition(times, place.latitude_deg, place.longitude_deg, place.altitude_m)
    up = sun["apparent_zenith"].to_numpy() < 90
    zenith = sun["apparent_zenith"].to_numpy()[up]
    inputs = {
        "solar_zenith": zenith,
        "solar_azimuth": sun["azimuth"].to_numpy()[up],
        "dni": year.dni[up],
        "ghi": year.ghi[up],
        "dhi": np.minimum(year.dhi, year.ghi)[up],
        "dni_extra": pvlib.irradiance.get_extra_radiation(times).to_numpy()[up],
        "airmass": pvlib.atmosphere.get_relative_airmass(zenith),
    }
    return inputs, year.month[up]


def poa(inputs, tilt, azimuth, model):
    return pvlib.irradiance.get_total_irradiance(tilt, azimuth, **inputs, albedo=0.2, model=model)["poa_global"]


def loop_s():
    """pvlib over every plane, scaled up from a sample of them."""
    began = time.perf_counter()
    inputs, month = daylight()
    sun_s = time.perf_counter() - began
    planes = np.random.default_rng(0).integers([91, 360], size=(SAMPLED_PLANES, 2))
    began = time.perf_counter()
    for model in PVLIB_MODELS.values():
        for tilt, azimuth in planes:
            periods.HAS_MONTH @ np.bincount(month, poa(inputs, tilt, azimuth, model), 12)
    return sun_s + (time.perf_counter() - began) * PLANES / SAMPLED_PLANES


def nelder_mead(year=YEAR):
    """The free optimum alone, from the latitude tilt towards the equator, to 0.5°."""
    inputs, month = daylight(year)
    best = {}
    for period, has_month in zip(periods.PERIODS, periods.HAS_MONTH, strict=True):
        of_period = {name: values[has_month[month]] for name, values in inputs.items()}
        for name, model in PVLIB_MODELS.items():
            best[name, period] = minimize(
                lambda plane, rows=of_period, model=model: -np.nansum(poa(rows, *plane, model)),
                [abs(year.location.latitude_deg), 180],
                method="Nelder-Mead",
                options={"xatol": 0.5, "fatol": np.inf},
            ).x
    return best


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def usual_s(work):
    return statistics.median(seconds(work) for _ in range(9))


def main():
    tune_for_many_arrays()  # as the command line does; the peers gain by it too
    with threadpool_limits(1):
        first_s = seconds(engine)
        ours, convolved, theirs = engine(), every_plane(), nelder_mead()
        rounds = [(usual_s(engine), usual_s(every_plane), loop_s(), seconds(nelder_mead)) for _ in range(ROUNDS)]
    engine_s, convolving_s, looping_s, search_s = map(statistics.median, zip(*rounds, strict=True))
    apart = max(abs(ours[model]["free"].tilt_deg[periods.YEAR] - theirs[model, "year"][0]) for model in PVLIB_MODELS)
    ratios = [ours[model]["free"].irradiation / convolved[model]["free"].irradiation for model in PVLIB_MODELS]
    missed = np.abs(np.subtract(ratios, 1)).max()
    print(f"One core, one site-year, 5 sky models, 17 periods, sun position included ({platform.machine()}).")
    print(f"Medians of {ROUNDS} interleaved rounds. The yearly tilts of engine and search agree within {apart:.1f}°.")
    print(f"  engine, best of {PLANES:,} planes {engine_s * 1000:7.1f} ms  (first call: {first_s * 1000:.0f} ms)")
    print(f"  engine, every plane's value  {convolving_s * 1000:8.1f} ms  (its optima agree within {missed:.0e})")
    print(
        f"  pvlib over the same planes   {looping_s:8.1f} s   {looping_s / engine_s:6,.0f}× (target 6,000×; "
        f"{looping_s / convolving_s:,.0f}× for every plane's value; {SAMPLED_PLANES} planes timed)"
    )
    print(f"  pvlib with Nelder-Mead       {search_s * 1000:8.1f} ms  {search_s / engine_s:6.1f}× (target 40×)")


if __name__ == "__main__":
    main()
