"""The `site` commands."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from jobs.cli.output import print_lines, print_rows, show_warnings
from jobs.cli.query import show_query
from jobs.cli.shared import Altitude, Debug, Directory, Format, Lang, Latitude, Longitude, NoRefresh, session
from jobs.feedback import log
from jobs.interface.outcomes import UpdateResult
from warehouse.connection import open_published
from warehouse.db.sqlfiles import query_file
from warehouse.language import speaking

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="List, show, describe, import and remove sites.")

SiteId = Annotated[str, typer.Argument(metavar="ID", help="The site's id.")]


@app.command("list")
def list_sites(output_format: Format = "table", warehouse: Directory = None, debug: Debug = False) -> None:
    """Show every site with its place and its best yearly tilt."""
    from jobs.summary.freshness import check_freshness

    with open_published(session.folder) as connection:
        show_warnings(check_freshness(connection, session.folder).warnings())
        show_query(connection, query_file("site_list"), output_format)


@app.command("show")
def show_site(
    site_id: SiteId,
    plant: Annotated[str | None, typer.Option(metavar="NAME", help="Of several plants, show this one in full.")] = None,
    lang: Lang = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Print a site's answers, disinfection by month, and its plant's alternatives or a table of its plants."""
    from jobs.cli.answers import show_answers
    from jobs.summary import water
    from jobs.summary.answer import data_warnings, leading_datasets, site_summary
    from jobs.summary.freshness import check_freshness
    from jobs.summary.results import ResultTables
    from warehouse.engine.stored_texts import translating

    session.choose_language(lang)
    with open_published(session.folder) as connection, speaking(session.language), translating(connection, [site_id]):
        freshness = check_freshness(connection, session.folder)
        summary = site_summary(connection, site_id)
        show_warnings(freshness.site_warnings(summary))
        datasets = leading_datasets(connection, summary)
        results = ResultTables(connection, [site_id]).of_dataset(site_id, summary["uv_dataset"])
        tables = list(water.tables(results.as_printed(plant), plant))
        show_warnings(data_warnings(connection, datasets))
        show_answers(connection, datasets, plant=plant, tables=results.tables)
        for title, rows in tables:
            print_lines(title)
            print_rows(rows)
            print()


@app.command("set")
def set_site(
    site_id: SiteId,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The name to show.")] = None,
    latitude: Latitude = None,
    longitude: Longitude = None,
    altitude: Altitude = None,
    albedo: Annotated[
        str | None,
        typer.Option(metavar="VALUES", help="Ground reflectance: one value, twelve with commas, or default."),
    ] = None,
    uv_albedo: Annotated[
        str | None,
        typer.Option(metavar="VALUES", help="The same in the UV: about 0.05 for most ground, and 0.7 for snow."),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE|default",
            help="The civil time of its tariffs and loads, such as America/Santiago. Default: the longitude's "
            "whole-hour zone, without daylight saving.",
        ),
    ] = None,
    group: Annotated[
        str | None, typer.Option(metavar="NAME|none", help="The group of sites that it is regressed with.")
    ] = None,
    primary: Annotated[
        str | None, typer.Option(metavar="DATASET|auto", help="The dataset that speaks for the site.")
    ] = None,
    aerosol_from: Annotated[
        str | None, typer.Option(metavar="OTHER|none", help="The neighbouring site whose aerosol it borrows.")
    ] = None,
    horizon: Annotated[
        str | None,
        typer.Option(metavar="FILE|pvgis|none", help="Its horizon: a table of azimuth and elevation, or from PVGIS."),
    ] = None,
    feed: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PROVIDER|none", help="Add a provider, such as nasa_power or aeronet:STATION. Repeatable."
        ),
    ] = None,
    no_refresh: NoRefresh = False,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Create a site, or change it and recompute it."""
    result = session.warehouse.set_site(
        site_id,
        name=name,
        latitude_deg=latitude,
        longitude_deg=longitude,
        altitude_m=altitude,
        albedo=albedo,
        uv_albedo=uv_albedo,
        timezone=timezone,
        group=group,
        primary=primary,
        aerosol_from=aerosol_from,
        horizon=horizon,
        feeds=feed,
        refresh=not no_refresh,
    )
    _finish(result, " `tilthouse run feeds` fetches its data." if feed and feed != ["none"] else "")


@app.command("import")
def import_sites(
    file: Annotated[
        Path,
        typer.Argument(
            help="A table with site, latitude and longitude; name, altitude, albedo, uv_albedo, timezone, group, "
            "feeds, horizon."
        ),
    ],
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="The decimal mark, in numbers like 2,640.")
    ] = None,
    no_refresh: NoRefresh = False,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Create or update many sites from a CSV, xlsx or Parquet table."""
    _finish(session.warehouse.import_sites(file, decimal=decimal, refresh=not no_refresh))


@app.command("remove")
def remove_site(
    site_id: SiteId,
    dataset: Annotated[str | None, typer.Option(metavar="ID", help="Remove only this dataset.")] = None,
    no_refresh: NoRefresh = False,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Remove a site with all its data and results, or one of its datasets. `tilthouse undo` brings it back."""
    _finish(session.warehouse.remove_site(site_id, dataset=dataset, refresh=not no_refresh))


def _finish(result: UpdateResult, advice: str = "") -> None:
    show_warnings(result.warnings)
    log.info("%s%s", result.message, advice)
    raise typer.Exit(result.has_failed)
