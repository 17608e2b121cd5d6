"""The UV, air temperature and disinfection of a block's cells, under the settings that a site would have."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.atlas.air_temperature import AirTemperature
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.disinfection import Disinfection, Rule
from tiltcore.atlas.ultraviolet import Ultraviolet
from tiltcore.clearsky.tabulated import Atmosphere
from tiltcore.water.sodis import share_in_water
from warehouse.analyses.resource.budgets import uv_evidence_of_cell
from warehouse.analyses.water.exposure import container_of, is_too_turbid, shoulder_of
from warehouse.settings import Settings
from warehouse.settings.sodis import Sodis


class Climate(NamedTuple):
    """The models of a block. There is no disinfection where `compute.topics` leaves it out."""

    ultraviolet: Ultraviolet
    air_temperature: AirTemperature
    disinfection: Disinfection | None


def climate_of(block: CellBlock, settings: Settings, rule: str) -> Climate:
    """Prepare what a block's cells share. `rule` is a name in `settings.sodis`."""
    aerosol = settings.aerosol.model_dump(include=set(Atmosphere._fields))
    assumed = Atmosphere(altitude_m=0, **aerosol, albedo=settings.uv.albedo)
    disinfection = None
    if {"water", "disinfection"} & set(settings.compute.topics):
        disinfection = Disinfection(block, _rule_of(settings.sodis[rule]), assumed, _sure_shares(block, settings))
    return Climate(
        Ultraviolet(block, assumed, settings.uv.diffuse_fraction),
        AirTemperature(block, settings.weather.daily_range_c, settings.weather.temp_air_c),
        disinfection,
    )


def _sure_shares(block: CellBlock, settings: Settings) -> Floats:
    """Each cell is judged at the same low end as a site without data in it."""
    error_pct = block.monthly_error_pct
    if error_pct is None:
        error_pct = np.full(len(block), settings.estimates.in_one_month_pct(settings.estimates.atlas_error_pct))
    distinct_pct, which = np.unique(error_pct.round(1), return_inverse=True)
    return np.array([uv_evidence_of_cell(one, settings.ranges).sure_share(tilt_deg=0) for one in distinct_pct])[which]


def _rule_of(rule: Sodis) -> Rule:
    in_water = rule.transmittance * share_in_water(rule.optical_depth, rule.is_stirred)
    return Rule(
        waveband_nm=(rule.waveband_nm[0], rule.waveband_nm[1]),
        dose_wh_m2=rule.dose_wh_m2,
        log_reduction=rule.log_reduction,
        shoulder=shoulder_of(rule),
        cutoff_nm=rule.cutoff_nm,
        share_in_water=0.0 if is_too_turbid(rule) else in_water,
        exposure_hours=(rule.exposure_hours[0], rule.exposure_hours[1]),
        container=container_of(rule),
        thermal=(float(rule.thermal_from_c), float(rule.thermal_full_c), float(rule.thermal_factor)),
    )
