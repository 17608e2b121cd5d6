"""A calibration in words, for the terminal and for its page."""

import math
from statistics import fmean

import numpy as np

from jobs.calibration.fitting import Calibration
from jobs.calibration.processes import ACTIVATION_ENERGY, Disinfection, FirstOrder, PhotoFenton
from jobs.calibration.sets import rule_of, uv_range_w_m2
from jobs.summary.phrases import number
from tiltcore.water.pilot import MIN_TEMPERATURE_SPAN_C, MIN_UV_RATIO
from tiltcore.water.pilot_fit import MOST_ERROR_PCT, Trial
from warehouse.language import N_, _, and_list, local_digits, ngettext, pgettext
from warehouse.language.stored import translated

_NEEDS_UV = N_("runs whose UV differs {uv_ratio:g}-fold at like temperatures")
_ENERGY = N_("Activation energy"), N_("{value} kJ/mol"), N_("runs at least {span_c} °C apart")
# A constant's label, its value with its unit, and what fitting it needs.
_CONSTANTS = {
    "photo_fenton": {
        "rate_scale": (N_("Rate scale"), "", ""),
        ACTIVATION_ENERGY: _ENERGY,
        "peroxide_efficiency": (
            N_("Peroxide efficiency"),
            "",
            N_("residual peroxide, or a run that loses half its TOC"),
        ),
        "k_photoreduction": (N_("Response to UV"), N_("{value} per hour and W/m²"), _NEEDS_UV),
    },
    "first_order": {
        "first_order_max_per_h": (N_("Saturated rate"), N_("{value} per hour"), ""),
        ACTIVATION_ENERGY: _ENERGY,
        "first_order_half_w_m3": (N_("Half saturation"), N_("{value} W/m³ absorbed"), _NEEDS_UV),
    },
}


def run_table(calibration: Calibration) -> tuple[list[str], list[list[str]]]:
    """Headers, and a row for each run."""
    is_toc = calibration.pilot.measure == "toc"
    headers = [pgettext("pilot", "run"), "°C", "UV W/m²", f"RMSE {_error_unit(calibration)}", _("goal")]
    headers += [_("h measured"), _("h fitted"), _("h left out"), _("error")]
    rows = []
    for name, run in calibration.runs.items():
        fitted, left_out = calibration.fitted[name], calibration.left_out.get(name)
        rmse, goal = local_digits(f"{calibration.scores(name).rmse:.2g}"), translated(calibration.in_words(fitted.goal))
        row = [name, number(run.mean_temp_c), number(run.mean_uv_w_m2), rmse]
        row += [goal, number(fitted.measured_h, 2), number(fitted.predicted_h, 2)]
        row += [number(left_out.predicted_h if left_out else None, 2), _error(left_out)]
        rows.append([*row, number(calibration.uv_energies_kj_l.get(name), 1)] if is_toc else row)
    return [*headers, "UV kJ/L"] if is_toc else headers, rows


def _error_unit(calibration: Calibration) -> str:
    if calibration.pilot.measure == "toc":
        return "mg/L"
    return "log" if calibration.model.is_logarithmic else _("points")


def _error(trial: Trial | None) -> str:
    if trial is None or math.isnan(trial.error):
        return _("not judged")
    if math.isnan(trial.measured_h):
        return _("too fast")
    if math.isnan(trial.predicted_h):
        return _("too slow")
    return f"{round(100 * (trial.predicted_h / trial.measured_h - 1)):+} %"


def findings(calibration: Calibration) -> dict[str, str]:
    """By label."""
    overall, unit = calibration.scores(), _error_unit(calibration)
    fit_of = {"toc": _("Fit of TOC"), "count": _("Fit of counts"), "concentration": _("Fit of concentrations")}
    lines = {_("Process"): calibration.pilot.process, **_constants(calibration)}
    lines[fit_of[calibration.pilot.measure]] = _(
        "RMSE {rmse:.2g} {unit}, bias {bias:+.2f} {unit}, r² {r2:.3f}",
        rmse=overall.rmse,
        bias=overall.bias,
        r2=overall.r**2,
        unit=unit,
    )
    lines[_("Runs left out")] = _time_error(calibration)
    if calibration.pilot.measure == "toc":
        lines[_("UV energy")] = _uv_energy(calibration)
    low, high = (number(end) for end in uv_range_w_m2(calibration))
    span = low if low == high else _("{low} to {high}", low=low, high=high)
    lines[_("UV of the runs")] = _("{span} W/m²; results for months well outside it stay indicative", span=span)
    return lines


def _time_error(calibration: Calibration) -> str:
    if calibration.time_error_pct is None:
        return _("not judged")
    return _(
        "the time is wrong by {error_pct:.1f} % (RMS of {runs}); {most_pct} % is allowed",
        error_pct=calibration.time_error_pct,
        runs=_runs(len(calibration.time_errors)),
        most_pct=MOST_ERROR_PCT,
    )


