"""Hourly cells of an atlas against atlite, on one core and from memory; then the whole command.

The grid has 2,025 cells around Greensboro. Each is that station's typical year, moved by up to three days and dimmed by
up to 10 %.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from atlite.convert import convert_irradiation
from atlite.pv.orientation import get_orientation
from threadpoolctl import threadpool_limits

from jobs.atlas.computing import Choice, compute_block
from jobs.parallel.process import tune_for_many_arrays
from tests.support.stations import HOUR_S, YEAR_START_S, station
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.subdaily import subdaily_hours
from tiltcore.atlas.tilts import best_tilts, irradiation_by_tilt
from tiltcore.solarposition import sun_position
from warehouse.settings import Settings

SIDE, CELL_DEG = 45, 0.02
CELLS = SIDE**2
ROUNDS = 5
TILT_DEG = 32
YEAR = station("greensboro")
LATITUDES_DEG, LONGITUDES_DEG = (middle + CELL_DEG * (np.arange(SIDE) - SIDE // 2) for middle in YEAR.place)


def grid():
    random = np.random.default_rng(0)
    to_utc = round((YEAR.start_s[0] - YEAR_START_S) / HOUR_S)
    hour = (np.arange(8760) - to_utc - 24 * random.integers(-3, 4, (CELLS, 1))) % 8760
    level = random.uniform(0.9, 1, (CELLS, 1))
    ghi, dhi = ((values[hour] * level).astype(np.float32) for values in (YEAR.ghi, np.minimum(YEAR.dhi, YEAR.ghi)))
    places = np.repeat(LATITUDES_DEG, SIDE), np.tile(LONGITUDES_DEG, SIDE), np.full(CELLS, YEAR.location.altitude_m)
    return CellBlock(*places, "subdaily", YEAR_START_S + HOUR_S * np.arange(8760), YEAR.duration_s, False, ghi, dhi)


def as_dataset(block, **variables):
    """From arrays by cell and step to arrays by time, latitude and longitude, with each hour labelled at its end."""
    time_utc = (block.start_s + HOUR_S).astype("datetime64[s]").astype("datetime64[ns]")
    arrays = {
        name: (("time", "lat", "lon"), np.ascontiguousarray(np.transpose(values), np.float32).reshape(-1, SIDE, SIDE))
        for name, values in variables.items()
    }
    return xr.Dataset(arrays, {"time": time_utc, "lat": LATITUDES_DEG, "lon": LONGITUDES_DEG})


def cutouts(block):
    """atlite's input, with the sun's position ready, in pieces of time that are small enough to be quick."""
    angles = np.empty((3, CELLS, 8760), np.float32)
    for cell in range(CELLS):
        sun = sun_position(block.start_s, block.duration_s, block.location(cell))
        angles[:, cell] = np.radians(90 - sun.zenith_deg), np.radians(sun.azimuth_deg), sun.ghi_extra
    whole = as_dataset(
        block,
        influx_direct=block.ghi_w_m2 - block.dhi_w_m2,
        influx_diffuse=block.dhi_w_m2,
        albedo=np.full(block.ghi_w_m2.shape, 0.2, np.float32),
        **dict(zip(("solar_altitude", "solar_azimuth", "influx_toa"), angles, strict=True)),
    )
    return [whole.isel(time=slice(first, first + 730)) for first in range(0, 8760, 730)]


def one_plane(pieces):
    """atlite: each hour's irradiance on one plane under Hay-Davies. It splits GHI alone by Reindl's model."""
    plane = get_orientation({"slope": TILT_DEG, "azimuth": 180})
    return [convert_irradiation(piece, plane, trigon_model="hay_davies").to_numpy() for piece in pieces]


def all_tilts(block, sky_model="perez"):
    """The sun, the checks, the components, all tilts in twelve months, and the best of them."""
    return [best_tilts(irradiation_by_tilt(one, sky_model, 0.2), one.month_days) for one in subdaily_hours(block)]


def difference_pct(block, pieces):
    """Of the year's irradiation on atlite's plane, under its sky model."""
    ours = sum(one.month_days @ irradiation_by_tilt(one, "hay_davies", 0.2) for one in subdaily_hours(block))
    return 100 * (ours[TILT_DEG] / sum(poa.sum(dtype=float) for poa in one_plane(pieces)) - 1)


def processor_s(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def from_memory(block):
    pieces, parts = cutouts(block), ["influx_direct", "influx_diffuse"]
    global_pieces = [one.assign(influx=one[parts[0]] + one[parts[1]]).drop_vars(parts) for one in pieces]
    methods = {
        "From GHI and DHI: atlite, one plane": partial(one_plane, pieces),
        "  91 tilts under Perez": partial(all_tilts, block),
        "  every column but a plant's": partial(compute_block, block, Settings(), Choice("e_coli", "m_si")),
        "From GHI alone: atlite, one plane": partial(one_plane, global_pieces),
        "  91 tilts under Perez, with DIRINT": partial(all_tilts, replace(block, dhi_w_m2=None)),
    }
    for work in methods.values():
        work()  # which compiles
    rounds = np.array([[processor_s(work) for work in methods.values()] for _ in range(ROUNDS)])
    print(f"One core, {CELLS:,} hourly cell-years in memory. Processor time a cell, medians of {ROUNDS} rounds.")
    for name, taken_s, peer in zip(methods, rounds.T, (0, 0, 0, 3, 3), strict=True):
        ratio = statistics.median(rounds[:, peer] / taken_s)
        print(f"  {name:38}{statistics.median(taken_s) / CELLS * 1000:7.3f} ms  {ratio:5.1f}×")
    print("  The target for 91 tilts is 4×. atlite is given the sun's position, and the atlas computes it.")
    print(f"  On atlite's plane and sky, the two differ by {difference_pct(block, pieces):+.2f} %.")


def whole_command(block):
    """On a NetCDF file like ERA5's, with start-up, reading, every topic, writing and publishing."""
    era5 = as_dataset(block, ssrd=block.ghi_w_m2 * HOUR_S, fdir=(block.ghi_w_m2 - block.dhi_w_m2) * HOUR_S)
    for name in era5:
        era5[name].attrs["units"] = "J m**-2"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "era5.nc"
        era5.rename(lat="latitude", lon="longitude").to_netcdf(path, engine="h5netcdf")
        print(f"The whole command, on a file of {path.stat().st_size / 1e6:.0f} MB.")
        for name, setting in {"one worker": "workers = 1", "all cores": ""}.items():
            warehouse = Path(folder) / name
            warehouse.mkdir()
            (warehouse / "tilthouse.toml").write_text(f"[compute]\n{setting}")
            command = [sys.executable, "-m", "tilthouse", "-w", warehouse, "atlas", "build", "piedmont", path]
            began = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            taken_s = time.perf_counter() - began
            print(f"  {name:12}{taken_s:6.1f} s  {taken_s / CELLS * 1000:6.2f} ms a cell")


def main():
    tune_for_many_arrays()  # as the command line does; the peer gains by it too
    block = grid()
    with threadpool_limits(1):
        from_memory(block)
    whole_command(block)


if __name__ == "__main__":
    main()
