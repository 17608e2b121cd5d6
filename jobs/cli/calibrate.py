"""The `calibrate` command."""

from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from jobs.cli.output import print_lines, print_table
from jobs.cli.shared import Debug, Directory, session, usage_errors
from jobs.feedback import checking_arguments, counted, log
from warehouse.errors import TilthouseError

if TYPE_CHECKING:
    from jobs.calibration.fitting import Calibration

_WIDE_SPREAD = 1.5


def calibrate(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="Pilot runs, in CSV, xlsx or Parquet.")] = None,
    name: Annotated[str | None, typer.Option(metavar="ID", help="The new set's name. Default: the file's.")] = None,
    mineralisation: Annotated[
        float, typer.Option(metavar="PCT", help="The share of TOC removed that the kJ/L figure is for.")
    ] = 75,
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
    """Fit the photo-Fenton kinetics and the UV energy per litre to pilot runs, and write a parameter set."""
    from jobs.calibration.fitting import TEMPLATE, Calibration, save
    from jobs.calibration.pilot_file import read_runs
    from warehouse.names import check_id, slug
    from warehouse.settings import starting_parameters
    from warehouse.settings.treatment import STARTING

    if template:
        print(TEMPLATE.read_text(encoding="utf-8"), end="")
        return
    with usage_errors(), checking_arguments():
        if file is None:
            raise TilthouseError("Give a file of pilot runs, or --template for one to fill in.")
        if not 1 <= mineralisation <= 99.9:
            raise TilthouseError(f"--mineralisation takes a percentage from 1 to 99.9, not {mineralisation:g}.")
        name = name or slug(file.stem) or "pilot"
        check_id("parameter set", name)
        if name == STARTING:
            raise TilthouseError(f"{STARTING} is the built-in set. Choose another name with --name.")
    calibration = Calibration(read_runs(file, decimal), starting_parameters(session.folder), mineralisation)
    _show(calibration)
    path = save(calibration, session.folder, name, replace)
    print_lines(f'Wrote {path}. Give a plant parameters = "{name}", then run `tilthouse refresh`.')


def _show(calibration: "Calibration") -> None:
    from jobs.summary.phrases import number
    from tiltcore.water.pilot import MIN_TEMPERATURE_SPAN_C, at_target

    fit, overall, target = calibration.fit, calibration.scores(), calibration.mineralisation_pct / 100
    headers = ["run", "°C", "TOC mg/L", "RMSE mg/L", "bias mg/L", f"h to {100 * target:g} %", "h modelled", "UV kJ/L"]
    rows = [
        [
            name,
            number(run.mean_temp_c),
            number(run.batch.toc_mg_l, 1),
            f"{calibration.scores(name).rmse:.1f}",
            f"{calibration.scores(name).bias:+.1f}",
            number(at_target(run.time_h, run.toc_mg_l, target), 2),
            number(at_target(run.time_h, calibration.modelled[name], target), 2),
            number(calibration.uv_energies_kj_l.get(name), 1),
        ]
        for name, run in calibration.runs.items()
    ]
    print_table(headers, rows)

    energies = list(calibration.uv_energies_kj_l.values())
    unfitted = f", as assumed: fitting it needs runs at least {MIN_TEMPERATURE_SPAN_C} °C apart"
    uv_energy = "unknown: no run reaches the target; --mineralisation sets a lower one"
    if energies:
        spread = f"from {min(energies):.3g} to {max(energies):.3g} in {counted(len(energies), 'run')}"
        uv_energy = f"{fmean(energies):.3g} kJ/L, {spread}"
    lines = {
        "Rate scale": f"{fit.kinetics.rate_scale:.3g} ± {fit.kinetics.rate_scale * fit.scale_error:.2g}",
        "Activation energy": f"{fit.kinetics.activation_energy_kj_mol:.1f} kJ/mol"
        + (unfitted if fit.energy_error_kj_mol is None else f" ± {fit.energy_error_kj_mol:.1f}"),
        "Fit of TOC": f"RMSE {overall.rmse:.1f} mg/L, bias {overall.bias:+.1f} mg/L, r² {overall.r**2:.3f}",
        "UV energy": uv_energy,
    }
    print("", *(f"{label:<19}{text}" for label, text in lines.items()), "", sep="\n")
    if energies and (max(energies) > _WIDE_SPREAD * min(energies) or len(energies) < len(calibration.runs)):
        log.warning(
            "The UV energy differs widely between runs, or some never reach the target, so its mean may be too low. "
            "For the process uv_energy, take the figure of the run that is most like the plant in winter."
        )
    for reason in calibration.indicative_reasons:
        log.warning("The set stays indicative, as %s.", reason)
