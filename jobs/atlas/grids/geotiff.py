"""Monthly GeoTIFFs: a file of twelve bands, or a file for each month."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from jobs.atlas.grids.fields import naming, yearly_error
from jobs.atlas.grids.layers import UNNAMED, Contents, Layer, Times, meaning_of
from jobs.feedback import needing_extra
from jobs.readers.files.source import FileError, Source
from jobs.readers.parse.dates import MONTH_NUMBERS
from tiltcore.arrays import Floats
from warehouse.names import without_accents

_YEARLY = "values without months"
_MONTH = re.compile(r"(?<!\d)(?:(?P<year>(?:19|20)\d\d)[-_.]?)?(?P<number>0?[1-9]|1[0-2])(?!\d)|(?P<word>[a-z]+)")


class _Month(NamedTuple):
    rest: str
    """The text without it."""
    number: int
    year: int | None


def is_tiff(source: Source) -> bool:
    return source.start.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def read_geotiffs(sources: dict[Path, Source], is_alone: bool) -> list[Contents]:
    """They are read together, since a number in a name is a month only if others differ from it in just that.

    A yearly raster is passed over, and refused if there is nothing else: `is_alone` is True without other files.
    """
    months = {path: _months_in(PurePath(source.name).stem) for path, source in sources.items()}
    counts = Counter(month.rest for month in {month for found in months.values() for month in found})
    contents = []
    for path, source in sources.items():
        shared = [month for month in months[path] if counts[month.rest] > 1]
        with naming(source):
            contents.append(_contents(path, source, max(shared, key=lambda month: counts[month.rest], default=None)))
    if is_alone and contents and all(_YEARLY in one.unused for one in contents):
        with naming(next(iter(sources.values()))):
            raise yearly_error()
    return contents


def _months_in(text: str) -> list[_Month]:
    """Every part of a text that could be a month."""
    found = []
    for match in _MONTH.finditer(without_accents(text).lower()):
        if number := int(match["number"] or MONTH_NUMBERS.get(match["word"], 0)):
            rest = f"{text[: match.start()]}*{text[match.end() :]}"
            found.append(_Month(rest, number, int(match["year"]) if match["year"] else None))
    return found


def _contents(path: Path, source: Source, month: _Month | None) -> Contents:
    name = month.rest if month else PurePath(source.name).stem
    with _open(path) as raster:
        if raster.count == 1 and not month:
            return Contents(str(source), [], [_YEARLY])
        times = _times([month] if month and raster.count == 1 else _band_months(raster))
        step = raster.transform
        if step.is_identity or step.b or step.d or (raster.crs and not raster.crs.is_geographic):
            raise FileError(
                "Its pixels are not in degrees of latitude and longitude. Reproject it, as with "
                "`gdalwarp -t_srs EPSG:4326`."
            )
        latitude_deg = step.f + step.e * (np.arange(raster.height) + 0.5)
        longitude_deg = step.c + step.a * (np.arange(raster.width) + 0.5)
        tags = {key.lower(): text for key, text in (raster.tags() | raster.tags(1)).items()}
        unit = raster.units[0] or tags.get("units") or tags.get("unit") or ""
        meaning = meaning_of(name.replace("*", "").strip("_-. "), unit)
        if meaning.variable == UNNAMED and raster.descriptions[0]:
            meaning = meaning_of(raster.descriptions[0], meaning.unit)
        chunk = (raster.count, *raster.block_shapes[0])
    if not meaning.variable:
        return Contents(str(source), [], [name])
    layer = Layer(
        str(source), name, meaning, "geotiff", latitude_deg, longitude_deg, times, partial(_load, path), chunk
    )
    return Contents(str(source), [layer])


def _band_months(raster: Any) -> list[_Month]:
    """By the bands' names if each has a month's, since tools sort them by the alphabet. Otherwise from January."""
    named = [
        [MONTH_NUMBERS[word] for word in re.findall("[a-z]+", (text or "").lower()) if word in MONTH_NUMBERS]
        for text in raster.descriptions
    ]
    if all(len(found) == 1 for found in named):
        return [_Month("", found[0], None) for found in named]
    if raster.count != 12:
        raise FileError(f"It has {raster.count} bands. Give twelve, from January, or a file for each month.")
    return [_Month("", number, None) for number in range(1, 13)]


def _times(months: list[_Month]) -> Times:
    years = np.array([month.year for month in months]) if months[0].year else None
    return Times.of_months(np.array([month.number for month in months]), years)


def _load(path: Path, bands: slice, rows: slice, columns: slice) -> Floats:
    with _open(path) as raster:
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        values = raster.read(raster.indexes[bands], window=window, masked=True, out_dtype="float32").filled(np.nan)
        scales, offsets = (np.array(each[bands], np.float32)[:, None, None] for each in (raster.scales, raster.offsets))
    return np.asarray(values * scales + offsets)


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    with needing_extra("atlas", "A GeoTIFF"):
        import rasterio
    try:
        with (
            warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
            rasterio.open(path.resolve(), driver="GTiff") as raster,
        ):
            yield raster
    except rasterio.errors.RasterioError as error:
        raise FileError("The GeoTIFF is damaged. Download it again.") from error
