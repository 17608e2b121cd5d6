"""The `compare` command."""

from typing import Annotated

import typer

from jobs.cli.output import PRINTERS, print_lines, print_rows
from jobs.cli.shared import Debug, Directory, Format, Lang, session, usage_errors
from jobs.compare.values import MOST_ALTERNATIVES, from_flags
from jobs.feedback import log
from warehouse.language import _, speaking


def compare(
    site_id: Annotated[str, typer.Argument(metavar="SITE", help="The site's id.")],
    plant: Annotated[str | None, typer.Option(metavar="NAME", help="A [plants.NAME] of tilthouse.toml.")] = None,
    system: Annotated[str | None, typer.Option(metavar="NAME", help="Or a [systems.NAME].")] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUES",
            help=f"A,B,C or FROM:TO:STEP. Repeat it for every combination, up to {MOST_ALTERNATIVES}.",
        ),
    ] = None,
    rank_by: Annotated[
        str | None,
        typer.Option(
            metavar="RESULT",
            help="The result that ranks them, such as value, energy_kwh or specific_yield_kwh_kwp. Unset, a plant's "
            "cost_per_m3, or what a system's objective, tariff, load or area_m2 asks for.",
        ),
    ] = None,
    output_format: Format = "table",
    lang: Lang = None,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Rank the alternatives of a plant or a PV system. Nothing is stored, and no file is edited.

    Any key of the plant or system, of [prices], or of its collector may vary. Where two have the same key, write
    collector.KEY for the collector's. For example:

    \b
    tilthouse compare antofagasta --plant paracetamol --vary demand_m3_day=100,250 --vary reactor=cpc,raceway
    tilthouse compare greensboro --system m_si --vary mount=fixed,east_west,single_axis --vary tilt_deg=10,30
    """
    from jobs.compare import comparing
    from jobs.summary import comparison

    with usage_errors():
        found = comparing.compare(session.folder, site_id, plant, system, from_flags(vary or []), rank_by)
    session.choose_language(lang)
    with speaking(session.language):
        if found.is_site_stale:
            log.warning("%s", _(comparison.STALE_NOTE))
        if output_format == "table":
            print_rows(comparison.table(found))
            print_lines(*comparison.notes(found))
        else:
            PRINTERS[output_format](list(found.rows[0]), [list(row.values()) for row in found.rows])
