"""For a GIS: an atlas's cells as GeoTIFF, and regions and sites as GeoJSON."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from jobs.export import delimited, star
from jobs.export.model import Export, ExportColumn, ExportTable
from jobs.feedback import needing_extra
from jobs.summary.atlas_cells import raster_of
from tiltcore.periods import MONTHS
from warehouse import stopping
from warehouse.db.sqlfiles import identifier, literal, records, value
from warehouse.errors import TilthouseError
from warehouse.names import marked_id, slug

_CELL_KEYS = {"atlas", "latitude_deg", "longitude_deg"}
_GEOMETRY = ExportColumn("_geometry", "VARCHAR")
_POINT = "json_object('type', 'Point', 'coordinates', [longitude_deg, latitude_deg])"


def usual_tables(connection: DuckDBPyConnection, file_format: str, path: Path, model: str) -> list[str]:
    """What is written when no table is named."""
    if model == "star":
        return ["sites"] if _is_geojson(path) else [name for name in star.PRIMARY_KEYS if name != "periods"]
    if file_format == "geotiff":
        return ["atlas_cells"] if _is_tiff(path) else ["atlas_cells", "atlas_months"]
    names = [name for name in ("atlas_regions", "site_summary") if value(connection, f"select count(*) from {name}")]
    return names or ["site_summary"]


def _is_geojson(path: Path) -> bool:
    return path.suffix.lower() == ".geojson"


def write_geojson(export: Export, path: Path) -> None:
    """Write one file if `path` ends in .geojson, else a folder with one for each table."""
    is_one_file = _is_geojson(path)
    if is_one_file and len(export.tables) > 1:
        choices = " or ".join(f"--table {table.name}" for table in export.tables)
        raise TilthouseError(f"One file holds one table. Give {choices}, or a folder with --format geojson.")
    delimited.write_files(export, path, is_one_file, export.tables, "geojson", partial(_geojson, export))


def _geojson(export: Export, table: ExportTable, path: Path) -> None:
    names = [column.name for column in table.columns]
    located = replace(table, columns=[*table.columns, _GEOMETRY], query=_with_geometry(table))
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for number, (*cells, geometry) in enumerate(export.rows(located)):
            properties = json.dumps(
                dict(zip(names, map(_finite, cells), strict=True)), default=_iso, ensure_ascii=False
            )
            feature = f'{{"type": "Feature", "properties": {properties}, "geometry": {geometry or "null"}}}'
            file.write(f",\n{feature}" if number else f"\n{feature}")
        file.write("\n]}\n")


def _finite(cell: object) -> object:
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _iso(time: Any) -> str:
    return str(time.isoformat())


def _with_geometry(table: ExportTable) -> str:
    """A region's border, else the row's own coordinates, else its site's."""
    names = {column.name for column in table.columns}
    point = f"case when longitude_deg + latitude_deg is not null then {_POINT} end as _geometry"
    if {"atlas", "region"} <= names:
        borders = "select atlas, region, geojson as _geometry from internal.atlas_borders"
        return f"from ({table.query}) left join ({borders}) using (atlas, region)"
    if {"latitude_deg", "longitude_deg"} <= names:
        return f"select *, {point} from ({table.query})"
    if "site" in names:
        return f"from ({table.query}) left join (select site, {point} from sites) using (site)"
    raise TilthouseError(
        f"The rows of {table.name} have no place. GeoJSON needs the columns atlas and region, "
        "or latitude_deg and longitude_deg, or site."
    )


def write_geotiff(export: Export, path: Path) -> None:
    """Write one file if `path` ends in .tif, else a folder with one for each atlas and table."""
    atlases = {part.name: (part, facts) for table in export.tables for part, facts in _by_atlas(export, table)}
    export.tables = [part for part, _ in atlases.values()]
    if not atlases:
        raise TilthouseError("There are no cells to write. Make an atlas with `tilthouse atlas build NAME PATH`.")
    if _is_tiff(path) and len(atlases) > 1:
        raise TilthouseError(
            "One file holds one table of one atlas. Give a folder with --format geotiff, "
            """or --query "from atlas_cells where atlas = 'NAME'"."""
        )

    def write_table(table: ExportTable, file: Path) -> None:
        _geotiff(export, table, atlases[table.name][1], file)

    delimited.write_files(export, path, _is_tiff(path), export.tables, "tif", write_table)


def _is_tiff(path: Path) -> bool:
    return path.suffix.lower() in (".tif", ".tiff")


def _by_atlas(export: Export, table: ExportTable) -> Iterator[tuple[ExportTable, dict[str, Any]]]:
    """The table's part for each atlas, with that atlas's row of `atlases`."""
    names = {column.name for column in table.columns}
    if not names >= _CELL_KEYS or "region" in names or not _figures(table):
        raise TilthouseError(
            f"{table.name} is not a table of cells. GeoTIFF takes atlas_cells, atlas_months, "
            "or a query of them with atlas, latitude_deg, longitude_deg and some figures."
        )
    for facts in records(export.connection, f"from atlases semi join ({table.query}) using (atlas) order by atlas"):
        name = facts["atlas"]
        plain_name = name if name == slug(name) else marked_id(slug(name), name.encode().hex())
        query = f"from ({table.query}) where atlas = {literal(name)}"
        yield replace(table, name=f"{plain_name}_{table.name.removeprefix('atlas_')}", query=query), facts


def _figures(table: ExportTable) -> list[str]:
    numbers = (column for column in table.columns if column.plain_type in ("DOUBLE", "INTEGER", "BIGINT"))
    return [column.name for column in numbers if column.name not in _CELL_KEYS]


def _geotiff(export: Export, table: ExportTable, facts: dict[str, Any], path: Path) -> None:
    """A band for each figure, and in a table of months for each of the twelve. NaN stands for no data."""
    with needing_extra("atlas", "GeoTIFF"):
        import rasterio

    connection, figures = export.connection, _figures(table)
    raster = raster_of(connection, table.query, facts["cell_width_deg"], facts["cell_height_deg"])
    assert raster is not None
    parts = {"": table.query}
    if any(column.name == "period" for column in table.columns):
        parts = {f"_{period}": f"from ({table.query}) where period = '{period}'" for period in MONTHS}
    layout = {
        "width": raster.column_count,
        "height": raster.row_count,
        "count": len(figures) * len(parts),
        "transform": rasterio.Affine(
            raster.pixel_width_deg, 0, raster.west_deg, 0, -raster.pixel_height_deg, raster.north_deg
        ),
    }
    storage = {
        "dtype": "float32",
        "nodata": math.nan,
        "compress": "deflate",
        "interleave": "band",
        "bigtiff": "if_safer",
    }
    export.row_counts[table.name] = 0
    with rasterio.open(path, "w", driver="GTiff", crs="EPSG:4326", **layout, **storage) as file:
        file.update_tags(**{key: str(fact) for key, fact in facts.items() if fact not in (None, [])})
        for at, (ending, cells) in enumerate(parts.items()):
            stopping.check()
            counts, *bands = raster.read(
                connection, cells, ["count(*)", *(f"max({identifier(one)})" for one in figures)]
            )
            if (counts > 1).any():
                raise TilthouseError(
                    "Several rows fall in one pixel, so the cells are not a regular grid. Export them as GeoJSON."
                )
            export.row_counts[table.name] += int((counts == 1).sum())
            for number, (name, band) in enumerate(zip(figures, bands, strict=True)):
                index = 1 + number * len(parts) + at
                file.write(band, index)
                file.set_band_description(index, name + ending)
