"""The world's 64,800 monthly cells of NASA SSE: time, memory, and agreement with the same values as sites.

TILTHOUSE_SAMPLES=FOLDER python -m tests.benchmarks.atlas_world

Both sides compute the topics orientation and disinfection. Times are the processor's, of whole commands.
"""

import os
import resource
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.parallel.pool import cores
from tests.benchmarks.fleet import Cost, command
from tests.support import agreement
from tests.support.agreement import LIMITS, SSE, TOPICS, sse_cells, sse_table
from tiltcore.periods import MONTHS
from warehouse.folder import Folder

FEW_SITES, MORE_SITES = 4, 44
COMPARED_CELLS = 200


def some_centres(count):
    table = sse_table()
    return [table.index[at] for at in np.random.default_rng(0).choice(len(table), count, replace=False)]


def in_new_warehouse(scratch, workers, *commands):
    """The processor's time for all the commands and their workers, and the peak of their memory."""
    folder = Folder(Path(tempfile.mkdtemp(dir=scratch)))
    folder.settings.write_text(f"{TOPICS}workers = {workers}\n")
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_gb = max(command(folder.root, *words).peak_gb for words in commands)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return Cost(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak_gb)


def as_sites(scratch, count):
    centres = some_centres(count)
    places = pd.DataFrame(centres, columns=["latitude", "longitude"]).assign(variable="GHI", unit="kWh/m2/day")
    table = pd.concat([places, sse_table().loc[centres].reset_index(drop=True)], axis=1)
    table.rename(index="cell_{}".format).to_csv(scratch / "cells.csv", index_label="station")
    return in_new_warehouse(scratch, 1, ("ingest", scratch / "cells.csv"))


def speed(scratch):
    def build(workers, *flags):
        grid = Path(os.environ["TILTHOUSE_SAMPLES"], SSE)
        return in_new_warehouse(scratch, workers, ("atlas", "build", "world", grid, *flags))

    build(1, "--bbox=0,0,2,2")  # which compiles
    tenth, world, count = build(cores(), "--bbox=0,-90,36,90"), build(cores()), len(sse_table())
    # The difference leaves out the start of the command, which would flatter the atlas.
    site_s = (as_sites(scratch, MORE_SITES).seconds - as_sites(scratch, FEW_SITES).seconds) / (MORE_SITES - FEW_SITES)
    cell_s = world.seconds / count
    print(f"`atlas build` with {cores()} workers, reading and storing included:")
    print(f"  {count // 10:6,} cells  {tenth}")
    print(f"  {count:6,} cells  {world} (target 1.5 GB), {world.seconds / tenth.seconds:.1f}× as long (target 11×)")
    print(f"  a cell        {cell_s * 1000:6.1f} ms")
    print(f"  as a site     {site_s * 1000:6.1f} ms, {site_s / cell_s:.0f}× as long (target 100×)")


def agreement_with_sites():
    block = sse_cells(*some_centres(COMPARED_CELLS))
    apart = pd.concat(
        agreement.differences(figures, agreement.site_figures(agreement.site_of(block, cell)))
        for cell, figures in enumerate(agreement.cell_figures(block))
    )
    months = apart.loc[list(MONTHS)]
    print(f"The largest differences of {COMPARED_CELLS} random cells from their sites, in degrees, percent and points:")
    columns = {"limit": LIMITS, "year": apart.loc["year"].max(), "month": months.max()}
    print(pd.DataFrame(columns | {f"of {len(months)} beyond": (months > pd.Series(LIMITS)).sum()}).round(2))


def main():
    if not os.environ.get("TILTHOUSE_SAMPLES"):
        print("The world's atlas is left out: TILTHOUSE_SAMPLES names no folder of real files.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        speed(Path(scratch))
    agreement_with_sites()


if __name__ == "__main__":
    main()
