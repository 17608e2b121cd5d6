"""Fleets for benchmarks and tests: the three real station years, moved to other coordinates and repeated."""

from functools import cache

import numpy as np
import pandas as pd
import polars as pl
import pvlib

from jobs.demo import STATIONS, station_file
from tests.support.stations import station

FIRST_YEAR = 2011


@cache
def _hours(name):
    year = station(name)
    if name == "miami":
        weather = pvlib.iotools.read_tmy2(station_file(name))[0][["DryBulb", "Wspd"]] / 10
    else:
        weather = pvlib.iotools.read_tmy3(station_file(name))[0][["temp_air", "wind_speed"]]
    columns = ["GHI (W/m2)", "DNI (W/m2)", "DHI (W/m2)", "Air temp (C)", "Wind speed (m/s)"]
    return pl.DataFrame(np.c_[year.ghi, year.dni, year.dhi, weather], columns)


def site_id(number):
    """Alike in their first eight characters, which are all that DuckDB's statistics keep of a text."""
    return f"station_{number:04d}"


def moved(number):
    """The station whose year a site has, and the site's latitude, longitude and altitude.

    It lies within a degree of the station's latitude, and whole hours east or west, so that the light fits the sun.
    """
    name, random = list(STATIONS)[number % 3], np.random.default_rng(number)
    home = station(name).location
    longitude_deg = (home.longitude_deg + 15 * random.integers(24) + random.uniform(-0.2, 0.2) + 180) % 360 - 180
    return name, round(home.latitude_deg + random.uniform(-1, 1), 3), round(longitude_deg, 3), int(random.integers(900))


def write_site(folder, number, years=1, first_year=FIRST_YEAR, days=None):
    """A CSV file of hourly light, temperature and wind. Each year has a brightness of its own."""
    name, latitude_deg, longitude_deg, altitude_m = moved(number)
    home, random = station(name), np.random.default_rng([number, first_year])
    offset_h = (home.start_s[0] % 86_400) / 3600 - round((longitude_deg - home.location.longitude_deg) / 15)
    frames = []
    for year in range(first_year, first_year + years):
        clock = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left")[: days and 24 * days]
        row = np.arange(len(clock)) - 24 * (clock.is_leap_year & (clock.day_of_year > 59))
        start_utc = pl.Series("start (UTC)", (clock + pd.Timedelta(hours=offset_h)).to_numpy())
        light = pl.col("^.HI .*$", "DNI (W/m2)") * random.uniform(0.94, 1)
        frames.append(_hours(name)[row].with_columns(light, start_utc))
    path = folder / f"{site_id(number)}_{first_year}.csv"
    with path.open("wb") as file:
        place = f"Latitude: {latitude_deg}\nLongitude: {longitude_deg}\nAltitude: {altitude_m}\n"
        file.write(f"Station: {site_id(number)}\n{place}".encode())
        pl.concat(frames).write_csv(file, float_precision=1, datetime_format="%Y-%m-%d %H:%M")
    return path


def write_fleet(folder, sites, years=1):
    folder.mkdir(parents=True)
    for number in range(sites):
        write_site(folder, number, years)
    return folder
