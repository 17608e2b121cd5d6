"""A warehouse from Python. Methods import what they need when they run, so that `--help` and `query` start quickly."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from duckdb import DuckDBPyConnection

from jobs.feedback import checking_arguments, counted, explaining_query, quietly
from jobs.interface.atlas_methods import AtlasMethods, PathLike
from jobs.interface.calling import Caller, Result, python_errors, run_for_python
from jobs.interface.outcomes import OutputResult, UpdateResult
from warehouse.connection import connect, open_published, require_warehouse
from warehouse.db.sqlfiles import query_file
from warehouse.errors import TilthouseError
from warehouse.folder import Folder, from_home

if TYPE_CHECKING:
    import polars as pl

    from jobs.ingest.options import ReadOptions

ExportFormat = Literal["parquet", "csv", "xlsx", "sqlite", "postgres", "geotiff", "geojson"]


class Warehouse(AtlasMethods):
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
        from jobs.interface.starting import reading_workers

        with reading_workers(self._caller, workers, source) as started:
            from jobs.interface import ingesting

            return self._run(lambda: ingesting.ingest(self._caller, source, options, refresh, workers, started))

    def refresh(
        self, site: str | None = None, *, full: bool = False, workers: int | None = None, cluster: str | None = None
    ) -> UpdateResult:
        """Recompute the sites and atlases whose data, settings or analyses changed, and build what is due in models/.

        A model that fails keeps its last rows, and gives the warning `model_failed`.

        Parameters
        ----------
        site : Only this site, and no atlas.
        full : Recompute even what is up to date.
        workers : Processes to use; by default the setting `compute.workers`, else one.
        cluster : The address of a Dask scheduler to compute on instead.

        Raises
        ------
        TilthouseError : If a site cannot be computed. It keeps its earlier results, and the others are stored.
        """
        from jobs.interface.starting import computing_workers

        with nullcontext() if site or cluster else computing_workers(self._caller, workers, full) as started:
            from jobs.interface import updates

            return self._run(lambda: updates.recompute(self._caller, site, full, workers, cluster, started))

    def loads(self, site: str | None = None, *, all: bool = False) -> pl.DataFrame:
        """List the loads in force, oldest first, with how many values each added, replaced and dropped.

        Parameters
        ----------
        site : Only this site's.
        all : Also those that are not in force, and the removals, restores and undos.
        """
        from warehouse.catalog.ledger import require_site

        with python_errors(), open_published(self._folder) as connection:
            if site is not None:
                require_site(connection, site)
            rows: pl.DataFrame = connection.sql(query_file("ledger/history"), params={"site": site, "all": all}).pl()
            return rows

    def undo(self, *load_id: int | str, refresh: bool = True) -> UpdateResult:
        """Take back what the last command loaded, removed or restored. What it displaced returns.

        Parameters
        ----------
        *load_id : Instead these loads, however old; or one removal, restore or undo. `loads(all=True)` has the ids.
        refresh : False leaves the results to a later `refresh()`.
        """
        from jobs.interface import updates

        return self._run(lambda: updates.undo(self._caller, [one for one in load_id if one is not None], refresh))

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

    def pv_series(self, site: str, system: str, *, dataset: str | None = None) -> pl.DataFrame:
        """Calculate a PV system's power at each step, with shade, and with 0 at night.

        Parameters
        ----------
        site, system : The site's id, and the system's name in tilthouse.toml.
        dataset : The irradiance to use; by default the site's primary dataset.

        Returns
        -------
        `start_utc`, `duration_s`, `poa_w_m2`, `dc_w`, `ac_w`; `is_observed`, which is false where the irradiance is
        synthetic; the solar `date`; and `mean_year_h`, the hours that the step counts for in `pv_yield`.

        Raises
        ------
        TilthouseError : If the site or the system is unknown, or the site's PV results need a `refresh()`.
        """
        return self.query("from pv_series(?, ?, ?) order by start_utc", [site, system, dataset])

    def compare(
        self,
        site: str,
        *,
        plant: str | None = None,
        system: str | None = None,
        vary: Mapping[str, Any],
        rank_by: str | None = None,
    ) -> pl.DataFrame:
        """Rank the alternatives of a plant or a PV system. Nothing is stored, and no file is edited.

        Parameters
        ----------
        site : Its id.
        plant, system : The name of one of them in tilthouse.toml. It may be switched off.
        vary : The values of each key, as in {"reactor": ["cpc", "raceway"], "demand_m3_day": range(100, 301, 50)}, or
            as the text that `--vary` takes. A key is the plant's or the system's, else that of `prices`, else the
            collector's; "collector.tilt_deg" names the owner. None leaves a key unset.
        rank_by : The result that ranks them. Unset, a plant's `cost_per_m3`, or what a system's objective, tariff, load
            or area asks for. The column `ranked_by` says which.

        Returns
        -------
        A row for each combination, the best first: the varied keys, `rank`, what a refresh would store in
        `treatment_design` or `pv_yield`, and `impossible_reason` where there is no result. For a site without data,
        `estimated_from` says what they rest on.
        """
        from jobs.compare.comparing import compare

        with python_errors():
            return compare(self._folder, site, plant, system, vary, rank_by).frame()

    def connect(self) -> DuckDBPyConnection:
        """Open a read-only DuckDB connection with the solar functions.

        It keeps the snapshot that it opened: connect again to see later changes.
        """
        with python_errors():
            return connect(self.directory)

    def report(
        self,
        destination: PathLike | None = None,
        *,
        site: str | None = None,
        lang: str | None = None,
        topics: str | Sequence[str] = (),
    ) -> OutputResult:
        """Write HTML pages that need no network: one for all sites, and one for each site and atlas.

        Parameters
        ----------
        destination : The folder; by default reports/ in the warehouse's. Only pages that changed are drawn again.
        site : Draw only this site's page, and the index.
        lang : en, es or pt, or one with a country, such as es-MX. By default the setting `display.language`.
        topics : What the pages are about, in this order: orientation, water, disinfection, pv or aerosol. By default
            all, with your own plants, rules and systems first.

        Returns
        -------
        The path of the index or of that page, and the warning `stale_results` if a refresh is due.
        """
        from jobs.report.pages import report

        out = from_home(destination) if destination else self._folder.reports
        asked = [topics] if isinstance(topics, str) else topics
        return self._run(lambda: OutputResult(*report(self._folder, out, site, self._caller.track, lang, asked)))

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
        model: Literal["full", "star"] = "full",
    ) -> OutputResult:
        """Write the results of one snapshot for a BI tool or a spreadsheet, replacing the last export whole.

        Parameters
        ----------
        destination : A folder; an .xlsx, .sqlite, .csv, .parquet, .tif or .geojson file; or a postgresql:// address.
        format : By default the destination decides, and a folder gets Parquet.
        tables : These tables instead of all results.
        series : Add the time series and the daily results.
        grid : Add the irradiation on every plane.
        query, name : One SELECT instead of all results, and the name of its table.
        decimal : For CSV: "comma" also parts columns by semicolons.
        schema : For PostgreSQL: the schema to fill.
        model : "star" writes the few tables of the schema bi, from primary datasets alone, in place of all results.

        Returns
        -------
        The path written, and the warning `stale_results` if a refresh is due.
        """
        from jobs.export.exporting import export
        from jobs.export.model import Selection

        selection = Selection(
            [tables] if isinstance(tables, str) else tables, series, grid, query, name, decimal, schema, model
        )
        return self._run(lambda: OutputResult(*export(self._folder, os.fspath(destination), format, selection)))

    def backup(self, destination: PathLike | None = None) -> OutputResult:
        """Write the published warehouse with its settings and models to one zip file, without waiting for a writer.

        Parameters
        ----------
        destination : A folder, or a new .zip file; by default backups/ in the warehouse's folder.
        """
        from warehouse.db.backup import back_up
        from warehouse.db.clients import was_changed
        from warehouse.db.store import open_store

        def job() -> OutputResult:
            open_published(self._folder).close()
            if was_changed(self._folder):  # a client's edits must not pass for the warehouse's data
                with open_store(self._folder):
                    pass
            path = back_up(self._folder, from_home(destination) if destination else self._folder.backups)
            return OutputResult(f"Wrote {path}", path)

        return self._run(job)

    def restore(self, backup: PathLike | None = None, *, from_snapshot: bool = False) -> UpdateResult:
        """Replace the warehouse with a backup. For 90 days, `undo()` takes that back.

        Parameters
        ----------
        backup : A file from `backup()`.
        from_snapshot : Instead, rebuild a damaged store from the last published snapshot.
        """
        from jobs.settings import warn_of_files_not_restored
        from jobs.undo import restore_reversibly

        def job() -> UpdateResult:
            with checking_arguments():
                if (backup is not None) == from_snapshot:
                    raise TilthouseError("Give a backup's file, or --from-snapshot.")
            if from_snapshot:
                require_warehouse(self._folder)
            done = restore_reversibly(self._folder, None if backup is None else from_home(backup))
            warn_of_files_not_restored(self._folder)
            return UpdateResult(done)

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
        timezone: str | None = None,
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
        timezone : The civil time of its tariffs and loads, such as "America/Santiago" or "-04:00", or "default".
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
            "timezone": timezone,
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
            return updates.save_sites(self._caller, "site set", {site: fields}, Path(), f"Saved site {site}.", refresh)

        return self._run(job)

    def import_sites(
        self, file: PathLike, *, decimal: Literal["point", "comma"] | None = None, refresh: bool = True
    ) -> UpdateResult:
        """Create or update many sites, all or none.

        Parameters
        ----------
        file : A CSV, xlsx or Parquet table with the columns site, latitude and longitude, and optionally name,
            altitude, albedo, uv_albedo, timezone, group, feeds and horizon.
        decimal : The decimal mark, in numbers like 2,640.
        refresh : False leaves the results to a later `refresh()`.
        """
        from jobs.interface import updates
        from jobs.interface.arguments import checked_arguments
        from jobs.sites.site_file import read_sites

        def job() -> UpdateResult:
            path = from_home(file)
            fields = read_sites(path, checked_arguments(decimal=decimal).decimal)
            message = f"Saved {counted(len(fields), 'site')}."
            return updates.save_sites(self._caller, "site import", fields, path.parent, message, refresh)

        return self._run(job)

    def remove_site(self, site: str, *, dataset: str | None = None, refresh: bool = True) -> UpdateResult:
        """Remove a site with all its data and results. For 90 days, `undo()` brings it back.

        Parameters
        ----------
        site : Its id.
        dataset : Remove only this dataset of the site.
        refresh : False leaves the results that rested on it to a later `refresh()`.
        """
        from jobs.interface import updates

        def job() -> UpdateResult:
            require_warehouse(self._folder)
            change = partial(updates.remove, site_id=site, dataset=dataset)
            return updates.change_sites(self._caller, "site remove", change, refresh)

        return self._run(job)

    @property
    def _folder(self) -> Folder:
        return self._caller.folder

    def _run(self, job: Callable[[], Result]) -> Result:
        """The command line replaces this, to show notes and errors as they come."""
        return run_for_python(job, self._folder)
