"""How far a plant may lean on the pilot runs behind its parameter set."""

import math
from collections.abc import Iterator

import numpy as np

from tiltcore.arrays import Floats, safe_divide
from tiltcore.periods import MONTHS
from tiltcore.water.pilot import BEYOND_RUNS
from tiltcore.water.pilot_fit import MOST_ERROR_PCT, standard_uncertainty_pct
from warehouse.analyses.water import fit_causes
from warehouse.language.stored import coded, coded_month
from warehouse.settings.plants import Plant
from warehouse.settings.treatment import STARTING, Parameters

_BEYOND_PILOT_C = 5
_BEYOND_PILOT_POINTS = 2
_BEYOND_PILOT_LOGS = 0.1
_BEYOND_PILOT_OPTICS = 0.05


def deciding_month(plant: Plant, batches_day: Floats, uv_w_m2: Floats) -> tuple[str, float] | None:
    """The month that needs the largest reactor, among those that treat any water, and its UV. Arrays are by month."""
    needed_m3 = safe_divide(np.array(plant.monthly_demand_m3_day), batches_day)
    month = int(np.argmax(needed_m3))
    return (MONTHS[month], float(uv_w_m2[month])) if needed_m3[month] else None


def indicative_reason(
    plant: Plant, parameters: Parameters, water_c: Floats, stand_in: str | None, deciding: tuple[str, float] | None
) -> str | None:
    """Why a plant's results are indicative, if they are.

    `water_c` is each month's mean, or NaN where it is idle; `stand_in` says what it is, unless it is the site's data.
    `deciding` is the result of `deciding_month`.
    """
    if plant.uv_energy_kj_l:
        return next(_of_the_light(plant, parameters), None)
    if reason := _of_the_set(plant, parameters):
        return reason
    if stand_in:
        return coded("temperature_stand_in", "the temperature is {source}", source=stand_in)
    reasons = [*_of_the_target(plant, parameters), *_of_the_conditions(plant, parameters)]
    if parameters.pilot:
        reasons += [*_of_the_light(plant, parameters), *_of_the_operation(plant)]
    reasons += _of_the_weather(plant, parameters, water_c, deciding)
    return fit_causes.all_of(reasons) or None


def _is_for_the_process(plant: Plant, parameters: Parameters) -> bool:
    return (plant.process == "first_order") == (parameters.fitted_process == "first_order")


def error_pct(plant: Plant, parameters: Parameters) -> float | None:
    """The RMS error of the plant's process on pilot runs left out, where it was judged."""
    if plant.uv_energy_kj_l or not _is_for_the_process(plant, parameters):
        return None
    return parameters.uv_energy_error_pct if plant.process == "uv_energy" else parameters.time_error_pct


def _of_the_set(plant: Plant, parameters: Parameters) -> str | None:
    name = plant.parameters
    if parameters.is_indicative:
        if name == STARTING:
            return coded("starting_constants", "the constants are starting values, not fitted to a pilot plant")
        if parameters.indicative_cause:
            cause = fit_causes.recognised(parameters.indicative_cause)
            return coded("indicative_set", "the parameter set {name} is indicative, as {cause}", name=name, cause=cause)
        return coded("indicative_set", "the parameter set {name} is marked indicative", name=name)
    if not parameters.pilot:  # the user's own constants, which they vouch for
        return None
    if not _is_for_the_process(plant, parameters):
        return coded(
            "fitted_for_another_process",
            "the parameter set {name} was fitted for {fitted}, not for {process}",
            name=name,
            fitted=parameters.fitted_process,
            process=plant.process,
        )
    if not parameters.judged_runs:
        return coded(
            "fit_not_judged",
            "the parameter set {name} was not judged on runs left out; "
            "run `tilthouse calibrate FILE --replace` on its runs",
            name=name,
        )
    if plant.process == "uv_energy":
        if parameters.uv_energy_error_pct is None:
            return coded("one_run", "the UV energy of the parameter set {name} rests on one run", name=name)
        if parameters.uv_energy_error_pct > MOST_ERROR_PCT:
            return coded(
                "poor_fit",
                "the UV energy of the parameter set {name} is wrong by {error_pct:.0f} % on runs left out",
                name=name,
                error_pct=parameters.uv_energy_error_pct,
            )
    return None


def _of_the_target(plant: Plant, parameters: Parameters) -> Iterator[str]:
    is_first_order = plant.process == "first_order"
    target_pct = plant.removal_pct if is_first_order else plant.mineralisation_pct

    def is_beyond(pct: float) -> bool:
        if is_first_order:
            return 100 - pct > (100 - target_pct) * 10**_BEYOND_PILOT_LOGS
        return target_pct > pct + _BEYOND_PILOT_POINTS

    removed_pct = parameters.pilot.get("removal_pct" if is_first_order else "mineralisation_pct")
    if removed_pct and is_beyond(removed_pct[1]):
        yield coded(
            "target_beyond_runs",
            "no pilot run reached the target; the best removed {best_pct:g} %",
            best_pct=removed_pct[1],
        )
    elif (judged_pct := parameters.judged_target_pct) and is_beyond(judged_pct):
        flag = "--removal" if is_first_order else "--mineralisation"
        option = f"{flag} {target_pct:.9g}"
        yield coded(
            "target_not_judged",
            "the fit was judged at {judged_pct:.9g} % only; calibrate with {option}",
            judged_pct=judged_pct,
            option=option,
        )


