"""A warehouse from Python. Methods import what they need when they run, so that `--help` and `query` start quickly."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from duckdb import DuckDBPyConnection

from jobs.feedback import checking_arguments, counted, explaining_query, quietly
from jobs.interface.calling import Caller, Result, python_errors, run_for_python
from jobs.interface.outcomes import OutputResult, UpdateResult
from warehouse.connection import connect, open_published, require_warehouse
from warehouse.errors import TilthouseError
from warehouse.folder import Folder

if TYPE_CHECKING:
    import polars as pl

    from jobs.ingest.options import ReadOptions

PathLike = str | os.PathLike[str]
ExportFormat = Literal["parquet", "csv", "xlsx", "sqlite", "postgres"]


class Warehouse:
    """A warehouse's folder, with a method for each command that loads, computes, queries or writes.

    It holds nothing open between calls, and prints nothing. A change is published before its method returns; if
    another process is writing, it waits. Errors are `TilthouseError`, with the cause and a remedy.

    Parameters
    ----------
    directory : The folder; by default $TILTHOUSE_DIR, else ./tilthouse-data. The first change creates it.
    """

    def __init__(self, directory: PathLike | None = None) -> None:
        # A library starts processes only when it is asked to.
        self._caller = Caller(Folder(Folder.locate(directory).root.absolute()), quietly, default_workers=1)

    def __repr__(self) -> str:
        return f"Warehouse({str(self.directory)!r})"

    @property
    def directory(self) -> Path:
        """The warehouse's folder, which holds tilthouse.toml and warehouse.duckdb."""
        return self._folder.root

    def ingest(
        self, source: Any, *, refresh: bool = True, workers: int | None = None, **options: Unpack[ReadOptions]
    ) -> UpdateResult:
        """Load weather data, and compute the results of the sites that it changes.

        Parameters
        ----------
        source : A file, folder or pattern; a pandas or polars frame; what a pvlib reader or `tilthouse.read`
            returns; or a list of these. Each is stored whole or not at all.
        refresh : False leaves the results to a later `refresh()`.
        workers : Processes to use; by default the setting `compute.workers`, else one.
        **options : As for `tilthouse.read`, such as `site`, `latitude_deg`, `longitude_deg`, `timezone` and `label`.

        Returns
        -------
        The datasets loaded, the sites computed, and warnings about the data and what the results assume.

        Raises
        ------
        TilthouseError : If a source cannot be loaded or a site computed. The others are stored first, and the
            error's `result` names them.
        """
        from jobs.interface import updates

        return self._run(lambda: updates.ingest(self._caller, source, options, refresh, workers))

    def refresh(
        self, site: str | None = None, *, full: bool = False, workers: int | None = None, cluster: str | None = None
    ) -> UpdateResult:
        """Recompute the sites whose data, settings or analyses changed.

        Parameters
        ----------
        site : Only this site.
        full : Recompute even what is up to date.
        workers : Processes to use; by default the setting `compute.workers`, else one.
        cluster : The address of a Dask scheduler to compute on instead.

        Raises
        ------
        TilthouseError : If a site cannot be computed. It keeps its earlier results, and the others are stored.
        """
        from jobs.interface import updates

        return self._run(lambda: updates.recompute(self._caller, site, full, workers, cluster))

    def query(self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> pl.DataFrame:
        """Run SQL, read-only, with the solar functions.

        It does not check whether tilthouse.toml was edited after the last refresh.

        Parameters
        ----------
        sql : A DuckDB query, such as "from site_summary".
        parameters : A list of values for its `?` marks, or a dict for its `$name` marks.
        """
        import polars as pl

        with self.connect() as connection, python_errors(), explaining_query(connection, sql):
            relation = connection.sql(sql, params=parameters)
            return pl.DataFrame(None if relation is None else relation.pl())  # a statement such as SET has no rows

    def connect(self) -> DuckDBPyConnection:
        """Open a read-only DuckDB connection with the solar functions.

        It keeps the snapshot that it opened: connect again to see later changes.
        """
        with python_errors():
            return connect(self.directory)

    def report(self, destination: PathLike | None = None, *, site: str | None = None) -> OutputResult:
        """Write HTML pages that need no network: one for all sites, and one for each.

        Parameters
        ----------
        destination : The folder; by default reports/ in the warehouse's. Only pages that changed are drawn again.
        site : Draw only this site's page, and the index.

        Returns
        -------
        The path of the index or of that page, and the warning `stale_results` if a refresh is due.
        """
        from jobs.report.pages import report

        out = Path(destination).expanduser() if destination else self._folder.reports
        return self._run(lambda: OutputResult(*report(self._folder, out, site, self._caller.track)))

    def export(
        self,
        destination: PathLike,
        *,
        format: ExportFormat | None = None,
        tables: str | Sequence[str] = (),
        series: bool = False,
        grid: bool = False,
        query: str | None = None,
        name: str = "query",
        decimal: Literal["point", "comma"] = "point",
        schema: str = "tilthouse",
    ) -> OutputResult:
        """Write the results of one snapshot for a BI tool or a spreadsheet, replacing the last export whole.

        Parameters
        ----------
        destination : A folder; an .xlsx, .sqlite, .csv or .parquet file; or a postgresql:// address.
        format : By default the destination decides, and a folder gets Parquet.
        tables : These tables instead of all results.
        series : Add the time series and the daily results.
        grid : Add the irradiation on every plane.
        query, name : One SELECT instead of all results, and the name of its table.
        decimal : For CSV: "comma" also parts columns by semicolons.
        schema : For PostgreSQL: the schema to fill.

        Returns
        -------
        The path written, and the warning `stale_results` if a refresh is due.
        """
        from jobs.export.exporting import export
        from jobs.export.model import Selection

        selection = Selection(
            [tables] if isinstance(tables, str) else tables, series, grid, query, name, decimal, schema
        )
        return self._run(lambda: OutputResult(*export(self._folder, os.fspath(destination), format, selection)))

    def backup(self, destination: PathLike | None = None) -> OutputResult:
        """Write the published warehouse and its settings to one zip file, without waiting for a writer.

        Parameters
        ----------
        destination : A folder, or a new .zip file; by default backups/ in the warehouse's folder.
        """
        from warehouse.db.backup import back_up

        def job() -> OutputResult:
            open_published(self._folder).close()
            path = back_up(self._folder, Path(destination).expanduser() if destination else self._folder.backups)
            return OutputResult(f"Wrote {path}", path)

        return self._run(job)

    def restore(self, backup: PathLike | None = None, *, from_snapshot: bool = False) -> UpdateResult:
        """Replace the warehouse with a backup. The store that it replaces is kept aside.

        Parameters
        ----------
        backup : A file from `backup()`.
        from_snapshot : Instead, rebuild a damaged store from the last published snapshot.
        """
        from warehouse.db.backup import restore

        def job() -> UpdateResult:
            with checking_arguments():
                if (backup is not None) == from_snapshot:
                    raise TilthouseError("Give a backup's file, or --from-snapshot.")
            if from_snapshot:
                require_warehouse(self._folder)
            replaced = restore(self._folder, None if backup is None else Path(backup).expanduser())
            return UpdateResult(f"Restored. The store that was replaced is in {replaced}" if replaced else "Restored.")

        return self._run(job)

    def set_site(
        self,
        site: str,
        *,
        name: str | None = None,
        latitude_deg: float | None = None,
        longitude_deg: float | None = None,
        altitude_m: float | None = None,
        albedo: float | Sequence[float] | str | None = None,
        uv_albedo: float | Sequence[float] | str | None = None,
        group: str | None = None,
        primary: str | None = None,
        aerosol_from: str | None = None,
        horizon: PathLike | None = None,
        feeds: str | Sequence[str] | None = None,
        refresh: bool = True,
    ) -> UpdateResult:
        """Create a site, or change it and recompute it. What is None stays as it is.

        Parameters
        ----------
        site : Its id.
        name : The name to show.
        latitude_deg, longitude_deg : North and east positive. A new site needs both.
        altitude_m : Above sea level.
        albedo : One value from 0 to 1, twelve monthly ones, or "default".
        uv_albedo : The same in the UV, where most ground is far darker.
        group : The group of sites that it is regressed with, or "none".
        primary : The dataset that speaks for the site, or "auto".
        aerosol_from : The neighbouring site whose aerosol it borrows, or "none".
        horizon : A file of azimuth and elevation, "pvgis" to fetch one, or "none".
        feeds : Providers to add, such as "nasa_power" or "aeronet:STATION"; "none" drops those before it.
        refresh : False leaves the results to a later `refresh()`.
        """
        from jobs.interface import updates

        given = {
            "name": name,
            "latitude_deg": latitude_deg,
            "longitude_deg": longitude_deg,
            "altitude_m": altitude_m,
            "albedo": albedo,
            "uv_albedo": uv_albedo,
            "site_group": group,
            "preferred_dataset": primary,
            "aerosol_from": aerosol_from,
            "horizon": os.fspath(horizon) if horizon else None,
            "feeds": feeds or None,
        }

        def job() -> UpdateResult:
            with checking_arguments():
                fields = updates.site_fields(site, given)
            if latitude_deg is None or longitude_deg is None:
                require_warehouse(self._folder)
            change = updates.saving(self._folder, {site: fields}, Path())
            return updates.change_sites(self._caller, "site set", change, f"Saved site {site}.", refresh)

        return self._run(job)

    def import_sites(self, file: PathLike, *, refresh: bool = True) -> UpdateResult:
        """Create or update many sites, all or none.

        Parameters
        ----------
        file : A CSV, xlsx or Parquet table with the columns site, latitude and longitude, and optionally name,
            altitude, albedo, uv_albedo, group, feeds and horizon.
        refresh : False leaves the results to a later `refresh()`.
        """
        from jobs.interface import updates
        from jobs.sites.facts import read_sites

        def job() -> UpdateResult:
            path = Path(file).expanduser()
            fields = read_sites(path)
            change, message = (
                updates.saving(self._folder, fields, path.parent),
                f"Saved {counted(len(fields), 'site')}.",
            )
            return updates.change_sites(self._caller, "site import", change, message, refresh)

        return self._run(job)

    def remove_site(self, site: str, *, dataset: str | None = None, refresh: bool = True) -> UpdateResult:
        """Delete a site with all its data and results.

        Parameters
        ----------
        site : Its id.
        dataset : Delete only this dataset of the site.
        refresh : False leaves the results that rested on it to a later `refresh()`.
        """
        from jobs.interface import updates

        def job() -> UpdateResult:
            require_warehouse(self._folder)
            message = f"Removed dataset {dataset} of site {site}." if dataset else f"Removed site {site}."
            change = partial(updates.remove, site_id=site, dataset=dataset)
            return updates.change_sites(self._caller, "site remove", change, message, refresh)

        return self._run(job)

    @property
    def _folder(self) -> Folder:
        return self._caller.folder

    def _run(self, job: Callable[[], Result]) -> Result:
        """The command line replaces this, to show notes and errors as they come."""
        return run_for_python(job, self._folder)
