"""Hourly years as the cells of a grid, and the same prepared as sites."""

import numpy as np

from tiltcore.atlas.cells import CellBlock
from tiltcore.preparation.broadband import prepare_series


def block_of(*years, has_dhi=True, **fields):
    """A cell for each of some `stations.Year` that share their steps."""
    places = np.array([list(vars(year.location).values()) for year in years], float).T
    ghi, dhi = (np.array([getattr(year, name) for year in years], np.float32) for name in ("ghi", "dhi"))
    steps = {"start_s": years[0].start_s.astype(float), "duration_s": years[0].duration_s, "is_typical_year": False}
    return CellBlock(*places, "subdaily", ghi_w_m2=ghi, dhi_w_m2=dhi if has_dhi else None, **(steps | fields))


def as_site(block, cell=0, **options):
    """The series of a site with a subdaily cell's values."""
    absent = np.full(len(block.start_s), np.nan)
    dhi = absent if block.dhi_w_m2 is None else block.dhi_w_m2[cell].astype(float)
    rows = block.start_s, block.duration_s, block.ghi_w_m2[cell].astype(float), absent, dhi
    return prepare_series(
        *rows, block.location(cell), is_typical_year=block.is_typical_year, corrects_clock=False, **options
    )[0]
