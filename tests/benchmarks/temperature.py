"""Fit the formula of `tiltcore.temperature` to the reanalysis, and score it on stations that it was not fitted to.

TILTHOUSE_SAMPLES=FOLDER python -m tests.benchmarks.temperature
"""

import os
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pvlib

from jobs.demo import station_file
from jobs.readers.normalize.zones import parse_zone
from tests.support.in_memory import compute, load, station_load
from tests.support.stations import station
from tiltcore import temperature

CELL_PIXELS = 30  # 2.5° of pvlib's 5′
SEA = 255
MONTHS = pd.date_range("2001", periods=12, freq="MS").strftime("%Y-%m")

# Ground stations with temperature in every month: a file, and what `ingest` must be told of it.
STATIONS = {
    "Cuenca": ("user_tables/2015_2016_dataset.csv", {"at": (-2.9, -79.0, 2550)}),
    "Quito": ("user_tables/quito_2017_2018.csv", {"at": (-0.25, -78.51, 2850)}),
    "Recife": ("inmet_hourly/dados_recife_2020.CSV", {}),
    "Belo Horizonte": ("inmet_bdmep/dados_83587_D_1990-01-01_2020-12-31.csv", {}),
    "Rio de Janeiro": ("epw/BRA_RJ_Rio.de.Janeiro-Santos.Dumont.AP.837550_TMYx.2009-2023.epw", {}),
    "Miami": (station_file("miami"), {}),
    "Las Vegas": (
        "validation/unlv_hourly_2006_2018.csv.gz",
        {"at": (36.06, -115.08, 615), "zone": parse_zone("UTC-8")},
    ),
    "Greensboro": (station_file("greensboro"), {}),
    "McGuire": ("epw/USA_NJ_McGuire.AFB.724096_TMY3.epw", {}),
    "Graz": ("validation/graz_2017_10min.csv.gz", {"at": (47.0472, 15.4364, 344), "columns": {"te_amb_c": "temp_air"}}),
    "De Bilt": ("sunshine_knmi/etmgeg_260.txt", {"at": (52.1, 5.18, 2)}),
    "Sand Point": (station_file("sand_point"), {}),
}


