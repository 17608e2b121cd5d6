"""The layers of a CF NetCDF file. xarray decodes its times, packed values and fill values."""

import warnings
from functools import partial, reduce
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from jobs.atlas.grids.fields import yearly_error
from jobs.atlas.grids.layers import UNNAMED, Contents, Layer, Meaning, Times, known_meaning, meaning_of
from jobs.readers.files.netcdf import TIMES, open_netcdf
from jobs.readers.files.source import MAX_ROWS, FileError, too_many_rows
from jobs.readers.formats.netcdf import PRODUCTS
from jobs.readers.parse.dates import FIRST_YEAR, LAST_YEAR
from jobs.readers.parse.layout import Label
from tiltcore import periods
from tiltcore.arrays import Floats
from tiltcore.periods import DAY_S

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_AXES = {"latitude": ("latitude", "lat", "y"), "longitude": ("longitude", "lon", "x")}
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_ERA5 = ("ssrd", "fdir", "avg_sdswrf", "avg_sdirswrf", "msdwswrf", "msdrswrf", "t2m", "si10", "u10", "v10")
_SOURCES: dict[str, tuple[str, Label | None]] = {
    **dict.fromkeys(_ERA5, ("era5", "end")),
    **{name: (source, label) for name, (_, source, label) in PRODUCTS.items()},
    "SID": PRODUCTS["SIS"][1:],
    "ALLSKY_SFC_SW_DWN": ("nasa_power", "start"),
}
_MAX_ALONG_AN_AXIS = 1_000_000


def read_netcdf(path: Path, file: str) -> Contents:
    """`file` is its name in messages. Times are in UTC, as the CF conventions have it."""
    with open_netcdf(path, decode_times=False) as grid:
        latitude, longitude = (_axis(grid, name) for name in _AXES)
        if latitude.dims == longitude.dims:
            raise FileError("It is a list of places, and no grid. Load them with `ingest`, and use --stations.")
        time = next((grid[name] for name in (*TIMES, "month") if name in grid.variables), None)
        if time is None:
            raise yearly_error()
        if time.ndim > 1:
            raise FileError("Its times are those of several forecasts. Save it with one axis of time.")
        if time.size > MAX_ROWS:
            raise too_many_rows()
        dims = tuple(map(str, (*time.dims, *latitude.dims, *longitude.dims)))
        layers, unused = [], []
        for name, values in grid.items():
            if not set(dims) <= set(values.dims):
                continue
            meaning = _meaning(str(name), values)
            others = [str(dim) for dim, size in values.sizes.items() if size > 1 and dim not in (*dims, "expver")]
            if others and meaning.variable == "ghi":
                raise FileError(f"{name!r} also varies by {', '.join(others)}. Download just one.")
            if others or not meaning.variable:
                unused.append(f"{name} by {' and '.join(others)}" if others else str(name))
                continue
            source, label = _SOURCES.get(str(name), ("netcdf", None))
            axes = latitude.to_numpy().astype(float), longitude.to_numpy().astype(float)
            load = partial(_load, path, str(name), dims)
            layers.append(
                Layer(file, str(name), meaning, source, *axes, _times(grid, time, label), load, _chunk(values, dims))
            )
    return Contents(file, layers, unused)


def _axis(grid: "Dataset", axis: str) -> "DataArray":
    by_name = {str(name).lower(): name for name in grid.variables}
    found = next((grid[by_name[name]] for name in _AXES[axis] if name in by_name), None)
    if found is not None and found.ndim == 0:
        raise FileError("It has one place, and is no grid. Load it as a site, with `ingest`.")
    if found is None or found.ndim > 1 or found.attrs.get("units") in ("m", "km"):
        raise FileError(f"It has no axis of {axis}. Resample it to a grid in degrees, as with `cdo remapbil`.")
    if not 0 < found.size <= _MAX_ALONG_AN_AXIS:
        raise FileError(f"It must have from 1 to {_MAX_ALONG_AN_AXIS:,} values of {axis}. Download another area.")
    return found


def _meaning(name: str, values: "DataArray") -> Meaning:
    """By its name. A clear-sky or net flux may have the standard name of GHI, so the long name can veto that."""
    unit, long_name, standard_name = (str(values.attrs.get(key, "")) for key in ("units", "long_name", "standard_name"))
    if known := known_meaning(name, unit):
        return known
    by_name, by_long_name = meaning_of(name, unit), meaning_of(long_name, unit)
    if not by_long_name.variable:
        return by_long_name
    if standard := known_meaning(standard_name, unit):
        return standard._replace(rank=by_long_name.rank + 1)
    # The long names of a product's many other variables speak of radiation and temperature too.
    if name.lower() in ("ghi", "dhi", "temp", "temperature", by_name.variable) and by_name.variable != UNNAMED:
        return by_name
    return by_long_name if by_long_name.variable.startswith("aod") else Meaning("")


