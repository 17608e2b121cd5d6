"""A plant's treatment time under steady light, whatever its process, reactor and flow."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.water import absorption, batch_table, first_order, sizing
from tiltcore.water.absorption import Absorber
from tiltcore.water.batch_table import Operation
from warehouse.errors import TilthouseError
from warehouse.language.stored import and_joined, coded
from warehouse.settings.plants import Plant
from warehouse.settings.treatment import Parameters

# Light per iron this many times the pilot's would pass the top of the table in full sun.
_BRIGHT = 2
_BRIGHT_TABLE = 8
_LIT_AREA_RANGE_M2_M3 = (10, 160)
_IRON_RANGE = 2


class Outcome(NamedTuple):
    """Each is shaped like the UV."""

    time_h: Floats
    """Of a batch, or the residence time. It is inf where nothing is treated, and NaN where the peroxide runs out."""
    peroxide_used_mmol_l: Floats
    reach: Floats | None
    """The share of the carbon that the dose can remove; only photo_fenton has one."""


def treatment(plant: Plant, parameters: Parameters, uv_w_m2: Floats, temp_c: Floats) -> Outcome:
    """`uv_w_m2` is what reaches the water per m² of aperture; without `reactor`, it is the UV on the collector.

    `temp_c` is the water's, and broadcasts against it.
    """
    if plant.process == "photo_fenton":
        return _photo_fenton(plant, parameters, uv_w_m2, temp_c)
    if plant.process == "uv_energy":
        time_h = _energy_time_h(plant, parameters, uv_w_m2)
        return Outcome(time_h, np.zeros_like(time_h), None)
    # The rate saturates where the light is. Water that lies beyond it, or in a tank, only dilutes what happens there.
    lit_share = _lit_share(plant, parameters)
    lit_share *= 1 - (plant if plant.reactor else parameters).dark_volume_pct / 100
    absorbed_w_m3 = uv_w_m2 * (_absorbed_per_uv(plant, parameters) / lit_share)
    rate_per_h = lit_share * first_order.rate_per_h(parameters.rate_law, absorbed_w_m3, temp_c.clip(0))
    time_h = first_order.time_h(rate_per_h, plant.removal_pct / 100, plant.is_stirred_tank)
    # The model has no balance of peroxide, so the whole dose counts as used.
    used_mmol_l = np.full_like(time_h, plant.peroxide_mmol_l)
    return Outcome(np.where(temp_c > parameters.max_temp_c, np.inf, time_h), used_mmol_l, None)


def range_warning(plant: Plant, parameters: Parameters) -> str | None:
    """What to say of a plant without `reactor` whose depth or iron is far from those that its constants are for."""
    if plant.reactor or plant.uv_energy_kj_l:
        return None
    areas = [*_LIT_AREA_RANGE_M2_M3, *parameters.pilot.get("lit_area_m2_m3", [])]
    iron_mmol_l = parameters.absorber.iron_mmol_l
    irons = [iron_mmol_l / _IRON_RANGE, iron_mmol_l * _IRON_RANGE, *parameters.pilot.get("iron_mmol_l", [])]
    outside = []
    if not min(areas) <= plant.lit_area_m2_m3 <= max(areas):
        depth = coded(
            "depth_outside_model",
            "a depth of {depth_cm:.4g} cm (it holds for {low_cm:.2g} to {high_cm:.3g} cm)",
            depth_cm=100 / plant.lit_area_m2_m3,
            low_cm=100 / max(areas),
            high_cm=100 / min(areas),
        )
        outside.append(depth)
    if not min(irons) <= plant.iron_mmol_l <= max(irons):
        iron = coded(
            "iron_outside_model",
            "{iron_mmol_l:g} mmol/L of iron (it holds for {low:.3g} to {high:.3g})",
            iron_mmol_l=plant.iron_mmol_l,
            low=min(irons),
            high=max(irons),
        )
        outside.append(iron)
    if not outside:
        return None
    return coded(
        "outside_model",
        "Warning: the model is outside its range with {conditions}, so the size may be far off. "
        "Set `reactor`, so that the UV that the water absorbs is counted.",
        conditions=and_joined(outside),
    )


def _absorber(plant: Plant, parameters: Parameters) -> Absorber:
    pilot = parameters.absorber
    if plant.light_path_m is None:
        return pilot._replace(iron_mmol_l=plant.iron_mmol_l)
    absorbance_per_cm = pilot.absorbance_per_cm if plant.absorbance_per_cm is None else plant.absorbance_per_cm
    return Absorber(plant.light_path_m, plant.iron_mmol_l, pilot.iron_absorptivity_l_mmol_cm, absorbance_per_cm)


def _lit_share(plant: Plant, parameters: Parameters) -> float:
    """More iron than the pilot's thins the lit layer, but lets each litre of it do as much more."""
    iron_mmol_l = min(plant.iron_mmol_l, parameters.absorber.iron_mmol_l)
    return absorption.lit_share(_absorber(plant, parameters)._replace(iron_mmol_l=iron_mmol_l))


