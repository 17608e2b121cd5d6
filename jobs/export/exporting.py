"""Choosing an export's format by its destination, and writing it."""

import re
from pathlib import Path

from jobs.export import delimited, files, postgres, sqlite, workbook
from jobs.export.model import Selection, export_of
from jobs.feedback import Written, checking_arguments
from jobs.summary.freshness import check_freshness
from warehouse.connection import connect
from warehouse.errors import TilthouseError
from warehouse.folder import Folder

_BY_SUFFIX = {
    ".xlsx": "xlsx",
    ".sqlite": "sqlite",
    ".sqlite3": "sqlite",
    ".db": "sqlite",
    ".csv": "csv",
    ".parquet": "parquet",
}
# Whoever types one of these expects such a file, not a folder of Parquet files by that name.
_NOT_WRITTEN = (".xls", ".xlsm", ".ods", ".json", ".tsv", ".txt", ".sql", ".duckdb", ".pq", ".zip", ".gz")


def format_of(destination: str, given: str | None) -> str:
    """The format that was given, else the one that the destination implies, else Parquet."""
    if not postgres.is_address(destination):
        # Not repeated in the message, nor taken for a folder's name: it may hold a password.
        if re.search(r"://|\$\{|\b(host|dbname|password)=", destination):
            raise TilthouseError("The destination is a path, or an address that starts with postgresql://.")
        if (suffix := Path(destination).suffix.lower()) in _NOT_WRITTEN:
            raise TilthouseError(f"There is no export to {suffix}. Use .xlsx, .sqlite, .csv, .parquet or a folder.")
    implied = "postgres" if postgres.is_address(destination) else _BY_SUFFIX.get(Path(destination).suffix.lower())
    if given not in (None, "postgres", *_BY_SUFFIX.values()):
        raise TilthouseError(f"There is no format {given!r}. Use parquet, csv, xlsx, sqlite or postgres.")
    if given and implied and given != implied:
        raise TilthouseError(f"The destination is for {implied}, not {given}.")
    if given == "postgres" and not implied:
        raise TilthouseError("For PostgreSQL the destination is an address such as postgresql://user@host/database.")
    return given or implied or "parquet"


def export(
    folder: Folder, destination: str, file_format: str | None, selection: Selection, base: Path = Path()
) -> Written:
    """A relative destination starts from `base`."""
    with checking_arguments():
        file_format, path = format_of(destination, file_format), base / Path(destination).expanduser()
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
    with connect(folder.root) as connection:
        warnings = check_freshness(connection, folder).warnings()
        found = export_of(connection, selection)
        if file_format == "postgres":
            postgres.write(found, destination, selection.schema)
            return Written(f"Wrote {found} to the schema {selection.schema}", None, warnings)
        if path.resolve().is_relative_to(folder.private.resolve()):
            raise TilthouseError("That is the warehouse's private folder. Choose another destination.")
        if file_format in ("parquet", "csv"):
            delimited.write(found, path, file_format, selection.decimal)
        else:
            writer = workbook if file_format == "xlsx" else sqlite
            with files.replacing_file(path, writer.is_ours) as draft:
                writer.write(found, draft)
    return Written(f"Wrote {found} to {path}", path, warnings)
