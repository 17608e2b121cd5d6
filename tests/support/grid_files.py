"""Small grids in the products' layouts, whose true values come from pvlib's sun."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import xarray as xr

from jobs.atlas.grids.opening import open_grid

LATITUDES, LONGITUDES = (10.0, 10.25), (-75.0, -74.75, -74.5)
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
KWH_DAY = np.array([5.6, 5.9, 6.1, 5.8, 5.3, 5.5, 5.7, 5.6, 5.2, 4.9, 4.8, 5.1])
"""Monthly GHI of the Colombian Caribbean."""


def read_all(*paths, bbox=None):
    grid = open_grid(paths, bbox)
    return grid, grid.read(np.arange(len(grid.latitude_deg)))


@cache
def _hours(latitudes, longitudes, days):
    starts = pd.date_range("2021-03-01", periods=24 * days, freq="h")
    times = pd.date_range("2021-03-01 00:05", periods=144 * days, freq="10min", tz="UTC")
    clouds = np.random.default_rng(1).uniform(0.6, 1, days + 1)
    values = np.empty((len(starts), len(latitudes), len(longitudes)))
    declination = pvlib.solarposition.declination_spencer71(times.day_of_year)
    equation = pvlib.solarposition.equation_of_time_spencer71(times.day_of_year)
    for column, longitude in enumerate(longitudes):
        angle = np.radians(pvlib.solarposition.hour_angle(times, longitude, equation))
        day = (np.arange(len(starts)) + round((longitude + 180) % 360 / 15) + 12) // 24 % days
        for row, latitude in enumerate(latitudes):
            zenith = pvlib.solarposition.solar_zenith_analytical(np.radians(latitude), angle, declination)
            clear = pvlib.clearsky.haurwitz(pd.Series(np.degrees(zenith))).to_numpy().reshape(-1, 6).mean(axis=1)
            values[:, row, column] = clear * clouds[day] * (1 - 0.03 * row - 0.01 * column)
    axes = {"time": starts, "latitude": list(latitudes), "longitude": list(longitudes)}
    return xr.DataArray(values, axes)


def hours(latitudes=LATITUDES, longitudes=LONGITUDES, days=12):
    """Mean GHI in W/m², at the start of each hour from 1 March 2021. Each cell has other values."""
    return _hours(latitudes, longitudes, days).copy()


def months(latitudes=LATITUDES, longitudes=LONGITUDES):
    """Mean GHI in kWh/m²/day, in the months of 2021."""
    shade = 1 - 0.03 * np.arange(len(latitudes))[:, None] - 0.01 * np.arange(len(longitudes))
    starts = pd.date_range("2021", periods=12, freq="MS")
    axes = {"time": starts, "latitude": list(latitudes), "longitude": list(longitudes)}
    return xr.DataArray(KWH_DAY[:, None, None] * shade, axes)


def later(values, minutes):
    return values.assign_coords(time=values["time"] + np.timedelta64(minutes, "m"))


def by_cell(values):
    """As a block has them, from an array by time, ascending latitude and ascending longitude."""
    return np.asarray(values).reshape(len(values), -1).T


def write_netcdf(path, edit=lambda grid: grid, engine="scipy", encoding=None, **variables):
    """Each variable is its values and their unit."""
    grid = xr.Dataset({name: values.assign_attrs(units=unit) for name, (values, unit) in variables.items()})
    edit(grid).to_netcdf(path, engine=engine, encoding=encoding)
    return path


def power_json(parameter, unit, latitudes, longitudes, values, keys=MONTHS):
    """A regional reply with the same values in each cell."""
    series = dict(zip(keys, map(float, values), strict=True)) | {"ANN" if keys == MONTHS else "202113": 1.0}
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [float(longitude), float(latitude), 100.0]},
            "properties": {"parameter": {parameter: series}},
        }
        for latitude in latitudes
        for longitude in longitudes
    ]
    facts = {"header": {"fill_value": -999.0}, "parameters": {parameter: {"units": unit}}}
    return json.dumps({"type": "FeatureCollection", "features": features, **facts})
