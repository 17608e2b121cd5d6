"""Reading a time-chunked NetCDF file block by block: against xarray's one pass, and its reading of each block."""

import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr

from jobs.atlas.grids.opening import open_grid
from tests.support.grid_files import hours, later, write_netcdf

COLUMNS, BLOCK_ROWS = 50, 5


def write(path, rows):
    """A year with a compressed chunk for each hour, as CDO and MERRA-2 write it."""
    year = later(hours((10.0,), (-75.0,), 365), 60).astype("float32").squeeze(drop=True) * 3600
    axes = {"latitude": 10 + 0.01 * np.arange(rows), "longitude": -75 + 0.01 * np.arange(COLUMNS)}
    shade = xr.DataArray(np.random.default_rng(1).uniform(0.8, 1, (rows, COLUMNS)).astype("float32"), axes)
    encoding = {"ssrd": {"chunksizes": (1, rows, COLUMNS), "zlib": True, "complevel": 1}}
    write_netcdf(path, engine="h5netcdf", encoding=encoding, ssrd=(year * shade, "J m**-2"))


def by_blocks(path, rows):
    grid = open_grid([path])
    for cells in np.split(np.arange(rows * COLUMNS), rows // BLOCK_ROWS):
        grid.read(cells)


def one_pass(path, _):
    with xr.open_dataset(path) as grid:
        grid["ssrd"].load()


def one_block(path, _):
    with xr.open_dataset(path) as grid:
        grid["ssrd"][:, :BLOCK_ROWS].load()


def measure(read, path, rows):
    """Its seconds of CPU after the imports, and the process's most memory in MB."""
    began = time.process_time()
    read(path, rows)
    return time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def main():
    with (
        tempfile.TemporaryDirectory() as scratch,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        path = Path(scratch) / "grid.nc"
        for rows in (40, 400):
            pool.apply(write, (path, rows))
            (own_s, own_mb), (pass_s, pass_mb), (block_s, _) = (
                pool.apply(measure, (read, path, rows)) for read in (by_blocks, one_pass, one_block)
            )
            print(
                f"{rows * COLUMNS:,} cell-years: {own_s:.1f} s in {own_mb:.0f} MB. xarray, all at once: {pass_s:.1f} s "
                f"in {pass_mb:.0f} MB ({own_s / pass_s:.1f} times). "
                f"xarray, by blocks: {rows // BLOCK_ROWS} × {block_s:.1f} s."
            )


if __name__ == "__main__":
    main()
