"""Which variables an atlas's files hold, whatever their formats."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path, PurePath

from jobs.atlas.grids.fields import naming
from jobs.atlas.grids.geotiff import is_tiff, read_geotiffs
from jobs.atlas.grids.layers import UNNAMED, Contents, Layer
from jobs.atlas.grids.netcdf import read_netcdf
from jobs.atlas.grids.tables import read_tables
from jobs.readers.files.source import Source, plain_source, unpack
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded

_MOST_NAMED = 8
_SIDE_FILES = (".aux.xml", ".ovr", ".prj", ".tfw", ".pdf", "readme.txt", "readme.md")


def find_layers(paths: Sequence[Path], unpacked: Path, notes: list[str]) -> dict[str, list[Layer]]:
    """By variable, of which `ghi` is one. What comes in archives is saved in `unpacked`, and read from there."""
    contents = _contents(paths, unpacked)
    for one in contents:
        notes += one.notes
        if not one.layers:
            notes.append(
                coded(
                    "file_unused",
                    "{file} is not used, since it has only {names}.",
                    file=PurePath(one.file).name,
                    names=_listed(one.unused),
                )
            )
    return _by_variable(contents, notes)


def _listed(names: Sequence[str]) -> str:
    names = list(dict.fromkeys(names))
    if len(names) > _MOST_NAMED:
        return coded("", "{names} and others", names=", ".join(names[:_MOST_NAMED]))
    return ", ".join(names) or coded("", "other things")


def _contents(paths: Sequence[Path], unpacked: Path) -> list[Contents]:
    contents, rasters = [], {}
    for path in paths:
        if not path.is_file():
            raise TilthouseError(f"There is no file {path}.")
        whole = plain_source(path)
        with naming(path):
            # These two are read in pieces, and so may be of any size.
            sources = [whole] if whole.is_netcdf or is_tiff(whole) else unpack(path)
        for source in sources:
            with naming(source):
                if source.name.lower().endswith(_SIDE_FILES):
                    continue
                if source.is_netcdf:
                    contents.append(read_netcdf(path if source is whole else _saved(source, unpacked), str(source)))
                elif is_tiff(source):
                    rasters[path if source is whole else _saved(source, unpacked)] = source
                else:
                    contents += read_tables(source)
    return contents + read_geotiffs(rasters, is_alone=not contents)


def _saved(source: Source, folder: Path) -> Path:
    with source.binary() as stream, tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        shutil.copyfileobj(stream, file)
    return Path(file.name)


def _by_variable(contents: list[Contents], notes: list[str]) -> dict[str, list[Layer]]:
    """For each variable, the layers of its best kind."""
    found: dict[str, list[Layer]] = {}
    for layer in (layer for one in contents for layer in one.layers):
        found.setdefault(layer.meaning.variable, []).append(layer)
    if unnamed := found.pop(UNNAMED, None):
        if "ghi" in found:
            raise TilthouseError(
                f"{unnamed[0].file}: It does not say what it holds. Put that in its name or above its header, as in "
                "ghi, temperature, wind or aod550."
            )
        found["ghi"] = unnamed
        notes.append(
            coded("read_as_ghi", "{name} does not say what it holds, and is read as GHI.", name=repr(unnamed[0].name))
        )
    if "ghi" not in found:
        names = [name for one in contents for name in (*(layer.name for layer in one.layers), *one.unused)]
        raise TilthouseError(
            f"The files have no global horizontal irradiance, only {_listed(names)}. Add a grid of it, "
            "such as ERA5's ssrd or POWER's ALLSKY_SFC_SW_DWN. In NetCDF, it may also be named ghi."
        )
    best = {name: _best(layers) for name, layers in found.items()}
    for name, layers in found.items():
        used = {layer.file for layer in best[name]}
        other = next((layer for layer in layers if layer.file not in used), None)
        if other and name == "ghi":
            raise TilthouseError(
                f"{best[name][0].file} and {other.file} are different grids of GHI. Build an atlas from each."
            )
        if other:
            notes.append(
                coded(
                    "variable_repeated",
                    "{name} is not used, since {used} holds the same.",
                    name=repr(other.name),
                    used=repr(best[name][0].name),
                )
            )
    return best


def _best(layers: list[Layer]) -> list[Layer]:
    first = min(layers, key=lambda layer: layer.meaning.rank)
    return [layer for layer in layers if (layer.source, layer.meaning.rank) == (first.source, first.meaning.rank)]
