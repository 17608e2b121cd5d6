"""Air temperature, wind and optical depth, moved from their own lattices and steps to those of the sunlight."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from jobs.atlas.grids.fields import Field, Steps
from jobs.atlas.grids.lattice import Lattice
from jobs.atlas.grids.layers import Layer, Times
from jobs.atlas.grids.spool import Spool
from jobs.readers.files.source import FileError
from jobs.readers.parse.units import find_unit, named_unit
from jobs.readers.parse.variables import variable
from tiltcore import periods
from tiltcore.arrays import Floats, Ints, safe_divide
from tiltcore.atlas.relief import mean_altitudes
from tiltcore.periods import DAY_S
from tiltcore.temperature import LAPSE_C_KM
from warehouse.language.stored import coded

Reader = Callable[[Ints], Floats]
"""Gives the values of some of the atlas's cells, shape (cells, steps)."""

_LEAST_SHARED = 0.9
_HOTTEST_C = 100


def in_standard_unit(field: Field, notes: list[str]) -> Field:
    """In °C, m/s or as a pure number, with NaN for impossible values."""
    layer, values = field.first, field.read(field.sample())
    name, text = layer.meaning.variable, layer.meaning.unit
    quantity = layer.meaning.quantity
    if quantity == "number":
        unit = named_unit("1", quantity)
    elif text:
        if (stated := find_unit(text, quantity)) is None:
            raise FileError(f"{text!r} is no unit of {quantity}, so {layer.name!r} cannot be read. Correct its unit.")
        unit = stated
    else:
        in_kelvin = np.nanmedian(values) > _HOTTEST_C
        unit = named_unit("m/s" if quantity == "speed" else "K" if in_kelvin else "C", quantity)
        notes.append(
            coded(
                "unit_assumed", "{name} states no unit, and is read in {unit}.", name=repr(layer.name), unit=unit.name
            )
        )
    is_component = name in ("wind_east", "wind_north")
    limits = variable("wind_speed" if is_component else name)
    low = -limits.high if is_component else limits.low

    def convert(values: Floats) -> Floats:
        values = unit.convert(values, field.steps.duration_s)
        values[(values < low) | (values > limits.high)] = np.nan
        return values

    if np.isfinite(convert(values.copy())).sum() < 0.5 * np.isfinite(values[values > -99]).sum():
        raise FileError(
            f"In {unit.name}, the values of {layer.name!r} are impossible: their median is {np.nanmedian(values):g}. "
            "State its true unit or scale, or leave the file out."
        )
    return field.then(convert)


def wind_speed(east: Field, north: Field) -> Field | None:
    """None from daily or monthly components: a mean wind is stronger than its mean components."""
    is_paired = np.array_equal(east.stamp_s, north.stamp_s) and east.lattice.bbox == north.lattice.bbox
    if east.steps.resolution != "subdaily" or not is_paired or east.lattice.shape != north.lattice.shape:
        return None
    return replace(east, read=lambda cells: np.hypot(east.read(cells), north.read(cells)))


def by_calendar_month(field: Field) -> Field:
    """The twelve means. They are worked out now, so that a long record need not be read again for each block."""
    steps, lattice = field.steps, field.lattice
    times = Times.of_months(np.arange(1, 13))
    weights = ((steps.month[:, None] == np.arange(12)) * steps.duration_s[:, None] / DAY_S).astype(np.float32)

    def load(months: slice, rows: slice, columns: slice) -> Floats:
        cells = np.arange(rows.start, rows.stop)[:, None] * lattice.shape[1] + np.arange(columns.start, columns.stop)
        means = [_month_means(field.read(part), weights) for part in field.split(cells.ravel())]
        return np.concatenate(means).T.reshape(12, *cells.shape)[months]

    axes = {"latitude_deg": lattice.latitude_deg, "longitude_deg": lattice.longitude_deg}
    layer: Layer = replace(field.first, times=times, load=load, chunk=(12, 1, 1), **axes)  # type: ignore[arg-type]
    spool = Spool(lattice, 12)
    spool.add(layer, np.arange(12))
    months = Steps("monthly", times.stamp_s, np.diff(periods.month_edges(periods.TYPICAL_YEAR)) * float(DAY_S), True)
    return Field(layer, lattice, months, times.stamp_s, spool.read)


def _month_means(values: Floats, weights: Floats) -> Floats:
    """A month needs a day's values, or a few hours of night could stand for it."""
    is_known = ~np.isnan(values)
    days = is_known.astype(np.float32) @ weights
    return safe_divide(np.where(is_known, values, 0) @ weights, days * (days > 0.99), otherwise=np.nan)


