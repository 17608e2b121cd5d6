"""The marks by which Tilthouse knows the exports, reports and backups that it wrote, wherever they lie."""

import json
import re
import zipfile
import zlib
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.folder import PUBLISHED_NAME

MANIFEST = "manifest"
MANIFEST_MAKER = "tilthouse"
WORKBOOK_TITLE = "Tilthouse export"
SQLITE_APPLICATION_ID = b"TiLt"
PAGE_MARK = b'<meta name="generator" content="Tilthouse">'
DATASET_KEY = "dataset_key"

_APPLICATION_ID_AT = 68
_START_BYTES = 8192


def is_own_output(path: Path) -> bool:
    """Whether it is a part of an export or a report, or a backup. A file that cannot be read is not."""
    try:
        path = path.resolve()
        if any(path.name in exported_files(one) for one in (manifest_beside(path), manifest_in(path.parent))):
            return True
        start = _start(path)
        if start.startswith(b"PK"):
            return is_exported_workbook(path) or _is_backup(path)
        if start.startswith(b"SQLite"):
            return is_exported_sqlite(path)
        return is_manifest(path) or PAGE_MARK in start or {"site", "dataset", DATASET_KEY} <= _columns(path, start)
    except (OSError, ValueError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error, pa.ArrowException):
        return False  # its reader will say what is wrong with it


def manifest_beside(file: Path) -> Path:
    """That of an export of one file."""
    return file.with_name(f"{file.name}.{MANIFEST}.json")


def manifest_in(directory: Path) -> Path:
    return directory / f"{MANIFEST}.json"


def is_manifest(path: Path) -> bool:
    return path.name.endswith(f"{MANIFEST}.json") and bool(exported_files(path))


def exported_files(manifest: Path) -> list[str]:
    """The names of an export's files; none if this is no manifest of ours."""
    try:
        if MANIFEST_MAKER.encode() not in _start(manifest):  # another program's may be of any size
            return []
        earlier = json.loads(manifest.read_bytes())
        listed = [manifest.name, *(table["file"] for table in earlier["tables"].values())]
        return listed if earlier["made_by"] == MANIFEST_MAKER else []
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []


def is_exported_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            return WORKBOOK_TITLE.encode() in properties.read(_START_BYTES)
    except (zipfile.BadZipFile, KeyError):
        return False


def is_exported_sqlite(path: Path) -> bool:
    return _start(path).startswith(SQLITE_APPLICATION_ID, _APPLICATION_ID_AT)


def _is_backup(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return PUBLISHED_NAME in archive.namelist()


def _columns(path: Path, start: bytes) -> set[str]:
    """They tell an exported table that has been moved away from its manifest."""
    if start.startswith(b"PAR1"):
        with path.open("rb") as file:
            return set(pq.read_schema(file).names)
    return set(re.findall(r"\w+", start.partition(b"\n")[0].decode("ascii", "replace")))


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_START_BYTES)
