"""The page that draws a calibration, beside its parameter set."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from jobs.calibration.fitting import Calibration
from jobs.calibration.processes import PhotoFenton
from jobs.report import charts
from jobs.report.blocks import Block, Cell, Figure, PageSection, ReportTable, Text
from jobs.report.rendering import Page
from jobs.summary import calibration as summary
from tiltcore.water import pilot
from tiltcore.water.pilot import Run
from warehouse.language import _, pgettext

_CURVE_STEPS = 80


def draw_fit(calibration: Calibration, page: Path) -> None:
    headers, rows = summary.run_table(calibration)
    findings = [[Cell(label, None), Cell(text, None)] for label, text in summary.findings(calibration).items()]
    overview: list[Block] = [
        ReportTable(_("Each run's time to the target"), headers, [[Cell(text, None) for text in row] for row in rows]),
        ReportTable(
            _("The constants, and how well they hold"), [pgettext("calibration", "Item"), _("Result")], findings
        ),
        *(Text(line, "note") for line in summary.readings(calibration)),
    ]
    figures: list[Block] = [one for name, run in calibration.runs.items() for one in _figures(calibration, name, run)]
    verdict = _("indicative") if calibration.indicative_reasons else _("judged on runs left out")
    sections = [PageSection(_("The fit"), overview, "The fit"), PageSection(_("The runs"), figures, "The runs")]
    Page(_("Calibration {name}", name=page.stem), verdict, sections, freshness=summary.warnings(calibration)).save(page)


def _figures(calibration: Calibration, name: str, run: Run) -> Iterator[Figure]:
    model, steps = calibration.model, run.in_steps(_CURVE_STEPS, run.time_h[-1])
    fits = {_("Fitted to all runs"): calibration.fit.constants}
    if name in calibration.left_out:
        fits[_("Predicted from the other runs")] = calibration.left_out[name].constants
    unit, scale = (_("Log reduction"), 1) if model.is_logarithmic else (_("Removed, %"), 100)
    removed = calibration.removed(run)
    # A curve that runs far past the samples would flatten them.
    highest = 1.25 * max(float(np.nanmax(removed)), calibration.target)
    curves = {}
    for label, constants in fits.items():
        modelled = pilot.progress(model.left(constants, steps), model.is_logarithmic)
        curves[label] = np.c_[steps.time_h, scale * modelled.clip(0)][modelled <= highest]
    curves[_("Target")] = np.c_[run.time_h[[0, -1]], np.full(2, scale * calibration.target)]
    is_below = np.broadcast_to(run.is_below_limit, removed.shape)
    points = [
        (_("At the detection limit") if is_below[at] else _("Sample"), run.time_h[at], scale * removed[at])
        for at in np.flatnonzero(~np.isnan(removed))
    ]
    note = _(
        "Points are samples. {uv_w_m2:.0f} W/m² of UV, {temp_c:.0f} °C.",
        uv_w_m2=run.mean_uv_w_m2,
        temp_c=run.mean_temp_c,
    )
    if is_below.any():
        note += " " + _(
            "From {time_h:.3g} h some are at the detection limit: the true reduction is greater.",
            time_h=run.time_h[is_below][0],
        )
    yield charts.scatter(_("Run {name}", name=name), (_("Time, h"), unit), points, curves, note)

    if isinstance(model, PhotoFenton) and (residual := run.residual_peroxide_mmol_l) is not None:
        points = [(_("Sample"), run.time_h[at], residual[at]) for at in np.flatnonzero(~np.isnan(residual))]
        curves = {label: np.c_[steps.time_h, model.peroxide_mmol_l(one, steps).clip(0)] for label, one in fits.items()}
        yield charts.scatter(
            _("Run {name}: peroxide", name=name), (_("Time, h"), _("Peroxide left, mmol/L")), points, curves
        )
