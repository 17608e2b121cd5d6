"""The features of a GeoJSON file, a shapefile or a GeoPackage, in WGS 84."""

import json
import math
import warnings
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from rasterio.crs import CRS
from rasterio.warp import transform

from jobs.atlas.regions.shapes import Shape
from tiltcore.arrays import Floats
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded
from warehouse.text import NotTextError, decode

MOST_BYTES = 500_000_000
MOST_FEATURES = 100_000

_FORMATS = "Give GeoJSON, a shapefile (.shp, or a .zip of one) or a GeoPackage."
_SIGNATURES = {b"\x00\x00\x27\x0a": "shapefile", b"PK\x03\x04": "zip", b"SQLi": "geopackage"}
_OUTLINE_KEYS = ("type", "crs", "features")
_PROJECTED_STEP = 5000  # in metres or feet: a straight edge on a projected map is a curve in degrees


@dataclass(frozen=True)
class Features:
    fields: dict[str, list[str]]
    """Each feature's values as text, which is empty where it has none."""
    shapes: list[Shape | None]


def read_features(path: Path, layer: str | None, notes: list[str]) -> Features:
    """What is assumed is added to `notes`. An error's message does not name the file."""
    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's are about what is mended here, such as open rings
            source, layer = _source(path, layer)
            meta, _, outlines, columns = pyogrio.raw.read(
                source, layer=layer, force_2d=True, datetime_as_string=True, max_features=MOST_FEATURES + 1
            )
    except (DataSourceError, DataLayerError, zipfile.BadZipFile, UnicodeError) as error:
        advice = "A shapefile needs its .shx and .dbf beside it." if path.suffix.lower() == ".shp" else _FORMATS
        raise TilthouseError(f"It is damaged or incomplete. {advice}") from error
    if outlines is None or not len(outlines):
        raise TilthouseError("It has no shapes.")
    if len(outlines) > MOST_FEATURES:
        raise TilthouseError(f"It has more than {MOST_FEATURES:,} features. Save only those that you need.")
    is_guessed = meta["encoding"] == "ISO-8859-1"
    fields = {
        _text(name, is_guessed): [_text(one, is_guessed) for one in column]
        for name, column in zip(meta["fields"], columns, strict=True)
    }
    return Features(fields, list(_in_degrees(shapely.from_wkb(outlines, on_invalid="fix"), meta["crs"], notes)))


def _source(path: Path, layer: str | None) -> tuple[str | bytes, str | None]:
    """What GDAL is to open. It knows many more formats, and some of them name other files or addresses to read."""
    with path.open("rb") as file:
        kind = _SIGNATURES.get(file.read(4), "geojson")
    _check_size(path.stat().st_size)
    if kind == "zip":
        with zipfile.ZipFile(path) as archive:
            members = [one for one in archive.infolist() if not PurePosixPath(one.filename).name.startswith(".")]
        _check_size(sum(one.file_size for one in members))
        names = [one.filename for one in members if one.filename.lower().endswith(".shp")]
        stems = [PurePosixPath(name).stem for name in names]
        return f"/vsizip/{{{path.absolute()}}}/{names[stems.index(_one_layer(stems, layer))]}", None
    if kind == "geopackage":
        layers = [name for name, shapes in pyogrio.list_layers(path) if shapes]
        return str(path), _one_layer(layers, layer)
    if kind == "shapefile":
        return str(path), None
    text = ""
    with suppress(NotTextError):
        text = decode(path.read_bytes()).lstrip()
    if not text.startswith("{"):
        raise TilthouseError(f"It is in no known format. {_FORMATS}")
    _check_geojson(text)
    return text.encode(), layer


def _check_geojson(text: str) -> None:
    """GDAL passes over a misspelt feature in silence, and would download a linked coordinate system."""
    try:
        outline = json.loads(text, object_hook=lambda one: {key: one[key] for key in _OUTLINE_KEYS if key in one})
    except ValueError as error:
        raise TilthouseError(f"It is not valid JSON: {error}. Save it again as GeoJSON.") from error
    if isinstance(outline.get("crs"), dict) and outline["crs"].get("type") not in ("name", "EPSG"):
        raise TilthouseError("It does not name its coordinate system in a known way. Save it in WGS 84 (EPSG:4326).")
    features = outline["features"] if isinstance(outline.get("features"), list) else []
    for number, feature in enumerate(features, start=1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":
            raise TilthouseError(f'Its feature {number} lacks "type": "Feature". Mend that, or save it again.')


def _check_size(size_bytes: int) -> None:
    if size_bytes > MOST_BYTES:
        raise TilthouseError(f"It is larger than {MOST_BYTES // 10**6} MB. Simplify it, or save a part of it.")


def _one_layer(layers: list[str], wanted: str | None) -> str:
    if not layers:
        raise TilthouseError(f"It holds no layer of shapes. {_FORMATS}")
    if wanted is None and len(layers) == 1:
        return layers[0]
    if wanted is None or wanted not in layers:
        raise TilthouseError(f"Choose one of its layers with --layer: {', '.join(layers)}.")
    return wanted


def _text(given: Any, is_guessed: bool) -> str:
    """GDAL gives whole numbers as floats where one is missing, and takes Latin-1 where no encoding is named."""
    if given is None or (isinstance(given, float | np.floating) and math.isnan(given)):
        return ""
    if isinstance(given, float | np.floating) and float(given).is_integer():
        return str(int(given))
    text = str(given)
    if is_guessed and not text.isascii():
        with suppress(NotTextError):
            text = decode(text.encode("latin-1"))
    return " ".join(text.split())


def _in_degrees(shapes: Any, crs_text: str | None, notes: list[str]) -> Any:
    if crs_text is None:
        notes.append(coded("wgs84_assumed", "The regions name no coordinate system, so WGS 84 is assumed."))
    elif crs_text != "EPSG:4326":
        shapes = _transformed(shapes, crs_text)
    if not np.all(np.abs(shapely.get_coordinates(shapes)) <= (360.001, 90.001)):
        raise TilthouseError(
            "Its coordinates are not degrees of longitude and latitude, and it names no coordinate system that fits "
            "them. Save it with one; a shapefile has that in its .prj file."
        )
    return shapes


def _transformed(shapes: Any, crs_text: str) -> Any:
    def to_degrees(points: Floats) -> Floats:
        return np.column_stack(transform(crs, "EPSG:4326", points[:, 0], points[:, 1]))

    try:
        crs = CRS.from_user_input(crs_text)
        if crs.is_projected:
            shapes = shapely.segmentize(shapes, _PROJECTED_STEP)
        return shapely.transform(shapes, to_degrees)
    except Exception as error:  # rasterio keeps the classes of GDAL's errors private
        raise TilthouseError("Its coordinates cannot be turned into degrees. Save it in WGS 84 (EPSG:4326).") from error