def _runs(count: int) -> str:
    return ngettext("{count:,} run", "{count:,} runs", count)


def _constants(calibration: Calibration) -> dict[str, str]:
    model, fit = calibration.model, calibration.fit
    if isinstance(model, Disinfection):
        rule = rule_of(calibration, model)
        repair = _("{rate:.3g} hits an hour", rate=rule.repair_per_h)
        return {
            _("Dose"): _(
                "{dose_wh_m2:.3g} Wh/m² of UV in {time_h:.3g} h, for {reduction:g} log",
                dose_wh_m2=rule.dose_wh_m2,
                time_h=rule.dose_time_h,
                reduction=rule.log_reduction,
            ),
            _("Shoulder"): ngettext("{count:,} hit", "{count:,} hits", rule.shoulder_hits),
            _("Repair"): repair if "repair_per_h" in fit.constants else _assumed(pgettext("repair", "none"), _NEEDS_UV),
        }
    assert isinstance(model, PhotoFenton | FirstOrder)
    lines = {}
    for key, (label, unit, needs) in _CONSTANTS[calibration.pilot.process].items():
        if key in fit.constants:
            lines[_(label)] = _with_unit(f"{_digits(fit.constants[key], 3)} ± {_digits(fit.errors[key], 2)}", unit)
        else:
            lines[_(label)] = _assumed(_with_unit(f"{getattr(model.start, key):g}", unit), needs)
    return lines


def _with_unit(digits: str, unit: str) -> str:
    return _(unit, value=local_digits(digits)) if unit else local_digits(digits)


def _assumed(value: str, needs: str) -> str:
    needed = needs and _(needs, uv_ratio=MIN_UV_RATIO, span_c=MIN_TEMPERATURE_SPAN_C)
    return _("{value}, as assumed: fitting it needs {needs}", value=value, needs=needed)


def _digits(value: float, count: int) -> str:
    return f"{float(f'{round(value, 6):.{count}g}'):g}"


def _uv_energy(calibration: Calibration) -> str:
    energies, error_pct = list(calibration.uv_energies_kj_l.values()), calibration.uv_energy_error_pct
    if not energies:
        return _("unknown: no run reaches the target; --mineralisation sets a lower one")
    if len(energies) == 1:
        return _("{energy:.3g} kJ/L, in 1 run", energy=energies[0])
    spread = _(
        "{mean:.3g} kJ/L, from {low:.3g} to {high:.3g} in {runs}",
        mean=fmean(energies),
        low=min(energies),
        high=max(energies),
        runs=_runs(len(energies)),
    )
    if error_pct is None:
        return spread
    return f"{spread}; " + _("wrong by {error_pct:.0f} % on runs left out", error_pct=error_pct)


def readings(calibration: Calibration) -> list[str]:
    """How the table's less plain cells were taken."""
    lines = []
    for name, run in calibration.runs.items():
        for dose in run.doses:
            amounts = {
                N_("{amount:.3g} mmol/L of peroxide"): dose.peroxide_mmol_l,
                N_("{amount:.3g} mmol/L of iron"): dose.iron_mmol_l,
            }
            added = and_list([_(what, amount=amount) for what, amount in amounts.items() if amount])
            lines.append(
                _("Run {name} gets another {added} at {time_h:.3g} h.", name=name, added=added, time_h=dose.time_h)
            )
        if run.residual_peroxide_mmol_l is not None:
            lines.append(
                _(
                    "Run {name} has residual peroxide, from a first dose of {dose:.3g} mmol/L.",
                    name=name,
                    dose=run.batch.peroxide_mmol_l,
                )
            )
        if count := int(np.sum(run.is_below_limit)):
            lines.append(
                ngettext(
                    "Run {name} has {count:,} sample at the detection limit.",
                    "Run {name} has {count:,} samples at the detection limit.",
                    count,
                    name=name,
                )
            )
    return lines


def warnings(calibration: Calibration) -> list[str]:
    found = [
        _("The set stays indicative, as {reason}.", reason=translated(one)) for one in calibration.indicative_reasons
    ]
    if calibration.time_error_pct is None or calibration.time_error_pct > MOST_ERROR_PCT:
        found.append(
            _("Add runs, so that each temperature and each level of UV is still there when any one is left out.")
        )
    if calibration.pilot.measure == "toc" and (calibration.uv_energy_error_pct or 0) > MOST_ERROR_PCT:
        found.append(
            _(
                "The UV energy differs widely between runs, so the process uv_energy stays indicative with this set. "
                "For that process, give the plant the uv_energy_kj_l of the run that is most like it in winter."
            )
        )
    return found
