"""Computing an atlas a block of cells at a time. Each block's rows wait in files, from which a killed build resumes."""

import math
import os
import shutil
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from jobs.atlas.computing import Choice, compute_block
from jobs.atlas.grids.grid import Grid
from jobs.feedback import Track, counted, log
from jobs.parallel.pool import local_workers
from jobs.parallel.workers import Workers, WorkItem
from tiltcore.arrays import Ints
from tiltcore.atlas.cells import CellBlock
from warehouse.settings import Settings

CELL_TABLES = ("atlas_cells", "atlas_months")
"""What a block fills, in the order of `compute_block`."""
COORDINATE_DECIMALS = 6

_BLOCK_VALUES = 4_000_000  # of one variable: 16 MB, or 456 hourly cell-years
_CELLS_WITH_PLANT = 50  # a design costs far more than all else in a cell
_WORTH_PROCESSES_BLOCKS = 8  # a worker takes seconds to start
_BLOCKS_PER_WORKER = 2
_SIGNIFICANT_DIGITS = 4


def split_cells(cells: Ints, grid: Grid, settings: Settings, choice: Choice) -> list[Ints]:
    """Blocks of neighbours. They do not depend on the workers, so a build may resume on others."""
    most = min(settings.atlas.block_cells, max(_BLOCK_VALUES // grid.step_count, 1))
    if choice.plant:
        most = min(most, _CELLS_WITH_PLANT)
    return np.array_split(cells, math.ceil(len(cells) / most))


@dataclass(frozen=True)
class SavedBlocks:
    """The folder of one build's blocks. Its name must stand for all that their rows follow from."""

    directory: Path
    count: int

    def missing(self) -> list[int]:
        return [at for at in range(self.count) if not all(self._path(table, at).exists() for table in CELL_TABLES)]

    def save(self, at: int, tables: list[pl.DataFrame]) -> None:
        """Each file is there whole or not at all, even after a power cut."""
        if not self.directory.exists():
            shutil.rmtree(self.directory.parent, ignore_errors=True)  # the blocks of other files or settings
            self.directory.mkdir(parents=True)
        partial = self.directory / "partial"
        for table, rows in zip(CELL_TABLES, tables, strict=True):
            with partial.open("wb") as file:
                rows.write_parquet(file, compression="lz4", statistics=False)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self._path(table, at))

    def rows(self, table: str) -> Iterator[pa.Table]:
        """Those of each block that has any."""
        for at in range(self.count):
            with self._path(table, at).open("rb") as file:
                rows = pq.ParquetFile(file).read(use_threads=False)
            if len(rows):
                yield rows

    def _path(self, table: str, at: int) -> Path:
        return self.directory / f"{table}_{at}.parquet"


def compute_blocks(
    grid: Grid,
    blocks: list[Ints],
    saved: SavedBlocks,
    settings: Settings,
    choice: Choice,
    track: Track,
    cluster: Workers | None,
) -> None:
    """Fill in the blocks that are not saved yet. This process reads them, as a cluster's workers have no files."""
    missing = saved.missing()
    if len(missing) < len(blocks):
        log.info("Resuming: %s of %s are done.", f"{len(blocks) - len(missing):,}", counted(len(blocks), "block"))
    shared = (settings.for_analyses(), choice)
    items = (WorkItem(rounded_rows, (grid.read(blocks[at]), *shared), 1 / _BLOCKS_PER_WORKER) for at in missing)
    local = local_workers(settings.compute.workers, len(missing), len(missing) >= _WORTH_PROCESSES_BLOCKS)
    with nullcontext(cluster) if cluster else local as workers:
        results = workers.run(items)
        for at in track(missing, "Computing cells"):
            saved.save(at, next(results)())


def rounded_rows(block: CellBlock, settings: Settings, choice: Choice) -> list[pl.DataFrame]:
    """`compute_block`, without the digits that mean nothing: DuckDB packs short decimals into a few bits."""
    return [
        rows.with_columns(_rounded(name) for name, kind in rows.schema.items() if kind.is_float())
        for rows in compute_block(block, settings, choice)
    ]


def _rounded(name: str) -> pl.Expr:
    values = pl.col(name).cast(pl.Float64).fill_nan(None)
    if name in ("latitude_deg", "longitude_deg"):
        return values.round(COORDINATE_DECIMALS)
    if name in ("collector_area_m2", "buffer_m3", "cost_per_m3"):  # of any size, as demands and currencies are
        return values.round_sig_figs(_SIGNIFICANT_DIGITS)
    return values.round(1)