def _absorbed_per_uv(plant: Plant, parameters: Parameters) -> float:
    """A plant without `reactor` is taken to have the pilot's optics."""
    absorbed = absorption.absorbed_per_uv(plant.aperture_m2_m3, _absorber(plant, parameters))
    return absorbed if plant.reactor else absorbed * parameters.optical_efficiency


def _energy_time_h(plant: Plant, parameters: Parameters, uv_w_m2: Floats) -> Floats:
    energy_kj_l = plant.uv_energy_kj_l or parameters.uv_energy_kj_l
    if plant.reactor is None:
        return sizing.energy_time_h(uv_w_m2, energy_kj_l, plant.aperture_m2_m3)
    pilot = parameters.absorber
    if plant.uv_energy_kj_l:  # which was measured with the plant's own iron and water
        pilot = _absorber(plant, parameters)._replace(light_path_m=pilot.light_path_m)
    absorbed_kj_l = energy_kj_l * parameters.optical_efficiency * absorption.iron_share(pilot)
    return sizing.energy_time_h(uv_w_m2, absorbed_kj_l, _absorbed_per_uv(plant, parameters))


def _photo_fenton(plant: Plant, parameters: Parameters, uv_w_m2: Floats, temp_c: Floats) -> Outcome:
    kinetics, batch, lit_share = parameters.kinetics, plant.batch, 1.0
    if plant.reactor:
        # A reactor only scales the light that each ion absorbs, so all of them read the table of the pilot's.
        pilot = parameters.absorber
        of_pilot = parameters.optical_efficiency * absorption.absorbed_per_uv(parameters.lit_area_m2_m3, pilot)
        scale = _absorbed_per_uv(plant, parameters) / plant.iron_mmol_l / (of_pilot / pilot.iron_mmol_l)
        # No credit is taken for the water that lies beyond the light.
        lit_share = min(_lit_share(plant, parameters) / absorption.lit_share(pilot), 1)
        scale /= lit_share
        span = _BRIGHT_TABLE if scale > _BRIGHT else 1
        kinetics, batch = parameters.water_kinetics, batch._replace(lit_area_m2_m3=span * parameters.lit_area_m2_m3)
        uv_w_m2 = uv_w_m2 * (scale / span)
    operation = Operation(plant.peroxide_doses, plant.iron_doses)
    if plant.is_stirred_tank:
        operation = Operation(is_stirred_tank=True)
    try:
        table = batch_table.tabulate(kinetics, batch, plant.mineralisation_pct / 100, operation)
    except ArithmeticError as error:
        raise TilthouseError(f"{error} Check the parameter set {plant.parameters}, and its plants.") from error
    time_h, used_mmol_l, reach = table.at(uv_w_m2, temp_c)
    return Outcome(time_h / lit_share, used_mmol_l, reach)
