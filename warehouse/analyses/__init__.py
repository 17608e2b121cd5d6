"""The analyses, each after those that it needs."""

from warehouse.analyses import (
    atmosphere,
    clock,
    collectors,
    daily,
    light,
    orientation,
    regressions,
    retilt,
    rules,
    sodis,
    sunshine,
    treatment,
    uncertainty,
    uv,
    years,
)
from warehouse.analyses.aerosol import measured, modelled
from warehouse.analyses.base import Analysis
from warehouse.analyses.pv import soiling, yields

ANALYSES = [
    clock.ANALYSIS,
    light.ANALYSIS,
    orientation.BROADBAND,
    atmosphere.ANALYSIS,
    uv.ANALYSIS,
    orientation.UV,
    collectors.ANALYSIS,
    retilt.ANALYSIS,
    years.ANALYSIS,
    rules.ANALYSIS,
    treatment.ANALYSIS,
    sodis.ANALYSIS,
    sunshine.ANALYSIS,
    modelled.ANALYSIS,
    measured.ANALYSIS,
    yields.ANALYSIS,
    soiling.ANALYSIS,
    uncertainty.ANALYSIS,
    daily.ANALYSIS,
    Analysis("quality", version=1, fills=("data_quality",), needs=("light",)),
]
FLEET_ANALYSES = [regressions.ANALYSIS]
