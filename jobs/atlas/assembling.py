"""From an atlas's definition to all that is stored of it: open its grid, clip it, and compute its blocks."""

import shutil
from functools import partial

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from jobs.atlas.blocks import COORDINATE_DECIMALS, SavedBlocks, compute_blocks, split_cells
from jobs.atlas.computing import Choice, check_choice
from jobs.atlas.definition import Box, Definition
from jobs.atlas.grids.grid import Grid
from jobs.atlas.grids.opening import open_grid
from jobs.atlas.grids.stations import station_grid
from jobs.atlas.provenance import atlas_facts
from jobs.atlas.regions.overlaps import cell_overlaps, region_rows
from jobs.atlas.regions.reading import Regions, read_regions
from jobs.atlas.state import Fingerprints
from jobs.atlas.storing import ComputedAtlas
from jobs.feedback import Track, counted, log
from jobs.parallel.workers import Workers
from tiltcore.arrays import Ints
from tiltcore.quality.coverage import MIN_COVERAGE
from warehouse.connection import open_published
from warehouse.engine.state import fingerprint
from warehouse.engine.version import computing_version
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings


def checked_choice(definition: Definition, settings: Settings) -> Choice:
    """Refuse a rule, system or plant that the settings do not have, or that an atlas cannot map."""
    for word, kind, name in definition.named_sections():
        known = getattr(settings, kind)
        if name not in known:
            raise TilthouseError(
                f"There is no {word} {name!r}. Choose from {', '.join(known)}, "
                f"or declare [{kind}.{name}] in tilthouse.toml."
            )
    if definition.plant and "water" not in settings.compute.topics:
        raise TilthouseError('--plant needs "water" in the setting compute.topics.')
    choice = Choice(definition.rule, definition.system, definition.plant)
    check_choice(settings, choice)
    return choice


def compute_atlas(
    definition: Definition, folder: Folder, settings: Settings, track: Track, cluster: Workers | None
) -> ComputedAtlas:
    """The caller holds the atlas's lock. Stations are read from the published snapshot."""
    choice, regions, notes = checked_choice(definition, settings), None, list[str]()
    with open_published(folder) as connection:
        fingerprints = Fingerprints.of(definition, connection, folder, settings)  # first, as a file may yet change
        if definition.regions:
            regions = read_regions(definition.regions, folder.root, definition.bbox, notes)
        bbox = definition.bbox or (regions.box if regions else None)
        grid = _open_grid(definition, bbox, connection, folder, settings)
    cells, overlaps = _clip(grid, regions, settings.atlas.max_cells)
    facts = atlas_facts(definition, grid, settings, [*grid.notes, *notes])
    for note in facts["notes"]:
        log.warning("%s", note)

    blocks = split_cells(cells, grid, settings, choice)
    build = fingerprint(definition.to_json(), fingerprints, len(blocks), computing_version())
    saved = SavedBlocks(folder.atlas_blocks(definition.name) / build, len(blocks))
    compute_blocks(grid, blocks, saved, settings, choice, track, cluster)
    if next(saved.rows("atlas_cells"), None) is None:
        shutil.rmtree(folder.atlas_blocks(definition.name))
        raise TilthouseError(
            f"No cell has data for {100 * MIN_COVERAGE:.0f} % of any month, so nothing was stored. Give a longer "
            "record, or choose a --bbox or --regions where the grid has values or the stations are."
        )
    return ComputedAtlas(definition, fingerprints, facts, saved, region_rows(regions) if regions else None, overlaps)


def _open_grid(
    definition: Definition, bbox: Box | None, connection: DuckDBPyConnection, folder: Folder, settings: Settings
) -> Grid:
    files, exponent = definition.grid_files(folder), settings.aerosol.angstrom_exponent
    most_cells = None if definition.regions else settings.atlas.max_cells  # regions may keep few of the box's
    if not definition.uses_stations:
        return open_grid(files, bbox, exponent, most_cells)
    open_base = partial(open_grid, files, angstrom_exponent=exponent) if definition.paths else None
    return station_grid(connection, settings, bbox, definition.cell_size_deg or settings.atlas.cell_size_deg, open_base)


def _clip(grid: Grid, regions: Regions | None, most_cells: int) -> tuple[Ints, pl.DataFrame | None]:
    """The cells to compute, and their overlaps with any regions, under the coordinates that they are stored with."""
    cells, overlaps = np.arange(len(grid.latitude_deg)), None
    if regions:
        overlaps = cell_overlaps(regions, grid)
        overlaps = overlaps.with_columns(pl.col("latitude_deg", "longitude_deg").round(COORDINATE_DECIMALS))
        cells = np.unique(overlaps["cell"])
    if len(cells) > most_cells:
        raise TilthouseError(
            f"The atlas would have {counted(len(cells), 'cell')}, and the setting atlas.max_cells allows "
            f"{most_cells:,}. Choose a smaller --bbox, or raise that setting."
        )
    return cells, overlaps
