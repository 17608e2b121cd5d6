"""The `atlas` commands."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.output import PRINTERS, print_lines, print_table, show_warnings
from jobs.cli.shared import ClusterAddress, Debug, Directory, Format, NoRefresh, WorkerCount, session
from warehouse.connection import open_published

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Build, list and remove atlases of whole areas.")

AtlasName = Annotated[str, typer.Argument(metavar="NAME", help="The atlas's name.")]


@app.command("build")
def build_atlas(
    name: AtlasName,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH...]", help="A grid's files or folders, with any of temperature and aerosol."),
    ] = None,
    stations: Annotated[
        bool, typer.Option("--stations", help="Interpolate the warehouse's sites, alone or to correct the grid.")
    ] = False,
    regions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Borders: GeoJSON, a shapefile or a GeoPackage.")
    ] = None,
    name_field: Annotated[
        list[str] | None, typer.Option(metavar="FIELD", help="The field with the regions' names. Repeat to join more.")
    ] = None,
    id_field: Annotated[str | None, typer.Option(metavar="FIELD", help="The field with the regions' ids.")] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=A,B", help="Keep only the regions with these values.")
    ] = None,
    layer: Annotated[str | None, typer.Option(metavar="NAME", help="The borders' layer, if there are several.")] = None,
    bbox: Annotated[
        str | None,
        typer.Option(metavar="W,S,E,N", help="Only this box. With no other source, fetch NASA POWER's climatology."),
    ] = None,
    cell_size: Annotated[
        float | None, typer.Option(metavar="DEG", help="A cell's side, with --stations alone. Default: 0.1.")
    ] = None,
    plant: Annotated[str | None, typer.Option(metavar="NAME", help="Size and price this plant in every cell.")] = None,
    system: Annotated[str | None, typer.Option(metavar="NAME", help="The PV system. Default: m_si.")] = None,
    rule: Annotated[str | None, typer.Option(metavar="NAME", help="The rule of disinfection. Default: e_coli.")] = None,
    workers: WorkerCount = None,
    cluster: ClusterAddress = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Compute tilts, disinfection and yields for a grid's cells, and for regions. Run it again to resume."""
    from jobs.summary.atlas import atlas_answer

    result = session.warehouse.build_atlas(
        name,
        paths or [],
        stations=stations,
        regions=regions,
        name_field=name_field or [],
        id_field=id_field,
        only=only or [],
        layer=layer,
        bbox=bbox,
        cell_size_deg=cell_size,
        plant=plant,
        system=system,
        rule=rule,
        workers=workers,
        cluster=cluster,
    )
    show_warnings([warning for warning in result.warnings if warning.dataset])  # the answer has the rest
    with open_published(session.folder) as connection:
        print_lines(result.message, *atlas_answer(connection, name))
    raise typer.Exit(result.has_failed)


@app.command("list")
def list_atlases(output_format: Format = "table", warehouse: Directory = None, debug: Debug = False) -> None:
    """Show every atlas, and whether it is up to date."""
    from jobs.interface.atlases import listed

    atlases = listed(session.folder)
    if output_format == "table":
        print_table(atlases.columns, atlases.rows(), null="")
    else:
        PRINTERS[output_format](atlases.columns, atlases.rows())


@app.command("remove")
def remove_atlas(
    name: AtlasName, no_refresh: NoRefresh = False, warehouse: Directory = None, debug: Debug = False
) -> None:
    """Remove an atlas. Its files are not touched, and `tilthouse undo` does not bring it back."""
    result = session.warehouse.remove_atlas(name, refresh=not no_refresh)
    print_lines(result.message)
    raise typer.Exit(result.has_failed)
