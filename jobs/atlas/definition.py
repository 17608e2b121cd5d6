"""What an atlas is built from: the files and options of `atlas build`."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from warehouse.folder import Folder

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees. Across the date line, west is above east."""

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True)
class RegionFile:
    """A file of borders, and how to read it.

    Attributes
    ----------
    name_fields : Those whose values, joined by commas, name a region. With none, the file's own names are sought.
    id_field : The field that tells regions apart. Without one, each feature is a region.
    only : By field, the values of the regions to keep.
    layer : Of a GeoPackage or a zip file that has several.
    """

    path: str
    name_fields: list[str] = field(default_factory=list)
    id_field: str | None = None
    only: dict[str, list[str]] = field(default_factory=dict)
    layer: str | None = None


@dataclass(frozen=True)
class Definition:
    """Paths are as `stored_path` gives them. Those of the grid may be folders or patterns."""

    name: str
    paths: list[str]
    uses_stations: bool
    regions: RegionFile | None
    bbox: Box | None
    cell_size_deg: float | None
    rule: str
    system: str
    plant: str | None

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        keys = json.loads(text)
        regions, bbox = keys.pop("regions"), keys.pop("bbox")
        return cls(**keys, regions=RegionFile(**regions) if regions else None, bbox=tuple(bbox) if bbox else None)

    def grid_files(self, folder: Folder) -> list[Path]:
        """Those that exist now. A folder may hold the borders too."""
        from jobs.readers.finding import files_of  # the readers are slow to import, and `status` seldom needs them

        found = (file for path in self.paths for file in files_of(folder.root / path, folder))
        borders = self.region_files(folder)
        return [file for file in dict.fromkeys(found) if file not in borders]

    def region_files(self, folder: Folder) -> list[Path]:
        """Those that exist now. A shapefile is several."""
        if self.regions is None:
            return []
        path = folder.root / self.regions.path
        endings = [*_SHAPEFILE_PARTS, *map(str.upper, _SHAPEFILE_PARTS)] if path.suffix.lower() == ".shp" else []
        return list(filter(os.path.isfile, [path, *map(path.with_suffix, endings)]))

    def named_sections(self) -> list[tuple[str, str, str]]:
        """For the rule, the system and any plant: that word, the kind of its section in the settings, and its name."""
        named = (("rule", "sodis", self.rule), ("system", "systems", self.system), ("plant", "plants", self.plant))
        return [(word, kind, name) for word, kind, name in named if name is not None]


def stored_path(path: Path, folder: Folder) -> str:
    """Absolute; or relative to the warehouse's folder where it lies in it, so that the two can be moved together."""
    whole, root = Path(os.path.abspath(path)), os.path.abspath(folder.root)  # noqa: PTH100 (links stay links)
    return (whole.relative_to(root) if whole.is_relative_to(root) else whole).as_posix()
