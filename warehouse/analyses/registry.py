"""The analyses, each after those that it needs."""

from warehouse.analyses.aerosol import measured, modelled
from warehouse.analyses.orientation import collectors, optima, regressions, retilt, rules, uncertainty, years
from warehouse.analyses.pv import soiling, yields
from warehouse.analyses.resource import atmosphere, broadband, clock, daily, uv
from warehouse.analyses.sunshine import estimates
from warehouse.analyses.water import sodis, treatment
from warehouse.engine.analysis import Analysis

ANALYSES = [
    clock.ANALYSIS,
    broadband.ANALYSIS,
    optima.BROADBAND,
    atmosphere.ANALYSIS,
    uv.ANALYSIS,
    optima.UV,
    collectors.ANALYSIS,
    retilt.ANALYSIS,
    years.ANALYSIS,
    rules.ANALYSIS,
    treatment.ANALYSIS,
    sodis.ANALYSIS,
    estimates.ANALYSIS,
    modelled.ANALYSIS,
    measured.ANALYSIS,
    yields.ANALYSIS,
    soiling.ANALYSIS,
    uncertainty.ANALYSIS,
    daily.ANALYSIS,
    Analysis("quality", version=1, outputs=("data_quality",), depends_on=("light",)),
]
FLEET_ANALYSES = [regressions.ANALYSIS]
