"""The methods of `Warehouse` for atlases. They import what they need when they run."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from jobs.interface.calling import Caller, Result, python_errors
from jobs.interface.outcomes import UpdateResult

if TYPE_CHECKING:
    import polars as pl

PathLike = str | os.PathLike[str]


class AtlasMethods(ABC):
    _caller: Caller

    @abstractmethod
    def _run(self, job: Callable[[], Result]) -> Result: ...

    def build_atlas(
        self,
        name: str,
        paths: PathLike | Sequence[PathLike] = (),
        *,
        stations: bool = False,
        regions: PathLike | None = None,
        name_field: str | Sequence[str] = (),
        id_field: str | None = None,
        only: Mapping[str, Any] | str | Sequence[str] = (),
        layer: str | None = None,
        bbox: str | Sequence[float] | None = None,
        cell_size_deg: float | None = None,
        plant: str | None = None,
        system: str | None = None,
        rule: str | None = None,
        workers: int | None = None,
        cluster: str | None = None,
    ) -> UpdateResult:
        """Compute tilts, disinfection and yields for every cell of a grid, and for regions. It needs the extra `atlas`.

        The results are in `atlas_cells`, `atlas_months`, `atlas_regions` and `atlas_region_months`. An earlier atlas
        of that name stays until this one is whole. After a kill, the same call goes on where it stopped.

        Parameters
        ----------
        name : The atlas's name.
        paths : The grid's files, folders or patterns, with any grids of temperature and optical depth.
        stations : Interpolate the warehouse's own sites, alone or as a correction to the grid.
        regions : A GeoJSON file, shapefile or GeoPackage. The atlas is clipped to its polygons.
        name_field : The field that has the regions' names; or several, such as the town's and its province's.
        id_field : The field that tells regions apart. Features that share a value are joined.
        only : The regions to keep, as in {"DEPARTMENT": ["Sucre", "Cesar"]}.
        layer : Of a GeoPackage or a zip file that has several.
        bbox : West, south, east and north, in degrees. With no other source, NASA POWER's climatology is fetched.
        cell_size_deg : A cell's side, with `stations` alone; by default the setting `atlas.cell_size_deg`.
        plant : Size and price this plant of tilthouse.toml in every cell.
        system, rule : The PV system and the rule of disinfection; by default the first of each.
        workers : Processes to use; by default the setting `compute.workers`, else one.
        cluster : The address of a Dask scheduler to compute on instead.
        """
        from jobs.interface import atlases

        request = atlases.Request(
            name=name,
            paths=[paths] if isinstance(paths, str | os.PathLike) else list(paths),
            stations=stations,
            regions=regions,
            name_field=name_field,
            id_field=id_field,
            only=only,
            layer=layer,
            bbox=bbox,
            cell_size_deg=cell_size_deg,
            plant=plant,
            system=system,
            rule=rule,
        )
        return self._run(lambda: atlases.build(self._caller, request, workers, cluster))

    def atlases(self) -> pl.DataFrame:
        """List the atlases, each with its `status`: ok, stale, files missing, building or unfinished."""
        from jobs.interface import atlases

        with python_errors():
            return atlases.listed(self._caller.folder)

    def remove_atlas(self, name: str, *, refresh: bool = True) -> UpdateResult:
        """Remove an atlas. Its files are not touched, and `undo()` does not bring it back.

        Parameters
        ----------
        name : The atlas's name.
        refresh : False leaves the estimates that rested on it to a later `refresh()`.
        """
        from jobs.interface import atlases

        return self._run(lambda: atlases.remove(self._caller, name, refresh))
