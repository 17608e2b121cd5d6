"""The `calibrate` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from jobs.cli.output import print_lines, print_table
from jobs.cli.shared import Debug, Directory, session, usage_errors
from jobs.feedback import checking_arguments, log
from warehouse.errors import TilthouseError

if TYPE_CHECKING:
    from jobs.calibration.fitting import Calibration


def calibrate(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="Pilot runs, in CSV, xlsx or Parquet.")] = None,
    name: Annotated[str | None, typer.Option(metavar="ID", help="The new set's name. Default: the file's.")] = None,
    mineralisation: Annotated[
        float | None, typer.Option(metavar="PCT", help="The target, as a share of the TOC. Default: 75.")
    ] = None,
    removal: Annotated[
        float | None, typer.Option(metavar="PCT", help="The target, as a share of a concentration. Default: 80.")
    ] = None,
    log_reduction: Annotated[
        float | None, typer.Option(metavar="N", help="The target, for counts. Default: 3.")
    ] = None,
    process: Annotated[
        Literal["photo_fenton", "first_order", "disinfection"] | None,
        typer.Option(help="The model to fit. Default: the one that the columns suggest."),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="The decimal mark, in numbers like 1,234.")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Write over a set of that name.")] = False,
    template: Annotated[
        bool, typer.Option("--template", help="Print a table to fill in, and do nothing else.")
    ] = False,
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Fit a model of treatment or disinfection to pilot runs, judge it on runs left out, and write a set."""
    from jobs.calibration.fitting import TEMPLATE, USUAL_TARGET_PCT, Calibration
    from jobs.calibration.pilot_file import read_pilot
    from jobs.calibration.sets import save
    from jobs.report.calibration import draw_fit
    from jobs.settings import chosen_language
    from warehouse.language import speaking
    from warehouse.names import check_id, slug
    from warehouse.settings import starting_parameters
    from warehouse.settings.sodis import Sodis
    from warehouse.settings.treatment import STARTING

    if template:
        print(TEMPLATE.read_text(encoding="utf-8"), end="")
        return
    with usage_errors(), checking_arguments():
        if file is None:
            raise TilthouseError("Give a file of pilot runs, or --template for one to fill in.")
        target_pct = _target_pct(mineralisation, removal, log_reduction)
        name = name or slug(file.stem) or "pilot"
        check_id("parameter set", name)
        if name == STARTING:
            raise TilthouseError(f"{STARTING} is the built-in set. Choose another name with --name.")
    pilot = read_pilot(file, decimal, process)
    is_rule = pilot.process == "disinfection"
    if is_rule and name in Sodis.built_in:
        raise TilthouseError(f"{name} is a built-in rule. Choose another name with --name.")
    calibration = Calibration(pilot, starting_parameters(session.folder), target_pct or USUAL_TARGET_PCT[pilot.measure])
    _show(calibration)
    path = save(calibration, session.folder, name, replace)
    with speaking(chosen_language(session.folder)):
        draw_fit(calibration, page := path.with_suffix(".html"))
    keys = f'parameters = "{name}"' + (' and process = "first_order"' if pilot.process == "first_order" else "")
    use = f"It is the rule [sodis.{name}]; run" if is_rule else f"Give a plant {keys}, then run"
    print_lines(f"The fit is drawn in {page}.", f"Wrote {path}. {use} `tilthouse refresh`.")


def _target_pct(mineralisation: float | None, removal: float | None, log_reduction: float | None) -> float | None:
    """Each process has its own word for the target."""
    limits = {"--mineralisation": (1, 99.9), "--removal": (1, 99.999999), "--log-reduction": (0.1, 8)}
    given = {
        flag: one for flag, one in zip(limits, (mineralisation, removal, log_reduction), strict=True) if one is not None
    }
    if len(given) > 1:
        raise TilthouseError(f"{' and '.join(given)} each set the target. Give one.")
    for flag, value in given.items():
        low, high = limits[flag]
        if not low <= value <= high:
            kind = "a number" if log_reduction is not None else "a percentage"
            raise TilthouseError(f"{flag} takes {kind} from {low} to {high}, not {value:g}.")
    return mineralisation or removal or (log_reduction and round(100 - 100 * 10**-log_reduction, 9))


def _show(calibration: "Calibration") -> None:
    from jobs.summary import calibration as summary

    print_table(*summary.run_table(calibration))
    lines = [f"{label:<23}{text}" for label, text in summary.findings(calibration).items()]
    print_lines("", *lines, *summary.readings(calibration), "")
    for warning in summary.warnings(calibration):
        log.warning("%s", warning)