def _of_the_conditions(plant: Plant, parameters: Parameters) -> Iterator[str]:
    for name, (low, high) in parameters.pilot.items():
        given = getattr(plant.batch, name, None)
        if given is not None and not low / BEYOND_RUNS <= given <= high * BEYOND_RUNS:
            yield coded(
                "setting_beyond_runs",
                "{setting} lies outside the pilot runs' {runs}",
                setting=_setting(name, given),
                runs=_span(low, high),
            )


def _setting(key: str, value: float) -> str:
    """As in tilthouse.toml, in every language."""
    return f"{key} = {value:g}"


def _span(low: float, high: float) -> str:
    return coded("", "{value:g}", value=low) if low == high else coded("", "{low:g} to {high:g}", low=low, high=high)


def _of_the_light(plant: Plant, parameters: Parameters) -> Iterator[str]:
    """The step from one reactor or water to another rests on absorptivity and optics, which no run fits."""
    if plant.light_path_m is None:
        return
    if not 1 / BEYOND_RUNS <= plant.light_path_m / parameters.light_path_m <= BEYOND_RUNS:
        yield coded(
            "light_path_scaled",
            "the light path is scaled from the set's {of_set_cm:.3g} cm to {own_cm:.3g} cm by an assumed absorptivity",
            of_set_cm=100 * parameters.light_path_m,
            own_cm=100 * plant.light_path_m,
        )
    efficiency, of_pilot = plant.optics.diffuse_efficiency, parameters.optical_efficiency
    if abs(efficiency / of_pilot - 1) > _BEYOND_PILOT_OPTICS:
        yield coded(
            "optics_scaled",
            "the optical efficiency is scaled from the set's {of_set:.2f} to {own:.2f} by ideal optics",
            of_set=of_pilot,
            own=efficiency,
        )
    own, of_set = plant.absorbance_per_cm, parameters.absorbance_per_cm
    if own is not None and not plant.uv_energy_kj_l and not of_set / BEYOND_RUNS <= own <= of_set * BEYOND_RUNS:
        yield coded(
            "other_absorbance",
            "{setting} differs from the set's {of_set:g}",
            setting=_setting("absorbance_per_cm", own),
            of_set=of_set,
        )


def _of_the_operation(plant: Plant) -> Iterator[str]:
    if plant.process != "photo_fenton":
        return
    if plant.is_stirred_tank:
        yield coded("stirred_tank_untested", "batch runs do not test mineralisation in a stirred tank")
    elif max(plant.peroxide_doses, plant.iron_doses) > 1:
        yield coded("dosing_untested", "the runs do not test the plant's rule for dosing in steps")


def _of_the_weather(
    plant: Plant, parameters: Parameters, water_c: Floats, deciding: tuple[str, float] | None
) -> Iterator[str]:
    if deciding and "uv_w_m2" in parameters.pilot:
        (month, uv_w_m2), (low, high) = deciding, parameters.pilot["uv_w_m2"]
        if not low / BEYOND_RUNS <= uv_w_m2 <= high * BEYOND_RUNS:
            yield coded(
                "uv_beyond_runs",
                "the deciding month, {month}, has {uv_w_m2:.0f} W/m² of UV, outside the pilot runs' {runs} W/m²",
                month=coded_month(MONTHS.index(month) + 1),
                uv_w_m2=uv_w_m2,
                runs=_span(round(low), round(high)),
            )
    if "temp_c" in parameters.pilot:
        low, high = parameters.pilot["temp_c"]
        # The coldest month sets the size, so the year's mean is no test.
        is_beyond = (water_c < low - _BEYOND_PILOT_C) | (water_c > high + _BEYOND_PILOT_C)
        if len(beyond := water_c[is_beyond & (np.array(plant.monthly_demand_m3_day) > 0)]):
            yield coded(
                "temperature_beyond_runs",
                "a month at {temp_c:.0f} °C lies outside the pilot runs' {low:g} to {high:g} °C",
                temp_c=beyond.min(),
                low=low,
                high=high,
            )


def fit_budget(plant: Plant, parameters: Parameters) -> dict[str, float]:
    """The fit's standard uncertainty in the plant's capacity; empty where it was not judged."""
    rms_pct = error_pct(plant, parameters)
    return {} if rms_pct is None else {"pilot_fit": standard_uncertainty_pct(rms_pct, parameters.judged_runs)}


def extrapolation_budget(plant: Plant, parameters: Parameters, uv_w_m2: float, per_uv_pct: float) -> dict[str, float]:
    """How much less the plant may treat, at a UV that no run had. `per_uv_pct` is the model's response to 1 % of UV.

    At worst the true rate is proportional to UV below the runs' range, and rises no further above it.
    """
    if plant.uv_energy_kj_l or "uv_w_m2" not in parameters.pilot:
        return {}
    low, high = (max(end, uv_w_m2 / 1e3) for end in parameters.pilot["uv_w_m2"])
    below, above = math.log(max(low / uv_w_m2, 1)), math.log(max(uv_w_m2 / high, 1))
    return {"pilot_uv": 100 * (max(1 - per_uv_pct, 0) * below + per_uv_pct * above)}