def _times(grid: "Dataset", time: "DataArray", label: Label | None) -> Times:
    numbers, units = np.atleast_1d(time.to_numpy()), str(time.attrs.get("units", ""))
    if " since " not in units:
        if np.isin(numbers, np.arange(1, 13)).all() and (time.name == "month" or len(numbers) == 12):
            return Times.of_months(numbers.astype(int))
        if time.name == "date" and np.all(numbers % 100 == 1):  # the Climate Data Store's monthly means of 2024
            return Times.of_months(numbers // 100 % 100, numbers // 10_000)
        raise FileError("Its times have no unit such as 'hours since 1900-01-01'. Set it, as with `cdo settaxis`.")
    if units.startswith("months since"):
        first = _seconds(np.zeros(1), units.replace("months", "days"), "standard")
        month = periods.month_of((first // DAY_S).astype(np.int64)) + np.floor(numbers).astype(int)
        is_dated = "climatology" not in time.attrs and month.min() >= (FIRST_YEAR - 1970) * 12
        return Times.of_months(month % 12 + 1, month // 12 + 1970 if is_dated else None)
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    stamp_s = _seconds(numbers, units, calendar)
    first_s, last_s = (periods.month_edges(year)[0] * DAY_S for year in (FIRST_YEAR, LAST_YEAR))
    if len(stamp_s) == 12 and ("climatology" in time.attrs or stamp_s.max() < first_s):
        # NOAA dates them in the year 1 of the Julian calendar, whose months begin two days before ours.
        return Times.of_months(periods.month_of((stamp_s // DAY_S).astype(np.int64) + 3) % 12 + 1)
    if not (len(stamp_s) and np.all((stamp_s >= first_s) & (stamp_s < last_s))):
        raise FileError(f"Its times must lie between {FIRST_YEAR} and {LAST_YEAR}, or be twelve months. Correct them.")
    if time.attrs.get("bounds") not in grid.variables:
        return Times(stamp_s, label)
    edges_s = _seconds(grid[time.attrs["bounds"]].to_numpy().ravel(), units, calendar).reshape(-1, 2)
    return _bounded(stamp_s, edges_s, label)


def _bounded(stamp_s: Floats, edges_s: Floats, label: Label | None) -> Times:
    """CDO's bounds run from the first stamp of a mean to its last, and so are a little short."""
    length_s = float(np.median(np.ptp(edges_s, axis=1)))
    if 27 * DAY_S <= length_s <= 31 * DAY_S or 0.75 * DAY_S <= length_s <= DAY_S:
        return Times(edges_s.mean(axis=1), step_s=DAY_S if length_s <= DAY_S else 31 * DAY_S)
    if len(stamp_s) > 1 and length_s == np.median(np.abs(np.diff(stamp_s))):
        return Times(edges_s.min(axis=1), "start", length_s)
    return Times(stamp_s, label)


def _seconds(numbers: Floats, units: str, calendar: str) -> Floats:
    import xarray  # slow to import, and few files need it

    if calendar not in _CALENDARS:
        raise FileError(f"Its calendar is {calendar!r}. Convert it, as with `cdo setcalendar,standard`.")
    encoded = xarray.Variable("time", numbers, {"units": units, "calendar": "proleptic_gregorian"})
    with warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        times = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="s").decode(encoded).to_numpy()
    # Fractions of days are seldom exact.
    return np.round(times.astype("datetime64[s]").astype(np.int64) / 60) * 60


def _chunk(values: "DataArray", dims: tuple[str, ...]) -> tuple[int, ...]:
    sizes = dict(zip(values.dims, values.encoding.get("chunksizes") or (), strict=False))
    return (1, *(sizes.get(dim, 1) for dim in dims))[-3:]


def _load(path: Path, name: str, dims: tuple[str, ...], *piece: slice) -> Floats:
    """The file is opened for each piece, since a mapped one keeps in memory all that has been read."""
    with open_netcdf(path, decode_times=False) as grid:
        stored = grid[name].variable
        part = stored.isel(dict(zip(dims, piece[-len(dims) :], strict=True))).load().transpose(..., *dims).to_numpy()
        shape = (-1, *(axis.stop - axis.start for axis in piece))
        # ERA5 keeps its final and its provisional months apart along `expver`, each empty where the other has values.
        values = reduce(np.fmax, part.astype(np.float32).reshape(shape))
        # Packing leaves the zero of a night a little to either side.
        if scale := abs(float(stored.encoding.get("scale_factor", 0))):
            values[np.abs(values) < scale / 2] = 0
    return np.asarray(values)
