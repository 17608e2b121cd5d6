"""Choosing an export's format by its destination, and writing it."""

import re
from dataclasses import replace
from pathlib import Path

from jobs.export import delimited, files, gis, postgres, sqlite, workbook
from jobs.export.model import Selection, export_of
from jobs.feedback import Written, checking_arguments
from jobs.own_files import is_exported_sqlite, is_exported_workbook
from jobs.summary.freshness import check_freshness, model_warnings
from warehouse.connection import connect
from warehouse.errors import TilthouseError
from warehouse.folder import Folder, from_home

_BY_SUFFIX = {
    ".xlsx": "xlsx",
    ".sqlite": "sqlite",
    ".sqlite3": "sqlite",
    ".db": "sqlite",
    ".csv": "csv",
    ".parquet": "parquet",
    ".tif": "geotiff",
    ".tiff": "geotiff",
    ".geojson": "geojson",
}
# Whoever types one of these expects such a file, not a folder of Parquet files by that name.
_NOT_WRITTEN = (
    *(".xls", ".xlsm", ".ods", ".json", ".tsv", ".txt", ".sql", ".duckdb", ".pq", ".zip", ".gz"),
    *(".shp", ".gpkg", ".kml", ".kmz", ".nc"),
)


def format_of(destination: str, given: str | None) -> str:
    """The format that was given, else the one that the destination implies, else Parquet."""
    if not postgres.is_address(destination):
        # Not repeated in the message, nor taken for a folder's name: it may hold a password.
        if re.search(r"://|\$\{|\b(host|dbname|password)=", destination):
            raise TilthouseError("The destination is a path, or an address that starts with postgresql://.")
        if (suffix := Path(destination).suffix.lower()) in _NOT_WRITTEN:
            raise TilthouseError(
                f"There is no export to {suffix}. Use .xlsx, .sqlite, .csv, .parquet, .tif, .geojson or a folder."
            )
    implied = "postgres" if postgres.is_address(destination) else _BY_SUFFIX.get(Path(destination).suffix.lower())
    if given not in (None, "postgres", *_BY_SUFFIX.values()):
        raise TilthouseError(
            f"There is no format {given!r}. Use parquet, csv, xlsx, sqlite, postgres, geotiff or geojson."
        )
    if given and implied and given != implied:
        raise TilthouseError(f"The destination is for {implied}, not {given}.")
    if given == "postgres" and not implied:
        raise TilthouseError("For PostgreSQL the destination is an address such as postgresql://user@host/database.")
    return given or implied or "parquet"


def _check_model(selection: Selection, file_format: str) -> None:
    if selection.model not in ("full", "star"):
        raise TilthouseError(f"The model is full or star, not {selection.model!r}.")
    if selection.model == "star" and (selection.series or selection.grid or selection.query is not None):
        raise TilthouseError("The star has no series, grid or query of your own. Export those without --model star.")
    if selection.model == "star" and file_format == "geotiff":
        raise TilthouseError("The star has no cells for GeoTIFF. For a GIS, export it as GeoJSON.")


def export(
    folder: Folder, destination: str, file_format: str | None, selection: Selection, base: Path = Path()
) -> Written:
    """A relative destination starts from `base`."""
    with checking_arguments():
        file_format, path = format_of(destination, file_format), base / from_home(destination)
    if not destination.strip():
        raise TilthouseError("The destination is empty.")
    if selection.schema != Selection.schema and file_format != "postgres":
        raise TilthouseError("A schema is for PostgreSQL alone.")
    if selection.name != Selection.name and selection.query is None:
        raise TilthouseError("A name is for a query of your own alone.")
    if selection.decimal not in ("point", "comma"):
        raise TilthouseError(f"The decimal mark is point or comma, not {selection.decimal!r}.")
    if selection.decimal == "comma" and file_format != "csv":
        raise TilthouseError("A decimal comma is for CSV alone.")
    _check_model(selection, file_format)
    with connect(folder.root) as connection:
        warnings = check_freshness(connection, folder).warnings() + model_warnings(connection, folder)
        names_nothing = not selection.tables and selection.query is None
        if names_nothing and file_format in ("geotiff", "geojson"):
            selection = replace(selection, tables=gis.usual_tables(connection, file_format, path, selection.model))
        found = export_of(connection, selection)
        if names_nothing and file_format == "xlsx":
            warnings += workbook.leave_out_large_atlases(found)
        if file_format == "postgres":
            postgres.write(found, destination, selection.schema)
            return Written(f"Wrote {found} to the schema {selection.schema}", None, warnings)
        if path.resolve().is_relative_to(folder.private.resolve()):
            raise TilthouseError("That is the warehouse's private folder. Choose another destination.")
        if file_format in ("parquet", "csv"):
            delimited.write(found, path, file_format, selection.decimal)
        elif file_format == "geotiff":
            gis.write_geotiff(found, path)
        elif file_format == "geojson":
            gis.write_geojson(found, path)
        else:
            writer = workbook if file_format == "xlsx" else sqlite
            is_ours = is_exported_workbook if file_format == "xlsx" else is_exported_sqlite
            with files.replacing_file(path, is_ours) as draft:
                writer.write(found, draft)
    return Written(f"Wrote {found} to {path}", path, warnings)