def at_steps(field: Field, sunlight: Field) -> Field | None:
    """The field at the steps of the sunlight, if it has values of that resolution for nearly all of them."""
    own, steps = field.steps, sunlight.steps
    if (own.resolution, own.is_typical_year) != (steps.resolution, steps.is_typical_year):
        return None
    if np.array_equal(field.stamp_s, sunlight.stamp_s):
        return replace(field, steps=steps)
    # Weather within a day is of the instant of its stamp, unless the file has bounds.
    time_s = field.stamp_s if own.resolution == "subdaily" and not field.first.times.step_s else own.middle_s
    place = np.interp(steps.middle_s, time_s, np.arange(len(own)))
    before, after = np.floor(place).astype(int), np.ceil(place).astype(int)
    apart_s = np.maximum(np.abs(time_s[before] - steps.middle_s), np.abs(time_s[after] - steps.middle_s))
    is_shared = apart_s < own.duration_s[before] * (1 if own.resolution == "subdaily" else 0.5)
    if is_shared.mean() < _LEAST_SHARED:
        return None
    weight = np.where(is_shared, place - before, np.nan).astype(np.float32)

    def read(cells: Ints) -> Floats:
        parts = map(field.read, field.split(cells))
        return np.concatenate([part[:, before] * (1 - weight) + part[:, after] * weight for part in parts])

    return replace(field, steps=steps, stamp_s=sunlight.stamp_s, read=read)


def on_lattice(field: Field, lattice: Lattice) -> Reader:
    """Bilinear between the four nearest centres, of which those without a value are left out. NaN off the field.

    A cell's temperature is that at its mean height, which on a steep coast is far from any town's. So temperatures
    are brought to sea level, interpolated there, and raised to the height of the atlas's cell.
    """
    own = field.lattice
    is_aligned = own.is_aligned_with(lattice)
    lapse_c_m = LAPSE_C_KM / 1000 if field.first.meaning.variable == "temp_air" else 0

    def read_same(cells: Ints) -> Floats:
        found = own.cells(*lattice.centres(cells))
        values = field.read(np.maximum(found, 0))
        values[found < 0] = np.nan
        return values

    def interpolate(cells: Ints) -> Floats:
        latitude_deg, longitude_deg = lattice.centres(cells)
        corners, weights = _corners(own, latitude_deg, longitude_deg)
        distinct, place = np.unique(np.maximum(corners, 0), return_inverse=True)
        values = field.read(distinct)
        if lapse_c_m:
            values += lapse_c_m * mean_altitudes(*own.centres(distinct), own.height_deg, own.width_deg)[:, None]
        is_known, values = ~np.isnan(values), np.nan_to_num(values)
        total, weight = np.zeros((2, len(cells), values.shape[1]), np.float32)
        for at, share in zip(place.reshape(corners.shape), weights[:, :, None].astype(np.float32), strict=True):
            total += share * values[at]
            weight += share * is_known[at]
        result = safe_divide(total, weight, otherwise=np.nan)
        if lapse_c_m:
            result -= lapse_c_m * cell_altitudes(lattice, cells)[:, None]
        return result.astype(np.float32)

    return read_same if is_aligned else interpolate


def cell_altitudes(lattice: Lattice, cells: Ints) -> Floats:
    """The mean height of each cell's land, where its people live. [m]"""
    return mean_altitudes(*lattice.centres(cells), lattice.height_deg, lattice.width_deg, of_land=True)


def _corners(lattice: Lattice, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Ints, Floats]:
    """The cells around each place and their weights, shape (4, places). The first is the place's own cell."""
    north, east = lattice.offsets(latitude_deg, longitude_deg)
    rows = ((0, 1 - np.abs(north)), (np.sign(north) * lattice.height_deg, np.abs(north)))
    columns = ((0, 1 - np.abs(east)), (np.sign(east) * lattice.width_deg, np.abs(east)))
    # From the centre of the own cell, so that a place on an edge has a neighbour too.
    latitude_deg, longitude_deg = latitude_deg - north * lattice.height_deg, longitude_deg - east * lattice.width_deg
    cells = np.array(
        [lattice.cells(latitude_deg + up, longitude_deg + right) for up, _ in rows for right, _ in columns]
    )
    weights = np.array([of_row * of_column for _, of_row in rows for _, of_column in columns])
    is_inside = (np.abs(north) <= 0.501) & (np.abs(east) <= 0.501)
    return cells, weights * ((cells >= 0) & is_inside)