def cells(samples):
    """The latitude, mean height in km and twelve temperatures of each of the reanalysis's cells that has land."""
    with h5py.File(samples / "grids" / "ncep_air_monthly_ltm_2p5.nc") as file:
        air_c, latitude_deg = file["air"][:, 1:-1].astype(float), file["lat"][1:-1].astype(float)
    with h5py.File(Path(pvlib.__file__).parent / "data" / "Altitude.h5") as file:
        code = file["Altitude"][:]
    # pvlib's grid has its edge at 90° N and 180° W; the reanalysis has cells centred on 90° N and 0° E.
    half = CELL_PIXELS // 2
    code = np.roll(code[half:-half], code.shape[1] // 2 + half, axis=1)
    code = code.reshape(len(latitude_deg), CELL_PIXELS, -1, CELL_PIXELS)
    height_km = np.where(code == SEA, 0, (code * np.float32(0.028) - 0.45).clip(0)).mean(axis=(1, 3), dtype=float)
    # A coast counts as much as an interior, since that is where many people live.
    row, column = np.nonzero((code != SEA).any(axis=(1, 3)))
    return latitude_deg[row], height_km[row, column], air_c[:, row, column].T


def fit(latitude_deg, height_km, air_c):
    """`SEA_LEVEL_C`, `LAPSE_C_KM` and the RMS residual, by least squares weighted by area."""
    knots, terms = temperature.KNOTS_DEG, temperature.seasonal_terms()
    shares = np.array([np.interp(latitude_deg, knots, one) for one in np.eye(len(knots))]).T
    # The terms are orthogonal over twelve months, so each is fitted alone; only the mean depends on height.
    targets = np.linalg.lstsq(terms.T, air_c.T)[0].T
    area = np.cos(np.radians(latitude_deg))
    root = np.sqrt(area)[:, None]
    *means, lapse_c_km = np.linalg.lstsq(root * np.column_stack([shares, -height_km]), root[:, 0] * targets[:, 0])[0]
    sea_level_c = np.column_stack([means, np.linalg.lstsq(root * shares, root * targets[:, 1:])[0]])
    residual_c = shares @ sea_level_c @ terms - lapse_c_km * height_km[:, None] - air_c
    return sea_level_c, lapse_c_km, np.sqrt(np.average((residual_c**2).mean(axis=1), weights=area))


def measured(samples, name):
    """A station's site, and its mean temperature by month and solar hour."""
    path, options = STATIONS[name]
    planned = load(samples / path, **options)
    rows = planned.load.rows.select("start_utc", "duration_s", "temp_air_c").drop_nulls().to_pandas()
    solar = rows["start_utc"] + pd.to_timedelta(rows["duration_s"] / 2 + planned.site.longitude_deg * 240, unit="s")
    hour = solar.dt.hour if planned.load.dataset.step == "subdaily" else np.zeros(len(rows))
    return planned.site, rows["temp_air_c"].groupby([solar.dt.month, hour]).mean().unstack()


def station_air_c(site):
    """The hourly temperatures of one of pvlib's TMY3 years."""
    return pvlib.iotools.read_tmy3(station_file(site))[0]["temp_air"].to_numpy()


def station_means(site, has_temperature):
    """That year as a load of twelve means, at a site without an altitude."""
    year = station(site)
    hours = pd.DataFrame({"GHI (W/m2)": year.ghi})
    if has_temperature:
        hours["temp_air"] = station_air_c(site)
    return load(hours.groupby(year.month).mean().assign(date=MONTHS), year.place)


def reactor_m3(planned, settings=""):
    results = compute(["treatment"], planned, settings=settings)
    return results.value("select reactor_m3 from treatment_design where is_recommended")


def main():
    samples = Path(os.environ["TILTHOUSE_SAMPLES"])
    sea_level_c, lapse_c_km, rms_c = fit(*cells(samples))
    for row, knot_deg in zip(sea_level_c, temperature.KNOTS_DEG, strict=True):
        print(f"({row[0]:.1f}, {row[1]:.1f}, {row[2]:.1f}),  # {knot_deg}°")
    print(f"Lapse rate {lapse_c_km:.1f} °C/km; RMS residual {rms_c:.1f} °C\n")

    print("| Station | Latitude | Altitude, m | Bias | RMS | Worst month | RMS of 20 °C | Daily range |")
    errors = []
    for name in STATIONS:
        site, usual_c = measured(samples, name)
        true_c, place = usual_c.mean(axis=1).to_numpy(), site.location
        error_c = temperature.monthly_means(place.latitude_deg, place.altitude_m) - true_c
        errors.append([error_c, 20 - true_c])
        range_c = (usual_c.max(axis=1) - usual_c.min(axis=1)).mean()
        print(
            f"| {name} | {round(place.latitude_deg)}° | {place.altitude_m:,.0f} | {error_c.mean():+.1f} "
            f"| {_rms(error_c):.1f} | {max(error_c, key=abs):+.1f} | {_rms(20 - true_c):.1f} "
            f"| {f'{range_c:.1f}' if range_c else ''} |"
        )
    formula_c, constant_c = np.swapaxes(errors, 0, 1)
    print(f"| All | | | {formula_c.mean():+.1f} | {_rms(formula_c):.1f} | | {_rms(constant_c):.1f} | |")

    sites = ("sand_point", "greensboro")
    bare = [station_means(site, has_temperature=False) for site in sites]
    cases = {
        "The hourly year": (map(station_load, sites), ""),
        "Monthly means of GHI and temperature": ([station_means(site, has_temperature=True) for site in sites], ""),
        "Monthly GHI and the formula": (bare, ""),
        "Monthly GHI and 20 °C": (bare, "[weather]\ntemp_air_c = 20"),
    }
    print("\n| Reactor, m³ | Sand Point | Greensboro |")
    for title, (loads, settings) in cases.items():
        print(f"| {title} | " + " | ".join(f"{reactor_m3(one, settings):.0f}" for one in loads) + " |")


def _rms(errors):
    return np.sqrt(np.mean(np.square(errors)))


if __name__ == "__main__":
    main()
